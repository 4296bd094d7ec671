import { statSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, expectTypeOf, test } from 'vitest';
import { createPipeline } from '../../src/index.js';
import { SHIPPED_MODELS } from '../../src/nlp/model/model-file.js';
import { noisyText, PIECES } from './awkward-text.js';

const CODES = ['de', 'fr', 'es'];
const COLUMNS = 'all,personal_data,dependencies,descriptions,actions';
const pipelines = Object.fromEntries(
  CODES.map((language) => [language, createPipeline({ language, columns: COLUMNS })]),
);
const read = (code, text) => pipelines[code].analyze(text);
const labelled = (spans) => spans.map(({ text, label }) => `${text}=${label}`);

test.each([
  [
    'de',
    'Die Kinder haben die alten Brücken in Hamburg gemalt.',
    {
      verbs: ['haben', 'malen'],
      adjectives: ['alt'],
      nouns: ['Kind', 'Brücke', 'Hamburg'],
      noun_chunks: ['Die Kinder', 'die alten Brücken', 'Hamburg'],
      lemmas: ['Kind', 'alt', 'Brücke', 'Hamburg', 'malen'],
      descriptions: [{ noun: 'Brücke', adjective: 'alt', negated: false }],
      actions: [{ subject: 'Kind', verb: 'malen', object: 'Brücke', negated: false }],
    },
  ],
  [
    'fr',
    'Les enfants ont dessiné des chevaux blancs à Lyon.',
    {
      verbs: ['avoir', 'dessiner'],
      adjectives: ['blanc'],
      nouns: ['enfant', 'cheval', 'Lyon'],
      noun_chunks: ['Les enfants', 'des chevaux blancs', 'Lyon'],
      lemmas: ['enfant', 'dessiner', 'cheval', 'blanc', 'Lyon'],
      descriptions: [{ noun: 'cheval', adjective: 'blanc', negated: false }],
      actions: [{ subject: 'enfant', verb: 'dessiner', object: 'cheval', negated: false }],
    },
  ],
  [
    'es',
    'Los niños han pintado las luces rojas en Sevilla.',
    {
      verbs: ['haber', 'pintar'],
      adjectives: ['rojo'],
      nouns: ['niño', 'luz', 'Sevilla'],
      noun_chunks: ['Los niños', 'las luces rojas', 'Sevilla'],
      lemmas: ['niño', 'pintar', 'luz', 'rojo', 'Sevilla'],
      descriptions: [{ noun: 'luz', adjective: 'rojo', negated: false }],
      actions: [{ subject: 'niño', verb: 'pintar', object: 'luz', negated: false }],
    },
  ],
])('a plain sentence in %s', (code, text, expected) => {
  const row = read(code, text);
  expect(row).toMatchObject({ ...expected, sentiment: null, sentences: [text] });
  expect(row.annotations.map(({ tag }) => tag)).toEqual(row.annotations.map(({ pos }) => pos));
});

test.each([
  ['de', "Geht's zum E-Mail-Konto?", "Geht 's zum E-Mail - Konto ?"],
  [
    'fr',
    "L'avis du client, qu'a-t-il dit aujourd'hui ?",
    "L' avis du client , qu' a -t-il dit aujourd'hui ?",
  ],
  ['fr', 'jai un rendez-vous, cest tout', 'j ai un rendez-vous , c est tout'],
  ['es', '¿Vas al banco a pagarlo aparte?', '¿ Vas al banco a pagar lo aparte ?'],
])('tokens in %s: %s', (code, text, tokens) => {
  expect(read(code, text).annotations.map((token) => token.text)).toEqual(tokens.split(' '));
});

test.each([
  ['de', 'Die Häuser und Kundenkarten wiegen 3 kg.', 'nouns', ['Haus', 'Kundenkarte', 'kg']],
  ['fr', 'Les colis et les devis sont dans les bureaux.', 'nouns', ['colis', 'devis', 'bureau']],
  ['fr', 'Nous avons recu la lettre.', 'verbs', ['avoir', 'recevoir']],
  [
    'es',
    'Dime la verdad y ayúdame, quiero devolvérselo.',
    'verbs',
    ['decir', 'ayudar', 'querer', 'devolver'],
  ],
])('lemmas in %s: %s', (code, text, column, lemmas) => {
  expect(read(code, text)[column]).toEqual(lemmas);
});

test.each([
  ['de', ['Dr. Weber kam am 3. Mai mit ca. 20 Gästen.', 'Es war z. B. sehr kalt.']],
  ['fr', ['M. Martin est venu hier.', 'Pourquoi ?', 'Il voulait un devis.']],
  ['es', ['La Sra. Ruiz vino ayer.', '¿Qué quería?', '¡Nadie lo sabe!']],
])('sentences in %s', (code, sentences) => {
  expect(read(code, sentences.join(' ')).sentences).toEqual(sentences);
});

test.each([
  [
    'de',
    'Petra Schneider zahlte Siemens in Leipzig am 12. Juni 2023 um 14 Uhr 1.250,50 € für 5 kg, also 19 Prozent.',
    'Petra Schneider=PERSON|Siemens=ORG|Leipzig=GPE|12. Juni 2023=DATE|14 Uhr=TIME|1.250,50 €=MONEY|5 kg=QUANTITY|19 Prozent=PERCENT',
  ],
  [
    'fr',
    'Claire Moreau a versé 1 250,50 euros à la SNCF le 1er juin 2023 à 14h30 à Nantes, soit 20 %.',
    'Claire Moreau=PERSON|1 250,50 euros=MONEY|SNCF=ORG|1er juin 2023=DATE|14h30=TIME|Nantes=GPE|20 %=PERCENT',
  ],
  [
    'es',
    'Carmen Ortega pagó dos millones de euros a Telefónica el 12 de junio de 2023 en Valencia, un 21 por ciento.',
    'Carmen Ortega=PERSON|dos millones de euros=MONEY|Telefónica=ORG|12 de junio de 2023=DATE|Valencia=GPE|21 por ciento=PERCENT',
  ],
])('entities in %s', (code, text, expected) => {
  expect(labelled(read(code, text).entities)).toEqual(expected.split('|'));
});

test('a German house number is no ordinal', () => {
  expect(labelled(read('de', 'Die Wohnung 12a ist leer.').entities)).not.toContain('12a=ORDINAL');
  expect(labelled(read('es', 'Es la 2ª vez.').entities)).toEqual(['2ª=ORDINAL']);
});

test.each([
  ['de', 'Sie erreichen Frau Özdemir unter 0171 2345678.', 'Sie erreichen Frau <PERSON> unter <PHONE>.'],
  ['de', 'Bitte an Kastanienallee 7b, 50667 Köln liefern.', 'Bitte an <ADDRESS> liefern.'],
  ['de', 'Kundennummer: 4711-0815, Passwort: Sommer24!', 'Kundennummer: <ID>, Passwort: <SECRET>'],
  ['de', 'Das Sofa kostet 1299 Euro und hat 3 Kissen.', 'Das Sofa kostet 1299 Euro und hat 3 Kissen.'],
  ['fr', 'Joignez Mme Lefèvre au 01.42.68.53.00 svp.', 'Joignez Mme <PERSON> au <PHONE> svp.'],
  ['fr', 'Je vis au 8 ter, avenue des Roses, 33000 Bordeaux.', 'Je vis au <ADDRESS>.'],
  ['fr', 'Le canapé coûte 1299 euros.', 'Le canapé coûte 1299 euros.'],
  ['es', 'Soy Pablo Iglesias Vega, móvil 655 12 34 56.', 'Soy <PERSON>, móvil <PHONE>.'],
  ['es', 'Envíenlo a Avda. de Portugal, 14, 37004 Salamanca.', 'Envíenlo a <ADDRESS>.'],
  ['es', 'Mi NIE es X1234567L y pagué 1299 euros.', 'Mi NIE es <ID> y pagué 1299 euros.'],
])('masking in %s: %s', (code, text, masked) => {
  expect(read(code, text).masked).toBe(masked);
});

test.each([
  ['de', 'Der Fahrer holt das Paket nicht ab.', ['Fahrer', 'abholen', 'Paket', true]],
  ['fr', 'Le technicien est arrivé hier.', ['technicien', 'arriver', null, false]],
  ['fr', "La lettre n'a pas été signée par le directeur.", ['directeur', 'signer', 'lettre', true]],
  ['es', 'El banco nunca devolvió el dinero.', ['banco', 'devolver', 'dinero', true]],
])('actions in %s: %s', (code, text, action) => {
  expect(read(code, text).actions.map(Object.values)).toEqual([action]);
});

describe.each(CODES)('the model of %s', (language) => {
  test('is under 10 MB', () => {
    expect(statSync(SHIPPED_MODELS.get(language)).size).toBeLessThan(10e6);
  });

  test('gives true offsets, and the same values in any order', () => {
    const texts = [...fc.sample(noisyText, { seed: 5, numRuns: 300 }), PIECES.join(' ')];
    const rows = texts.map((text) => read(language, text));
    rows.forEach((row, at) => {
      const characters = [...texts[at].toWellFormed()];
      for (const { text, start_char, end_char } of [
        ...row.annotations,
        ...row.entities,
        ...row.personal_data,
      ])
        expect(characters.slice(start_char, end_char).join('')).toBe(text);
    });
    const other = createPipeline({ language, columns: COLUMNS });
    expect(texts.toReversed().map((text) => other.analyze(text))).toEqual(rows.toReversed());
  });
});

test('the types allow for the nulls of other languages', () => {
  const [auto, german] = [
    createPipeline({ language: 'auto', columns: ['nouns'] }).analyze('Il treno era di nuovo in ritardo.'),
    createPipeline({ language: 'de', columns: ['nouns'] }).analyze('Der Zug war spät.'),
  ];
  expectTypeOf(auto.nouns).toEqualTypeOf<string[] | null>();
  expectTypeOf(german.nouns).toEqualTypeOf<string[]>();
  expect([auto, german]).toEqual([{ nouns: null }, { nouns: ['Zug'] }]);
});

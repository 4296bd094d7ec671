import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { createPipeline } from '../../src/index.js';
import { Random } from '../../src/learn/train/random.js';
import { scratchFolder } from '../support/command.js';

function pipelineWith(rows: string[], termsMatch?) {
  const terms = join(scratchFolder(), 'terms.csv');
  writeFileSync(terms, ['term,label,id', ...rows].join('\n'));
  return createPipeline({ terms, termsMatch });
}

const matches = (rows: string[], text: string) =>
  pipelineWith(rows)
    .analyze(text)
    .terms.map((term) => term.text);

test('a match has its label, id and offsets', () => {
  expect(
    pipelineWith(['heart attack,CONDITION,007', 'aspirin,DRUG,']).analyze('😀 Aspirin after a HEART  attack')
      .terms,
  ).toEqual([
    { text: 'Aspirin', label: 'DRUG', id: null, start_char: 2, end_char: 9 },
    { text: 'HEART  attack', label: 'CONDITION', id: '007', start_char: 18, end_char: 31 },
  ]);
});

test('the longest term wins, and matches never overlap', () => {
  const rows = ['new york,A,', 'new york city,B,', 'city hall,C,', 'new york city council chamber,D,'];
  expect(matches(rows, 'New York City Hall, New York City council, New York')).toEqual([
    'New York City',
    'New York City',
    'New York',
  ]);
});

test('a term matches however its words were split', () => {
  expect(matches(['acme™ glue,A,'], 'Acme™ Glue')).toEqual(['Acme™ Glue']);
  const rows = ['lets go,A,', 'its a wonderful life,B,', 'im injection,C,'];
  expect(matches(rows, 'Lets go see Its a Wonderful Life after the IM injection or im injection')).toEqual([
    'Lets go',
    'Its a Wonderful Life',
    'IM injection',
    'im injection',
  ]);
});

test('terms match whole tokens only', () => {
  expect(matches(['cat,A,', 'ca t,B,'], "concatenate cats cat's (cat) catnip")).toEqual(['cat', 'cat']);
});

test('punctuation, apostrophes and case folding do not hide a term', () => {
  const rows = [
    'acme inc,A,',
    'acme inc.,A,',
    "mcdonald's,B,",
    'c++,C,',
    'straße,D,',
    'covid-19,E,',
    'well-being,F,',
  ];
  const found = ['ACME Inc.', 'McDonald’s', 'C++', 'STRASSE', 'Covid-19', 'Well-Being'];
  expect(matches(rows, found.join(' and '))).toEqual(found);
});

test('a term matches before a full stop that the tokenizer keeps with its last word', () => {
  expect(matches(['vitamin d,A,', 'acme corp,B,'], 'Take vitamin D. Ask Acme Corp. today.')).toEqual([
    'vitamin D',
    'Acme Corp',
  ]);
});

test('of equal terms the first counts', () => {
  expect(pipelineWith(['Apple,FIRM,', 'apple,FRUIT,']).analyze('apple').terms[0].label).toBe('FIRM');
});

test('100,000 terms that share their first word', () => {
  const rows = Array.from({ length: 100_000 }, (_, i) => `part p${i.toString(36)},PART,${i}`);
  expect(
    pipelineWith(rows)
      .analyze('Swap part Pzz for part p0, not part pzzzz.')
      .terms.map(({ id }) => id),
  ).toEqual(['1295', '0']);
});

const codes = (rows: string[], text: string, termsMatch) =>
  pipelineWith(rows, termsMatch)
    .analyze(text)
    .terms.map(({ text, id }) => `${text}=${id}`);

const TERMS = [
  'heart attack',
  'broken batteries',
  'child seat',
  'covid-19',
  'vitamin B12',
  'e-mail',
  'checkup',
  'log in',
  'overheat',
  'high fever',
  'hypertension',
  'hypomagnesemia',
  'aspirin',
  'diarrhoea',
  'type 1 diabetes',
  '1-2 tablets',
  'gearbox-100',
  'therapist',
  'no table',
  'on-call',
  'meeting',
  'AIDS',
  'MRI',
  'Austria',
  'citalopram',
  'loan',
  'loan officer',
  'febrile',
];
const found = Object.fromEntries(
  ['exact', 'lemma', 'fuzzy'].map((mode) => {
    let pipeline;
    const rows = TERMS.map((term) => `${term},X,${term}`);
    return [mode, (text) => (pipeline ??= pipelineWith(rows, mode)).analyze(text).terms];
  }),
);
const idsIn = (text, mode) => found[mode](text).map(({ id }) => id);

test.each([
  ['She had two heart attacks.', 'heart attacks', 'heart attack'],
  ['Two Heart-Attacks', 'Heart-Attacks', 'heart attack'],
  ['after a heartattack', 'heartattack', 'heart attack'],
  ['It came with a broken battery.', 'broken battery', 'broken batteries'],
  ['We need children seats.', 'children seats', 'child seat'],
  ['since COVID19 began', 'COVID19', 'covid-19'],
  ['since covid 19 began', 'covid 19', 'covid-19'],
  ['Take vitamin B-12.', 'vitamin B-12', 'vitamin B12'],
  ['I sent three emails.', 'emails', 'e-mail'],
  ['yearly check-ups', 'check-ups', 'checkup'],
  ['a check up today', 'check up', 'checkup'],
  ['Who is oncall?', 'oncall', 'on-call'],
  ['The login fails.', 'login', 'log in'],
  ['I logged in twice.', 'logged in', 'log in'],
  ['The engine overheated again.', 'overheated', 'overheat'],
  ['She has a higher fever now.', 'higher fever', 'high fever'],
  ['He had two MRIs.', 'MRIs', 'MRI'],
])('%j has a variant, which only exact misses', (text, written, id) => {
  expect(idsIn(text, 'exact')).toEqual([]);
  for (const mode of ['lemma', 'fuzzy'])
    expect(found[mode](text)).toMatchObject([{ text: written, id, start_char: text.indexOf(written) }]);
});

test.each([
  ['a hart attack', 'heart attack'],
  ['two haert attaks', 'heart attack'],
  ['took asprin', 'aspirin'],
  ['took ASPIRINN', 'aspirin'],
  ['has hypertention', 'hypertension'],
  ['has diarea', undefined],
  ['has diarhea', 'diarrhoea'],
  ['type 1 diabetis', 'type 1 diabetes'],
  ['my lozn officer', 'loan officer'],
])('%j is misspelled, and fuzzy finds %j', (text, id) => {
  expect(idsIn(text, 'lemma')).toEqual([]);
  expect(idsIn(text, 'fuzzy')).toEqual(id ? [id] : []);
});

test.each([
  ['another real word', 'hypotension, a heat attack, a heart attach, Australia, escitalopram'],
  ['an opposite', 'hypermagnesemia, afebrile'],
  ['another number', 'covid-18, covid 190, vitamin B2, type 2 diabetes, 12 tablets, 1 2 tablets'],
  ['another code', 'gearbux-100'],
  ['other words with the same letters', 'the rapist, notable'],
  ["a noun's verb", 'We met them.'],
  ["an acronym's singular", 'first aid'],
  ['a short word by itself', 'my lozn'],
  ['words that are apart', 'my heart - attack it, my heart\n\nattacks'],
])('%s is no match', (_, text) => {
  expect(idsIn(text, 'fuzzy')).toEqual([]);
});

test('an exact match wins, unless a longer term that is spelled right holds it', () => {
  const rows = ['glass,A,1', 'glasses,A,2', 'aspirin,A,3', 'asprin,A,4', 'chest,A,5', 'chest pain,A,6'];
  expect(codes(rows, 'glasses, glass, asprin, chest pains, chest paiin', 'fuzzy')).toEqual([
    'glasses=2',
    'glass=1',
    'asprin=4',
    'chest pains=6',
    'chest=5',
  ]);
  expect(codes(['new car,A,1', 'cars show,A,2'], 'new cars show', 'lemma')).toEqual(['cars show=2']);
});

test('a misspelling between two codes is neither', () => {
  expect(codes(['zolbavex,A,1', 'zolbavix,A,2'], 'zolbavux', 'fuzzy')).toEqual([]);
  expect(codes(['zolbavex,A,1', 'zolbavix,A,1'], 'zolbavux', 'fuzzy')).toEqual(['zolbavux=1']);
});

test('in any text, matches are in order and apart, keep every digit, and cover the exact ones', () => {
  const random = new Random(3);
  const words = [
    ...TERMS.flatMap((term) => term.split(/[ -]/)),
    'attacks',
    'asprin',
    '18',
    's',
    '😀',
    '&amp;',
  ];
  const digits = (text) => text.match(/\d+/g) ?? [];
  let variants = 0;
  for (let round = 0; round < 2000; round++) {
    const parts = Array.from({ length: 6 }, () => random.pick(random.chance(0.4) ? TERMS : words));
    const text = parts.map((part) => part + random.pick([' ', ' ', '-', '', '. ', '\n\n'])).join('');
    const [exact, fuzzy] = [found.exact(text), found.fuzzy(text)];
    variants += fuzzy.filter((match) => match.text !== match.id).length;
    for (const [at, match] of fuzzy.entries()) {
      expect(match.start_char, text).toBeGreaterThanOrEqual(fuzzy[at - 1]?.end_char ?? 0);
      expect(digits(match.text), text).toEqual(digits(match.id));
    }
    for (const { start_char, end_char } of exact)
      expect(
        fuzzy.some((match) => match.start_char <= start_char && match.end_char >= end_char),
        text,
      ).toBe(true);
  }
  expect(variants).toBeGreaterThan(100);
});

test('the mode needs a dictionary, and must be one of the three', () => {
  expect(() => createPipeline({ termsMatch: 'fuzzy' })).toThrow('--terms-match fuzzy needs a dictionary');
  expect(() => pipelineWith(['a,B,'], 'loose')).toThrow('Choose from: exact, lemma, fuzzy.');
});

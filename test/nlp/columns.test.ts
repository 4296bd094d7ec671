import fc from 'fast-check';
import { describe, expect, expectTypeOf, test } from 'vitest';
import { createPipeline } from '../../src/index.js';
import { noisyText } from './awkward-text.js';

const all = createPipeline({ columns: 'all' });

test('the default columns of a plain sentence', () => {
  expect(createPipeline().analyze('Maria Okafor painted the old bridges in Lisbon.')).toEqual({
    token: ['Maria', 'Okafor', 'painted', 'old', 'bridges', 'in', 'Lisbon'],
    token_lower: ['maria', 'okafor', 'painted', 'old', 'bridges', 'in', 'lisbon'],
    verbs: ['paint'],
    adjectives: ['old'],
    nouns: ['Maria', 'Okafor', 'bridge', 'Lisbon'],
    noun_chunks: ['Maria Okafor', 'the old bridges', 'Lisbon'],
    entities: [
      { text: 'Maria Okafor', label: 'PERSON', start_char: 0, end_char: 12 },
      { text: 'Lisbon', label: 'GPE', start_char: 40, end_char: 46 },
    ],
  });
});

test('null gives nulls, and a text without tokens gives empty lists', () => {
  expect(new Set(Object.values(all.analyze(null)))).toEqual(new Set([null]));
  for (const text of ['', ' \n\t']) {
    const { sentiment, masked, ...lists } = all.analyze(text);
    expect([sentiment, masked]).toEqual([0, text]);
    expect(Object.values(lists).flat()).toEqual([]);
  }
});

test('token_lower lower-cases and nothing else', () => {
  const { token_lower } = createPipeline({ pos: 'all' }).analyze('Colour Labour cheque Mum buses İzmir ΟΔΟΣ');
  expect(token_lower).toEqual(['colour', 'labour', 'cheque', 'mum', 'buses', 'i̇zmir', 'οδος']);
});

test('pos chooses the tokens', () => {
  expect(createPipeline({ pos: 'det, punct' }).analyze('The dog barked.').token).toEqual(['The', '.']);
});

test('noun chunks take possessors and modifiers, and bare pronouns count', () => {
  expect(all.analyze("She found her brother's red bicycle behind a tall fence.").noun_chunks).toEqual([
    'She',
    "her brother's red bicycle",
    'a tall fence',
  ]);
});

test('lemmas leaves out stop words and punctuation', () => {
  expect(all.analyze("The children weren't eating their apples, I think.").lemmas).toEqual([
    'child',
    'eat',
    'apple',
    'think',
  ]);
});

test('lemmas leaves out marks that are tagged as something else, and what was taken out', () => {
  expect(all.analyze("im owed $5 for XXXX and/or the dogs' food 😀").lemmas).toEqual([
    'owe',
    '5',
    'dog',
    'food',
    '😀',
  ]);
});

test('sentences are as written, and annotations number them from 0', () => {
  const { sentences, annotations } = all.analyze(
    'Mr. Hale paid $3.50 for it.  Was that fair?\n\nA heading\n\nIt was.',
  );
  expect(sentences).toEqual(['Mr. Hale paid $3.50 for it.', 'Was that fair?', 'A heading', 'It was.']);
  expect([...new Set(annotations.map(({ sentence }) => sentence))]).toEqual([0, 1, 2, 3]);
});

test('a text of many passages keeps every sentence', () => {
  const sentence = 'The committee approved the new budget in Lisbon.';
  const { sentences, entities } = all.analyze(Array(600).fill(sentence).join(' '));
  expect(sentences).toEqual(Array(600).fill(sentence));
  expect(entities.map(({ text }) => text)).toEqual(Array(600).fill('Lisbon'));
});

test('entities are ordered slices of the text, and sentiment stays in range', () => {
  fc.assert(
    fc.property(noisyText, (text) => {
      const characters = [...text.toWellFormed()];
      const { entities, sentiment, annotations } = all.analyze(text);
      let previousEnd = 0;
      for (const entity of entities) {
        expect(entity.start_char).toBeGreaterThanOrEqual(previousEnd);
        expect(characters.slice(entity.start_char, (previousEnd = entity.end_char)).join('')).toBe(
          entity.text,
        );
      }
      expect(Math.abs(sentiment)).toBeLessThanOrEqual(1);
      for (const { lemma } of annotations) expect(lemma.length > 0 && lemma.isWellFormed()).toBe(true);
    }),
    { seed: 4, numRuns: 1500 },
  );
});

describe('options', () => {
  test('columns come in their declared order, and type the result', () => {
    const result = createPipeline({ columns: ['sentiment', 'nouns'] }).analyze('Dogs bark.');
    expect(Object.keys(result)).toEqual(['nouns', 'sentiment']);
    expectTypeOf(result.nouns).toEqualTypeOf<string[]>();
  });

  test.each([
    [{ columns: 'nuons' }, /--columns has no "nuons". Choose from: token, /],
    [{ columns: ' , ' }, /--columns is empty/],
    [{ columns: 'terms' }, /Add --terms FILE/],
    [{ markup: 'strip' }, /--markup has no "strip". Choose from: skip, keep/],
    [{ pos: 'NN' }, /--pos has no "NN". Choose from: ADJ, /],
  ])('%j is refused', (options, message) => expect(() => createPipeline(options)).toThrow(message));

  test('a text that is no string is refused', () => {
    expect(() => all.analyze(5 as never)).toThrow('analyze takes a string or null, but was given a number.');
  });
});

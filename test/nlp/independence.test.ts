import fc from 'fast-check';
import { expect, test } from 'vitest';
import { createPipeline } from '../../src/index.js';
import { awkwardText } from './awkward-text.js';

const fresh = () => createPipeline({ columns: 'all' });

test.each([
  ["It is the customer's.", "The customer's order"],
  ['x.500 y', 'It costs 500 dollars'],
  ['zzyzx qwrt', 'I cannot.'],
])('reading %j first does not change %j', (earlier, text) => {
  const used = fresh();
  used.analyze(earlier);
  expect(used.analyze(text)).toEqual(fresh().analyze(text));
});

test('texts give the same values in either order', () => {
  const texts = fc.sample(awkwardText, { seed: 3, numRuns: 500 });
  const [forward, backward] = [fresh(), fresh()];
  const expected = texts.map((text) => forward.analyze(text));
  expect(
    texts
      .toReversed()
      .map((text) => backward.analyze(text))
      .reverse(),
  ).toEqual(expected);
});

test('values survive more distinct words than the caches hold', () => {
  const text = 'Maria Okafor cannot visit the old bridges of Lisbon on Monday. She loves them.';
  const pipeline = createPipeline({ columns: ['annotations', 'entities', 'noun_chunks'] });
  const expected = pipeline.analyze(text);
  const unknownWords = (from: number) =>
    Array.from({ length: 75_000 }, (_, i) => `w${(from + i).toString(36)}`).join(' ');
  // The first flood evicts word rows, and the second overflows the vocabulary.
  for (const from of [0, 75_000]) {
    const flood = unknownWords(from);
    const { annotations } = pipeline.analyze(`${flood}\n\n${text}`);
    expect(annotations.at(-1)?.text).toBe('.');
    expect(pipeline.analyze(text)).toEqual(expected);
  }
});

test('thirty pipelines in one thread agree', () => {
  const results = Array.from({ length: 30 }, () =>
    createPipeline({ columns: ['sentiment'] }).analyze('What a lovely day.'),
  );
  expect(results[0].sentiment).toBeGreaterThan(0);
  expect(new Set(results.map(({ sentiment }) => sentiment)).size).toBe(1);
});

test('a column has the same value alone as among all the others', () => {
  const text = 'Call Dr. Okafor at 555-010-2345 before Friday. The new routers were not good!';
  const all = fresh();
  const expected = all.analyze(text);
  for (const name of all.columns)
    expect(createPipeline({ columns: [name] }).analyze(text)).toEqual({ [name]: expected[name] });
});

test('no text is misread at the moment when the cache of words is full', () => {
  const sentence = 'She quickly opened the door of a small house, and they were still waiting.';
  const newWords = (row) =>
    Array.from({ length: 500 }, (_, i) => `w${(row * 500 + i).toString(36)}x`).join(' ');
  const texts = Array.from({ length: 140 }, (_, row) => `${sentence} ${newWords(row)}`);
  const read = (order) => {
    const pipeline = createPipeline({ columns: ['annotations'] });
    return order.map((text) =>
      pipeline
        .analyze(text)
        .annotations.slice(0, 16)
        .map(({ tag }) => tag)
        .join(),
    );
  };
  expect(read(texts)).toEqual(read(texts.toReversed()).toReversed());
});

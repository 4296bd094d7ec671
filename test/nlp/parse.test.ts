import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { createPipeline } from '../../src/index.js';
import { awkwardText, noisyText } from './awkward-text.js';

const PARSE = ['dependencies', 'descriptions', 'actions'];
const fresh = () => createPipeline({ columns: ['all', ...PARSE] });
const pipeline = fresh();

/** What is wrong with the trees, in words. */
function faultsOf({ annotations, dependencies }) {
  const faults = dependencies.length === annotations.length ? [] : ['length'];
  const roots = [];
  dependencies.forEach(({ text, lemma, pos, relation, head, head_lemma }, i) => {
    const token = annotations[i];
    if (text !== token.text || lemma !== token.lemma || pos !== token.pos) faults.push(`word ${i}`);
    if ((head === 0) !== (relation === 'root') || !relation) faults.push(`relation ${i}`);
    if (head_lemma !== (head === 0 ? null : annotations[head - 1].lemma)) faults.push(`head_lemma ${i}`);
    if (head === 0) roots.push(token.sentence);
    else if (annotations[head - 1].sentence !== token.sentence) faults.push(`other sentence ${i}`);
    let [at, steps] = [head, 0];
    while (at !== 0 && steps++ < dependencies.length) at = dependencies[at - 1].head;
    if (at !== 0) faults.push(`circle ${i}`);
  });
  if (roots.join() !== [...new Set(annotations.map(({ sentence }) => sentence))].join()) faults.push('roots');
  return faults;
}

test('heads count from 1 through the whole text', () => {
  const { dependencies } = pipeline.analyze('She bought a car. It was not cheap.');
  expect(dependencies.map(({ relation, head, head_lemma }) => `${relation} ${head} ${head_lemma}`)).toEqual([
    ...['nsubj 2 buy', 'root 0 null', 'det 4 car', 'obj 2 buy', 'punct 2 buy'],
    ...['nsubj 9 cheap', 'cop 9 cheap', 'advmod 9 cheap', 'root 0 null', 'punct 9 cheap'],
  ]);
});

const page = readFileSync(new URL('../../docs/parse.md', import.meta.url), 'utf8');
const examples = ['descriptions', 'actions'].flatMap((column) =>
  [
    ...page
      .split(`## \`${column}\``)[1]
      .split('\n## ')[0]
      .matchAll(/^\| (.+?\.) +\| (.*?) *\|$/gm),
  ].map((match) => [column, match[1], match[2]]),
);

test('the examples of the page are all found', () => expect(examples).toHaveLength(16));

test.each(examples)('%s of %j are as the page says', (column, text, expected) => {
  const items = pipeline.analyze(text)[column].map((item) =>
    Object.values(item)
      .map((value) => value ?? 'NULL')
      .join(', '),
  );
  expect(items.join('; ')).toBe(expected);
});

test('every sentence is one tree, no other column changes, and nothing read before matters', () => {
  const without = createPipeline({ columns: 'all' });
  const texts = fc.sample(fc.oneof(awkwardText, noisyText), { seed: 1, numRuns: 400 });
  const backward = fresh();
  const expected = texts
    .toReversed()
    .map((text) => backward.analyze(text))
    .reverse();
  texts.forEach((text, i) => {
    const values = pipeline.analyze(text);
    expect(faultsOf(values), text).toEqual([]);
    expect(values).toMatchObject(without.analyze(text));
    expect(values).toEqual(expected[i]);
  });
  expect(without.columns.filter((name) => PARSE.includes(name))).toEqual([]);
});

test.each([
  ['a sentence longer than a passage', 'the dog and the cat and '.repeat(500)],
  ['many sentences', 'The dog chased a cat. '.repeat(500)],
  ['marks alone', '( , '.repeat(1500)],
])('%s gives whole trees', (_, text) => expect(faultsOf(pipeline.analyze(text))).toEqual([]));

test('an empty text gives empty lists', () => {
  expect(pipeline.analyze(' ')).toMatchObject({ dependencies: [], descriptions: [], actions: [] });
});

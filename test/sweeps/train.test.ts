import { readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { createPipeline } from '../../src/index.js';
import { enrich, scratchFolder } from '../support/command.js';
import { entityLine, TREEBANK, write } from '../learn/corpus.js';

const DRUGS = [
  'aspirin',
  'ibuprofen',
  'insulin',
  'morphine',
  'penicillin',
  'warfarin',
  'codeine',
  'prednisone',
];
const PRESCRIPTIONS = DRUGS.flatMap((drug) => [
  `${drug.length % 2 ? 'She' : 'Emma Clark'} takes [${drug}](DRUG) every morning.`,
  `The doctor stopped the [${drug}](DRUG) and the exercise.`,
  `[${drug}](DRUG) made him feel sick, so he takes a walk.`,
])
  .map(entityLine)
  .join('\n');

function trained(name: string, content: string, ...flags: string[]) {
  const folder = scratchFolder();
  const out = join(folder, 'my.model');
  const run = enrich(['train', write(folder, name, content), '--out', out, '--json', ...flags]);
  expect(run.status, run.stderr).toBe(0);
  return { out, stderr: run.stderr, summary: JSON.parse(run.stdout) };
}

test('labels of your own are learned, and the shipped tagger and labels stay', () => {
  const { out, summary, stderr } = trained('drugs.jsonl', PRESCRIPTIONS, '--epochs', '60');
  expect(summary).toMatchObject({ trained: ['entities'], labels: ['DRUG'], texts: 24, epochs: 60, seed: 1 });
  expect(stderr).toMatch(/Training: 50%, loss/);

  const text = 'Sarah Johnson takes amoxicillin in Chicago.';
  const piped = enrich(['pipe', '--model', out, '--columns', 'all'], { input: JSON.stringify({ text }) });
  const { entities, ...others } = JSON.parse(piped.stdout);
  expect(entities.map(({ text, label }: never) => `${text}=${label}`)).toEqual([
    'Sarah Johnson=PERSON',
    'amoxicillin=DRUG',
    'Chicago=GPE',
  ]);
  expect(others).toEqual({ text, ...createPipeline({ columns: 'all' }).analyze(text), entities: undefined });
});

test('a name under a label of your own is still masked', () => {
  const lines = ['Sarah Johnson', 'David Miller'].map((name) =>
    entityLine(`We called [${name}](CUSTOMER) again.`),
  );
  const { out } = trained('a.jsonl', lines.join('\n'), '--epochs', '100');
  expect(
    createPipeline({ model: out, columns: ['entities', 'masked'] }).analyze('We called Sarah Johnson again.'),
  ).toMatchObject({
    entities: [{ text: 'Sarah Johnson', label: 'CUSTOMER' }],
    masked: 'We called <PERSON> again.',
  });
});

test('paths that lead nowhere and entities that are lists get a message', () => {
  const folder = scratchFolder();
  const file = write(folder, 'a.jsonl', '{"text": "Tim", "entities": [[0, 3, "PER"]]}');
  const circle = scratchFolder();
  symlinkSync('.', join(circle, 'again'));
  for (const [gold, out, message] of [
    [join(file, 'x'), join(folder, 'm'), 'does not exist. Give CoNLL-U'],
    [circle, join(folder, 'm'), 'leads in a circle'],
    [file, join(file, 'm'), 'cannot be written to'],
    [file, join(folder, 'm'), 'is not an object'],
  ]) {
    expect(enrich(['train', gold, '--out', out]).stderr).toContain(message);
  }
});

test('the same seed gives the same bytes, and another seed other bytes', () => {
  const [first, second, other] = ['7', '7', '8'].map((seed) =>
    readFileSync(trained('a.jsonl', PRESCRIPTIONS, '--epochs', '3', '--seed', seed).out),
  );
  expect([first.equals(second), first.equals(other)]).toEqual([true, false]);
});

test('a treebank retrains the tags and leaves the entities', () => {
  const { out, summary } = trained('a.conllu', TREEBANK.replace('ADJ\tJJ', 'ADJ\tAGE'));
  expect(summary.trained).toEqual(['tags', 'noun_chunks', 'sentences', 'dependencies']);
  const custom = createPipeline({ model: out, columns: ['annotations', 'entities'] });
  expect(custom.analyze('The old dogs barked.').annotations[1]).toMatchObject({ pos: 'ADJ', tag: 'AGE' });
  expect(custom.analyze('We flew to Chicago.').entities).toEqual(
    createPipeline().analyze('We flew to Chicago.').entities,
  );
});

test('word|TAG text with a tag set of its own keeps sensible parts of speech', () => {
  const { out } = trained('a.txt', 'The|art dog|n barked|v\nA|art cat|n slept|v\n');
  const { annotations } = createPipeline({ model: out, columns: ['annotations'] }).analyze('The cat barked');
  expect(annotations.map(({ pos, tag }) => `${pos}/${tag}`)).toEqual(['DET/art', 'NOUN/n', 'VERB/v']);
});

test('spans that cut a token are reported', () => {
  const { stderr } = trained(
    'a.jsonl',
    `${PRESCRIPTIONS}\n${entityLine('She takes [asp](DRUG)irin.')}`,
    '--epochs',
    '1',
    '--quiet',
  );
  expect(stderr).toMatch(/^enrich: warning: Left out 1 of the labelled spans/);
});

test('nothing is overwritten or left behind by a refused training', () => {
  const cwd = scratchFolder();
  write(cwd, 'a.jsonl', PRESCRIPTIONS);
  write(cwd, 'none.jsonl', entityLine('No entity here.'));
  const refusal = (...args: string[]) => enrich(['train', ...args], { cwd }).stderr;
  expect(refusal('a.jsonl', '--out', 'a.jsonl', '--replace')).toContain('is an input of the training');
  expect(refusal('a.jsonl', '--out', 'none.jsonl')).toContain('exists and is not a model. Use --replace');
  expect(refusal('a.jsonl', '--out', 'missing/x.model')).toContain('The folder missing does not exist');
  expect(refusal('b.jsonl', '--out', 'x.model')).toContain('b.jsonl does not exist');
  expect(refusal('none.jsonl', '--out', 'x.model')).toContain('no tags and no entities to learn from');
  expect(readdirSync(cwd).sort()).toEqual(['a.jsonl', 'none.jsonl']);
  expect(readFileSync(join(cwd, 'a.jsonl'), 'utf8')).toBe(PRESCRIPTIONS);
});

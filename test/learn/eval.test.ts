import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { chunksOfTree } from '../../src/learn/gold/dependency-chunks.js';
import { enrich, scratchFolder } from '../support/command.js';
import { conllu, entityLine, TREEBANK, write } from './corpus.js';

function scored(name: string, content: string | Buffer) {
  const { status, stdout, stderr } = enrich(['eval', write(scratchFolder(), name, content), '--json']);
  expect([status, stderr]).toEqual([0, '']);
  return JSON.parse(stdout);
}

const f1s = (scores: object) =>
  Object.fromEntries(Object.entries(scores).map(([name, { f1 }]) => [name, f1]));

test('a treebank is scored on every column, and a disagreement is named', () => {
  const { scores, labels, confusions } = scored('a.conllu', TREEBANK.replace('ADJ', 'NOUN'));
  expect(f1s(scores)).toEqual({
    tokens: 100,
    sentences: 100,
    pos: 90,
    tag: 100,
    verbs: 100,
    adjectives: 0,
    nouns: 80,
    noun_chunks: 100,
    uas: 100,
    las: 100,
    descriptions: 0,
    actions: 100,
  });
  expect(labels.pos.NOUN).toEqual({ precision: 100, recall: 66.7, f1: 80, gold: 3, predicted: 2 });
  expect(confusions.pos).toEqual([{ gold: 'NOUN', predicted: 'ADJ', count: 1, example: 'old' }]);
});

test('sentiment is scored by its sign and by three classes', () => {
  const lines = [
    ['A wonderful meal, I loved it.', 'positive'],
    ['An awful meal, I hated it.', 'Negative'],
    ['The worst service ever.', 'positive'],
    ['', 'negative'],
    ['The meeting is on Tuesday at three.', 'neutral'],
  ].map(([text, label]) => JSON.stringify({ text, label }));
  const { scores, confusions } = scored('a.jsonl', lines.join('\n'));
  // The classes' F1 are 2/3, 1/2 and 2/3.
  expect(f1s(scores)).toEqual({ sentiment_sign: 50, sentiment: 61.1 });
  expect(confusions.sentiment[0]).toMatchObject({
    gold: 'positive',
    predicted: 'negative',
    example: 'The worst service ever.',
  });
});

test('a label that is no sentiment is refused with its line', () => {
  const path = write(
    scratchFolder(),
    'a.jsonl',
    '{"text": "Fine.", "label": "positive"}\n{"text": "Bad.", "label": 0}',
  );
  const { status, stderr } = enrich(['eval', path]);
  expect([status, stderr]).toEqual([1, expect.stringMatching(/line 2.*negative, neutral, positive/)]);
});

test('a name is right as written, where the treebank makes it singular', () => {
  const gold = conllu([
    [
      'Delta Airlines called',
      'Delta/Delta/PROPN/NNP/2/compound Airlines/Airline/PROPN/NNPS/3/nsubj called/call/VERB/VBD/0/root',
    ],
  ]);
  expect(scored('a.conllu', gold).scores.nouns).toMatchObject({ f1: 100, gold: 2 });
});

test('tokenizations that differ are aligned by character', () => {
  const gold = conllu([
    ['A well-known song', 'A/a/DET/DT/3/det well-known/well-known/ADJ/JJ/3/amod song/song/NOUN/NN/0/root'],
  ]);
  const { scores } = scored('a.conllu', gold);
  expect(scores.tokens).toEqual({ precision: 40, recall: 66.7, f1: 50, gold: 3, predicted: 5 });
  expect(scores.pos.f1).toBe(50);
});

test.each([
  ['with a byte order mark and CRLF', `\ufeff${TREEBANK.replaceAll('\n', '\r\n')}`],
  ['as UTF-16', Buffer.from(`\ufeff${TREEBANK}`, 'utf16le')],
  ['gzipped', gzipSync(TREEBANK)],
  ['without text lines', TREEBANK.replace(/^#.*\n/gm, '')],
])('a treebank saved %s scores the same', (_, content) => {
  expect(scored('gold.txt', content).scores).toEqual(scored('a.conllu', TREEBANK).scores);
});

test("entities are compared in the corpus's own labels, whatever it does with an article", () => {
  const lines = [
    '😀 [Sarah Johnson](PER) flew to the [United States](LOC) on Monday.',
    'We love [Chicago](ORG).',
  ];
  const { scores, confusions } = scored('a.jsonl', lines.map(entityLine).join('\n'));
  expect(f1s(scores)).toEqual({ entities: 66.7, entity_spans: 66.7 });
  expect(confusions.entity_spans).toEqual([{ gold: 'ORG', predicted: 'LOC', count: 1, example: 'Chicago' }]);
});

test("enrich's own output, with offsets in code points, is a gold file", () => {
  const { stdout } = enrich(['pipe', '--columns', 'entities'], {
    input: '{"text": "😀 We flew to Chicago on Monday."}\n',
  });
  expect(scored('a.jsonl', stdout).scores.entity_spans).toMatchObject({ f1: 100, gold: 2 });
});

test.each([
  ['tag', "The|DT dog|NN did|VBD n't|RB bark|VB .|."],
  ['pos', "The|DET dog|NOUN did|AUX n't|PART bark|VERB .|PUNCT"],
])('a folder of word|TAG files is scored on %s', (layer, line) => {
  const folder = scratchFolder();
  mkdirSync(join(folder, 'more'));
  write(folder, 'a.txt', `${line}\n\n`);
  write(folder, 'more/b.txt', line);
  write(folder, 'README.md', 'Two sentences.');
  const { stdout } = enrich(['eval', folder]);
  expect(stdout).toMatch(/^2 texts +precision +recall +F1 +in gold\ntokens +100\.0 +100\.0 +100\.0 +12\n/);
  expect(stdout).toMatch(new RegExp(`\n${layer} +100\\.0 +100\\.0 +100\\.0 +12\n\n${layer} by label`));
});

test.each([
  ['a.conllu', '# text = Hi\n1\tHi\thi\n', 'a.conllu, line 2: a CoNLL-U word has 10 tab-separated fields'],
  ['a.conllu', TREEBANK.replace('DET', 'DT'), 'line 2: "DT" is not a Universal tag'],
  ['a.jsonl', '{"text": "a", "entities": []}\n{"text": ', 'a.jsonl, line 2: not JSON'],
  ['a.jsonl', '{"text": "a"}', 'line 1: "text" or "entities" is missing'],
  ['a.jsonl', '{"text": "a", "entities": [{"start": 0, "end": 9, "label": "X"}]}', 'both from 0 to 1'],
  [
    'a.jsonl',
    '{"text": "ab", "entities": [{"start": 0, "end": 2, "label": "X"}, {"start": 1, "end": 2, "label": "Y"}]}',
    'overlap at offset 1',
  ],
  ['a.txt', 'The|DT dog\n', 'line 1: "dog" is not a word|TAG pair'],
  ['a.txt', 'Just some text.', 'is in no format of labelled text'],
  ['a.txt', '', 'holds no labelled text'],
])('a broken %s is refused: %j', (name, content, message) => {
  const { status, stderr } = enrich(['eval', write(scratchFolder(), name, content)]);
  expect(stderr).toContain(message);
  expect(status).toBe(1);
});

test('a chunk is a head with its premodifiers, and a possessor is inside it', () => {
  // her brother 's red bike in Paris
  const words = [
    'PRON 1 nmod:poss',
    'NOUN 4 nmod:poss',
    'PART 1 case',
    'ADJ 4 amod',
    'NOUN -1 root',
    'ADP 6 case',
    'PROPN 4 nmod',
  ];
  const tree = words
    .map((word) => word.split(' '))
    .map(([pos, head, relation]) => ({ pos, tag: '', head: Number(head), relation }));
  expect(chunksOfTree(tree)).toEqual([
    [0, 4],
    [6, 6],
  ]);
});

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { createPipeline } from '../../src/index.js';
import { alignedTrees, UNKNOWN_HEAD } from '../../src/learn/parse/aligned-trees.js';
import { writeCosts } from '../../src/learn/parse/oracle.js';
import { Configuration, Move } from '../../src/nlp/parse/configuration.js';
import { ROOT } from '../../src/nlp/parse/tree.js';
import { enrich, scratchFolder } from '../support/command.js';
import { conllu, TREEBANK, write } from '../learn/corpus.js';

/** The heads that a series of choices among the moves gives. `choose` gets the configuration and the next number. */
function parsed(count, numbers, choose) {
  const configuration = new Configuration(['dep']);
  const zeros = new Uint8Array(count);
  configuration.begin({ words: zeros, tags: zeros, pos: zeros }, 0, count);
  for (let step = 0; !configuration.isDone; step++) {
    const moves = choose(configuration);
    expect(moves).not.toEqual([]);
    const move = moves[numbers[step] % moves.length];
    if (move === Move.Shift) configuration.shift();
    else configuration.attach(move, 0);
  }
  return [...configuration.heads.subarray(0, count)];
}

test('moves that cost nothing, in any order, give the gold tree', () => {
  const numbers = fc.array(fc.nat(5), { minLength: 24, maxLength: 24 });
  const moves = [Move.Shift, Move.Left, Move.Right];
  fc.assert(
    fc.property(fc.integer({ min: 1, max: 12 }), numbers, numbers, (count, first, second) => {
      const gold = parsed(count, first, (configuration) =>
        moves.filter((move) => configuration.allows(move)),
      );
      const free = (configuration) => {
        const costs = [];
        writeCosts(configuration, gold, costs);
        return moves.filter((move) => costs[move] === 0);
      };
      expect(parsed(count, second, free)).toEqual(gold);
    }),
    { seed: 1, numRuns: 500 },
  );
});

test('a tree is carried over to other tokens', () => {
  // The gold has "e" "-" "mail" "ASAP", and the tokens are "e-mail" "AS" "AP".
  const words = [
    [0, 1, 2, 'compound'],
    [1, 2, 2, 'punct'],
    [2, 6, ROOT, 'root'],
    [7, 11, 2, 'advmod'],
  ].map(([start, end, head, relation]) => ({ start, end, head, relation }));
  expect(alignedTrees({ text: 'e-mail ASAP', words }, { count: 3, end: [6, 9, 11] })).toEqual([
    { first: 0, heads: [ROOT, 0, UNKNOWN_HEAD], relations: ['root', 'advmod', ''] },
  ]);
});

test("a treebank's own heads and relations are learned, the same each time, and the rest is kept", () => {
  const folder = scratchFolder();
  const sentences = ['box', 'car', 'house', 'shop'].map((noun) => [
    `She sat in the ${noun}.`,
    `She/she/PRON/PRP/2/nsubj sat/sit/VERB/VBD/0/root in/in/ADP/IN/2/prep the/the/DET/DT/5/det ${noun}/${noun}/NOUN/NN/3/pobj ././PUNCT/./2/punct`,
  ]);
  const gold = write(folder, 'a.conllu', `${conllu(sentences)}\n${TREEBANK}`);
  const [model, again] = ['a.model', 'b.model'].map((name) => join(folder, name));
  for (const out of [model, again])
    expect(enrich(['train', gold, '--out', out]).stdout).toContain('dependencies');
  expect(readFileSync(model).equals(readFileSync(again))).toBe(true);
  const arcs = (text) =>
    createPipeline({ model, columns: 'dependencies' })
      .analyze(text)
      .dependencies.map(({ relation, head }) => `${relation} ${head}`);
  expect(arcs('He sat in the garden.')).toEqual([
    'nsubj 2',
    'root 0',
    'prep 2',
    'det 5',
    'pobj 3',
    'punct 2',
  ]);
  expect(arcs('Old dogs eat meat.')).toEqual(['amod 2', 'nsubj 3', 'root 0', 'obj 3', 'punct 3']);
});

test('a wrong head and a wrong relation are scored apart', () => {
  const gold = TREEBANK.replace('2\tobj', '2\tiobj')
    .replace('4\tpunct', '3\tpunct')
    .replace('4\tnsubj', '4\tnsubj:outer');
  const { scores, confusions } = JSON.parse(
    enrich(['eval', write(scratchFolder(), 'a.conllu', gold), '--json']).stdout,
  );
  expect([scores.uas.f1, scores.las.f1, scores.descriptions.f1, scores.actions.f1]).toEqual([90, 80, 100, 0]);
  expect(confusions.las).toContainEqual({ gold: 'iobj', predicted: 'obj', count: 1, example: 'car' });
});

test.each(['9', 'x', '-1', '4'])('the head %j is left out with a warning', (head) => {
  const { status, stdout, stderr } = enrich([
    'eval',
    write(scratchFolder(), 'a.conllu', TREEBANK.replace('2\tobj', `${head}\tobj`)),
    '--json',
  ]);
  expect([status, stderr]).toEqual([
    0,
    expect.stringContaining('the head of 1 of the words is no other word'),
  ]);
  expect(JSON.parse(stdout).scores.las).toMatchObject({ f1: 100, gold: 5 });
});

test('a model without a parser is refused for its columns, and scored without them', () => {
  const folder = scratchFolder();
  const model = write(
    folder,
    'old.model',
    gunzipSync(readFileSync(new URL('../fixtures/format-1/small.model.gz', import.meta.url))),
  );
  expect(enrich(['pipe', '--model', model, '--columns', 'nouns,actions'], { input: '' })).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/has no parser.*leave actions out/),
  });
  const { stdout, stderr } = enrich([
    'eval',
    write(folder, 'a.conllu', TREEBANK),
    '--model',
    model,
    '--json',
  ]);
  expect([Object.hasOwn(JSON.parse(stdout).scores, 'las'), stderr]).toEqual([
    false,
    expect.stringContaining('trees are not scored'),
  ]);
});

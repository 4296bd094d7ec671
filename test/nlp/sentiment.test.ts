import { expect, test } from 'vitest';
import { createPipeline } from '../../src/index.js';
import { Arena } from '../../src/nlp/model/kernels.js';
import { Random } from '../../src/learn/train/random.js';
import { inKernelOrder, RECURRENT_SCALE, UNITS } from '../../src/nlp/sentiment/weights.js';

const pipeline = createPipeline({ columns: ['sentiment'] });
const score = (text: string) => pipeline.analyze(text).sentiment;
const classOf = (text: string) => (Math.abs(score(text)) <= 1 / 3 ? 0 : Math.sign(score(text)));

test.each([
  ['The staff were wonderful and I loved the food.', 1],
  ['GREAT PRODUCT', 1],
  ['A terrible, rude waiter.', -1],
  ['This isn’t good.', -1],
  ['The room was small, but we had a lovely time.', 1],
  ['The view is lovely, but the bed was filthy and the heating did not work.', -1],
  ['Hello, I was charged twice and still have no refund. Kind regards', -1],
  ['The meeting is on Tuesday at three.', 0],
  ['What is my account number?', 0],
  ['The box is on the table.', 0],
  ['It comes in three sizes.', 0],
  ['Still waiting for my refund.', -1],
])('%j is of the class %d', (text, expected) => expect(classOf(text)).toBe(expected));

test('a long text is scored by its opinions, wherever they stand', () => {
  const filler = 'The committee met in the town hall and read the minutes of the last meeting. '.repeat(150);
  const complaint = 'The food was cold, the waiter was rude and we will never come back. '.repeat(60);
  expect([filler, filler + complaint, complaint + filler].map(classOf)).toEqual([0, -1, -1]);
});

test('a score is the same after the cache of words has run over', () => {
  const text = 'Not the best kettle, though it boils quickly.';
  const before = score(text);
  score(Array.from({ length: 70_000 }, (_, n) => `w${n.toString(36)}`).join(' '));
  expect(score(text)).toBe(before);
});

test.each([1, -1])('the kernel is a long short-term memory, going by %d', (step) => {
  const random = new Random(1);
  const numbers = (length: number, size: number) =>
    Array.from({ length }, () => (size * (random.below(2049) - 1024)) / 1024);
  const weights = Array.from({ length: 4 * UNITS }, () => numbers(UNITS, 0.3));
  const words = Array.from({ length: 9 }, () => numbers(4 * UNITS, 2));

  const sigmoid = (x: number) => 1 / (1 + Math.exp(-x));
  let [cells, states] = [Array(UNITS).fill(0), Array(UNITS).fill(0)];
  const history = (step > 0 ? words : words.toReversed()).map((word) => {
    const gates = word.map((share, gate) =>
      weights[gate].reduce((sum, weight, unit) => sum + weight * states[unit], share),
    );
    cells = cells.map(
      (cell, unit) =>
        sigmoid(gates[UNITS + unit]) * cell + sigmoid(gates[unit]) * Math.tanh(gates[2 * UNITS + unit]),
    );
    return (states = cells.map((cell, unit) => sigmoid(gates[3 * UNITS + unit]) * Math.tanh(cell)));
  });
  const byUnit = states.map((_, unit) => history.map((row) => row[unit]));
  const expected = [
    ...byUnit.map((values) => Math.max(...values)),
    ...byUnit.map((values) => values.reduce((a, b) => a + b) / 9),
  ];

  const arena = new Arena(0);
  const cache = arena.copyOf(
    Int16Array,
    words.flat().map((share) => share * 1024),
  );
  const slots = arena.copyOf(Int32Array, [...words.keys()]);
  const rounded = arena.copyOf(
    Int16Array,
    inKernelOrder(weights).map((weight) => Math.round(weight * RECURRENT_SCALE)),
  );
  const pooled = arena.allocate(Float32Array, 2 * UNITS);
  arena.kernels.readSequence(
    cache.byteOffset,
    8 * UNITS,
    slots.byteOffset + (step > 0 ? 0 : 32),
    step,
    9,
    rounded.byteOffset,
    pooled.byteOffset,
  );
  expect([...pooled]).toEqual(expected.map((value) => expect.closeTo(value, 2)));
});

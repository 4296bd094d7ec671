import { availableParallelism } from 'node:os';
import fc from 'fast-check';
import { expect, onTestFinished, test, vi } from 'vitest';
import { resolveLocalPipeline } from '../../dist/pipeline/resolve.js';
import { UNIVERSAL_TAGS } from '../../dist/nlp/universal-tags.js';
import { BATCH_CHARS, inBatches } from '../../dist/pool/batches.js';
import { grantedCores } from '../../dist/pool/cores.js';
import { Pool } from '../../dist/pool/pool.js';
import { analysed, FAULTS } from '../support/job.js';

const spec = resolveLocalPipeline();
const JSON_ROWS = { format: 'json' };
const rowsOf = ({ bytes }) =>
  Buffer.from(bytes)
    .toString()
    .trimEnd()
    .split('\n')
    .map((line) => JSON.parse(line));
const expected = (texts, options = {}) =>
  analysed(
    texts.map((text) => ({ text })),
    options,
  ).map((row) => ({ ...row, text: undefined }));

function openPool(options) {
  vi.stubEnv('NODE_OPTIONS', FAULTS.NODE_OPTIONS);
  const pool = new Pool(options);
  onTestFinished(() => pool.close());
  return pool;
}

test('any order, batch size and worker count give equal rows', async () => {
  const texts = [
    "It is the customer's.",
    "The customer's order",
    'x.500 y',
    'It costs 500 dollars',
    'I cannot.',
    "I'm Dvořák",
    'note:Please',
    '',
    null,
  ];
  const pools = [1, 3].map((workers) => openPool({ workers }));
  const batches = fc.array(fc.shuffledSubarray(texts, { minLength: 1 }), { maxLength: 6 });
  const property = fc.asyncProperty(fc.constantFrom(...pools), batches, async (pool, drawn) => {
    const results = await Promise.all(drawn.map((batch) => pool.analyze(spec, batch, JSON_ROWS)));
    expect(results.flatMap(rowsOf)).toEqual(expected(drawn.flat()));
  });
  await fc.assert(property, { seed: 1, numRuns: 15 });
});

test('one thread serves more pipelines than it keeps loaded', async () => {
  const pool = openPool({ workers: 1 });
  const texts = ['The old dog sleeps in Paris.'];
  for (const pos of [...UNIVERSAL_TAGS, 'all', UNIVERSAL_TAGS[0]]) {
    const options = { pos, columns: 'token' };
    expect(rowsOf(await pool.analyze(resolveLocalPipeline(options), texts, JSON_ROWS))).toEqual(
      expected(texts, options),
    );
  }
});

test('a text past its deadline fails alone', async () => {
  const pool = openPool({ workers: 1, deadlineMs: (text) => (text === '#hang' ? 1 : Infinity) });
  const result = await pool.analyze(spec, ['Dogs bark.', '#hang', 'Cats sleep.'], JSON_ROWS);
  expect([...result.errors]).toEqual([[1, expect.stringContaining('timed out')]]);
  expect(rowsOf(result)).toEqual(expected(['Dogs bark.', null, 'Cats sleep.']));
});

test('a reserved thread answers while background work holds the others, and closing rejects that work', async () => {
  const pool = openPool({ workers: 2, reserved: 1, deadlineMs: () => Infinity });
  const stuck = Promise.allSettled(
    [1, 2].map(() => pool.analyze(spec, ['#hang'], { ...JSON_ROWS, background: true })),
  );
  expect(rowsOf(await pool.analyze(spec, ['Dogs bark.'], JSON_ROWS))).toEqual(expected(['Dogs bark.']));
  expect(pool.queued).toBe(1);
  await pool.close();
  expect(await stuck).toMatchObject([
    { reason: { code: 'interrupted' } },
    { reason: { code: 'interrupted' } },
  ]);
});

test('a batch that comes while the first thread warms up starts no second one', async () => {
  const pool = openPool({ workers: 4 });
  await Promise.all([pool.warm(spec), pool.analyze(spec, ['Dogs bark.'], JSON_ROWS)]);
  expect(pool.threads).toBe(1);
});

test('a model that does not load fails the batch, not its rows', async () => {
  const broken = { ...spec, model: { ...spec.model, checksum: 'other' } };
  await expect(openPool({}).analyze(broken, ['Dogs bark.'], JSON_ROWS)).rejects.toThrow(/model/);
});

test('batches are sized by characters, and a long text goes alone', () => {
  const sizes = [10, 10, BATCH_CHARS * 3, BATCH_CHARS * 0.6, BATCH_CHARS * 0.6];
  expect(inBatches(sizes, (size) => size).map((batch) => batch.length)).toEqual([2, 1, 1, 1]);
});

test.each([
  [{}, availableParallelism()],
  [
    { '/proc/self/cgroup': '0::/a/b\n', '/sys/fs/cgroup/a/b/cpu.max': 'max 100000\n' },
    availableParallelism(),
  ],
  [{ '/proc/self/cgroup': '0::/a/b\n', '/sys/fs/cgroup/a/cpu.max': '50000 100000\n' }, 1],
  [
    { '/sys/fs/cgroup/cpu/cpu.cfs_quota_us': '100000\n', '/sys/fs/cgroup/cpu/cpu.cfs_period_us': '100000\n' },
    1,
  ],
])('the cgroup files %j grant %i cores', (files, cores) => {
  expect(grantedCores((path) => files[path] ?? '')).toBe(cores);
});

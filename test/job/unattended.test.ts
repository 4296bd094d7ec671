// What a scheduler relies on.
import { syncBuiltinESMExports } from 'node:module';
import os from 'node:os';
import { DuckDBInstance } from '@duckdb/node-api';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { grantedCores } from '../../dist/pool/cores.js';
import { Pool } from '../../dist/pool/pool.js';
import { enrich } from '../support/command.js';
import { signalAt, workspace } from '../support/job.js';

const runsIn = (space, ...flags) =>
  JSON.parse(enrich(['runs', '--json', ...flags], space).stdout).map(({ runId }) => runId);

describe('--json prints one object', () => {
  test.each([
    [[], 0, { status: 'done', runId: 'night', rows: 3 }],
    [['--max-chars', '16'], 3, { status: 'done', failed: 2 }],
    [
      ['--tabel', 't'],
      2,
      { status: 'failed', errorCode: 'usage', error: expect.stringContaining('--tabel') },
    ],
    [['--text', 'body'], 2, { status: 'failed', errorCode: 'usage', runId: 'night' }],
    [['--config', 'none.json', '--job', 'a'], 2, { status: 'failed', errorCode: 'usage' }],
    [
      ['--where', 'text::INT = 1'],
      1,
      { status: 'failed', errorCode: 'failed', error: expect.stringMatching(/^(?![^]*dog).*convert/) },
    ],
  ])('with %j', async (flags, status, summary) => {
    const result = (await workspace()).command(['--run-id', 'night', ...flags]);
    expect(result).toMatchObject({ status, summary, stdout: expect.stringMatching(/^{.*}\n$/) });
  });

  test('when the database is locked', async () => {
    const space = await workspace();
    const holder = await DuckDBInstance.create(space.db);
    const result = space.command();
    holder.closeSync();
    expect(result).toMatchObject({ status: 75, summary: { status: 'failed', errorCode: 'locked' } });
  });

  test.each([
    [false, 143],
    [true, null],
  ])('on SIGTERM, also if the run is stuck: %s', async (stuck, status) => {
    const space = await workspace();
    const result = space.command([], signalAt({ signal: 'SIGTERM', match: 'RETURNING', nth: 1, stuck }));
    expect(result).toMatchObject({ status, summary: { status: 'interrupted', errorCode: 'interrupted' } });
    expect(runsIn(space)).toEqual([result.summary.runId]);
  });
});

test('an id can be tried again until its run has fully succeeded, and then has one record', async () => {
  const space = await workspace();
  const runId = 'night';
  expect(space.command(['--run-id', runId], signalAt({ match: 'RETURNING', nth: 1 })).status).toBe(null);
  await expect(space.run({ runId, text: 'body' })).rejects.toThrow('body');
  expect(await space.run({ runId, maxChars: 16 })).toMatchObject({ failed: 2 });
  expect(await space.run({ runId })).toMatchObject({ failed: 0 });
  await expect(space.run({ runId })).rejects.toThrow('already, which succeeded');
  expect(await space.sql('SELECT run_id, status, error FROM _enrich.runs')).toEqual([
    { run_id: runId, status: 'done', error: null },
  ]);
  expect(await space.rows('_enrich.failures')).toEqual([]);
});

test('enrich runs filters by job and by status before it counts to --limit', async () => {
  const space = await workspace();
  await space.run({ runId: 'a done', job: 'a' });
  await expect(space.run({ runId: 'a failed', job: 'a', limit: 1 })).rejects.toThrow('shrink');
  await space.run({ runId: 'b done', job: 'b' });
  space.command(['--run-id', 'killed', '--replace'], signalAt({ match: 'RETURNING', nth: 1 }));
  expect(runsIn(space, '--job', 'a')).toEqual(['a failed', 'a done']);
  expect(runsIn(space, '--job', 'a', '--status', 'done', '--limit', '1')).toEqual(['a done']);
  expect(runsIn(space, '--status', 'failed,killed')).toEqual(['killed', 'a failed']);
  expect(enrich(['runs', '--status', 'running'], space).stdout).toBe('No run matches.\n');
  expect(enrich(['runs', '--status', 'broken'], space)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('killed'),
  });

  const out = `${space.cwd}/out.parquet`;
  for (const job of ['a', 'b']) await space.run({ runId: job, job, out, replace: true });
  expect(runsIn(space, '--file', out, '--job', 'a')).toEqual(['a']);
});

test.each([
  [0.25, 1],
  [1, 3],
  [4, 23],
])('in %d GB on a machine of many cores, the default is %i workers', (gigabytes, workers) => {
  vi.spyOn(os, 'availableParallelism').mockReturnValue(64);
  vi.spyOn(os, 'totalmem').mockReturnValue(2 ** 38);
  vi.spyOn(process, 'constrainedMemory').mockReturnValue(gigabytes * 2 ** 30);
  syncBuiltinESMExports();
  onTestFinished(() => (vi.restoreAllMocks(), syncBuiltinESMExports()));
  // A quota on this machine may allow fewer.
  expect(new Pool().size).toBe(Math.min(workers, grantedCores()));
  expect(new Pool({ workers: 40 }).size).toBe(40);
});

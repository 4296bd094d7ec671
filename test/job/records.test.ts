import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { enrich as enrichLibrary } from '../../dist/index.js';
import { enrich, scratchFolder } from '../support/command.js';
import { expectFresh, THREE_TEXTS, workspace } from '../support/job.js';

test.each([{}, { largeBytes: 0 }])(
  'a lower --max-chars fails a text that was computed before, as a fresh run would (%j)',
  async (surroundings) => {
    const space = await workspace(
      `${THREE_TEXTS}; INSERT INTO t SELECT i, 'Yes.', 'z' FROM range(4, 40) AS r(i)`,
    );
    const run = (maxChars) => space.run({ id: 'id,tag', maxChars }, surroundings);
    await run(100);
    for (let night = 0; night < 2; night++) {
      expect(await run(19)).toMatchObject({
        failed: 1,
        rebuilt: null,
        failures: [{ id: '{"id":2,"tag":"b"}' }],
      });
      expect(await space.sql('SELECT id FROM out WHERE token IS NULL')).toEqual([{ id: 2 }]);
    }
    expect(await run(100)).toMatchObject({ computed: 1, failed: 0 });
  },
);

test('a text of several million characters works', async () => {
  const space = await workspace(`CREATE TABLE t AS SELECT repeat('The dog sleeps. ', 200000) AS text`);
  await space.run({ columns: 'token', pos: 'all' });
  expect(await space.sql('SELECT len(token) AS n FROM out')).toEqual([{ n: '800000' }]);
});

test('each run is recorded under an id that can be given, refused ones too', async () => {
  const space = await workspace();
  expect(enrich(['runs'], space).stdout).toBe('No runs yet.\n');
  await space.run({ runId: 'night-1' });
  await expect(space.run({ runId: 'night-1' })).rejects.toThrow('There is a run "night-1" already');
  await expect(space.run({ limit: 1 })).rejects.toThrow('would shrink');
  const { pipeline } = JSON.parse(enrich(['pipe', '--describe']).stdout);
  expect(JSON.parse(enrich(['runs', '--json'], space).stdout)).toMatchObject([
    { status: 'failed', source: 't LIMIT 1', rows: null, error: expect.stringContaining('would shrink') },
    {
      runId: 'night-1',
      status: 'done',
      source: 't',
      output: 'out',
      pipeline,
      rows: 3,
      computed: 3,
      words: 12,
      seconds: expect.any(Number),
    },
  ]);
  expect(enrich(['runs', 'night-2'], space).status).toBe(2);
});

test('bookkeeping of a newer format is refused', async () => {
  const space = await workspace();
  await space.run();
  await space.sql('UPDATE _enrich.format SET version = 3');
  for (const result of [space.command(['--replace']), enrich(['runs'], space)]) {
    expect(result).toMatchObject({ status: 1, stderr: expect.stringMatching(/format version 3.*Upgrade/) });
  }
});

test("a named job takes its pipeline from the config, its paths from the config's folder, and yields to flags", async () => {
  const space = await workspace();
  const config = join(space.cwd, 'enrich.json');
  const job = { db: 'data.duckdb', table: 't', out: 'out', keep: ['tag'], pipeline: 'brief', limit: 2 };
  writeFileSync(
    config,
    JSON.stringify({ pipelines: { brief: { columns: ['nouns'] } }, jobs: { nightly: job } }),
  );
  const elsewhere = { cwd: join(space.cwd, 'elsewhere') };
  mkdirSync(elsewhere.cwd);
  expect(await enrichLibrary({ config, job: 'nightly' })).toMatchObject({ rows: 2 });
  expect(
    enrich(['--config', config, '--job', 'nightly', '--query', 'FROM t', '--limit', '9'], elsewhere).status,
  ).toBe(0);
  await expectFresh(space, 'id, text, tag', { columns: 'nouns' });
  expect(await space.sql('SELECT DISTINCT job FROM _enrich.runs')).toEqual([{ job: 'nightly' }]);
  expect(enrich(['pipe', '--config', config, '--pipeline', 'brief'], { input: '{"text":null}' }).stdout).toBe(
    '{"text":null,"nouns":null}\n',
  );
});

test.each([
  ['{"jobs": {"a": {"tabel": "t"}}}', 'jobs.a: unknown key "tabel"'],
  ['{"job": {}}', 'unknown key "job"'],
  ['{"jobs": {"a": {"workers": 0}}}', 'jobs.a.workers: Too small'],
  ['{"jobs": {"a": {"pipeline": "p"}}}', 'no pipeline "p"'],
  ['{"jobs": {"b": {}, "c": {}}}', 'no job "a". Its jobs: b, c.'],
  ['{"jobs": hunter2}', /line 1: not valid JSON(?!.*hunter2)/],
])('the config %s is refused', async (text, message) => {
  const config = join(scratchFolder(), 'enrich.json');
  writeFileSync(config, text);
  await expect(enrichLibrary({ config, job: 'a' })).rejects.toThrow(message);
});

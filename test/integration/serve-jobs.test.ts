import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { DuckDBInstance } from '@duckdb/node-api';
import { expect, onTestFinished, test } from 'vitest';
import { enrich, scratchFolder } from '../support/command.js';
import { query, queryWith } from '../support/database.js';
import { PATIENTLY, serve } from '../support/server.js';

const db = 'data.duckdb';
const config = {
  jobs: {
    notes: { db, table: 'notes', out: 'notes_nlp', columns: 'nouns' },
    'to a file': { db, table: 'notes', out: 'notes.jsonl' },
    patient: { db, table: 'notes', out: 'patient_nlp', wait: 600 },
    attaching: { init: 'attach.sql', table: 'other.notes', out: 'attached.jsonl' },
    mistyped: { db, query: 'SELECT text::INTEGER::VARCHAR AS text FROM notes', out: 'never' },
    // Far more work than any test waits for.
    endless: {
      db,
      query: `SELECT i AS id, repeat('Dogs bark. ', 2000) || i AS text FROM range(4000) t(i)`,
      out: 'endless_nlp',
      columns: 'sentiment',
    },
  },
};

async function serveJobs(cwd = undefined, jobs = config) {
  if (!cwd) {
    cwd = scratchFolder();
    const rows = `(1, 'I like dogs.'), (2, 'I like cats.')`;
    writeFileSync(join(cwd, 'attach.sql'), `ATTACH $$./${db}$$ AS other (READ_ONLY)`);
    await query(join(cwd, db), `CREATE TABLE notes AS FROM (VALUES ${rows}) t(id, text)`);
  }
  const server = await serve([], { cwd, config: jobs });
  const start = (job, body = undefined) =>
    server.call('POST', `/v1/jobs/${encodeURIComponent(job)}/runs`, body);
  const stateOf = async (runId) => (await server.get(`/v1/runs/${runId}`)).body;
  async function ended(runId) {
    await expect.poll(async () => (await stateOf(runId)).status, PATIENTLY).not.toBe('running');
    return stateOf(runId);
  }
  async function startEndless() {
    const { runId } = (await start('endless')).body;
    await expect.poll(async () => (await stateOf(runId)).progress?.texts, PATIENTLY).toBeGreaterThan(0);
    return runId;
  }
  const run = async (job) => ended((await start(job)).body.runId);
  return { ...server, start, stateOf, ended, run, startEndless, path: join(cwd, db) };
}

async function lock(path) {
  const instance = await DuckDBInstance.create(path, { autoinstall_known_extensions: 'false' });
  onTestFinished(() => instance.closeSync());
  return () => instance.closeSync();
}

test('a job runs, frees the database and is known to enrich runs', async () => {
  const server = await serveJobs();
  const { status, headers, body } = await server.start('notes');
  expect([status, headers.location, body.status]).toEqual([202, `/v1/runs/${body.runId}`, 'running']);
  expect(await server.ended(body.runId)).toMatchObject({
    job: 'notes',
    status: 'done',
    progress: null,
    summary: { rows: 2, computed: 2, failed: 0 },
  });
  expect(await query(server.path, 'SELECT nouns FROM notes_nlp')).toEqual([
    { nouns: ['dog'] },
    { nouns: ['cat'] },
  ]);
  const recorded = JSON.parse(enrich(['runs', '--json'], { cwd: server.cwd }).stdout);
  expect(recorded).toMatchObject([{ runId: body.runId, job: 'notes', status: 'done' }]);
  await query(server.path, `INSERT INTO notes VALUES (3, 'I like geese.')`);
  expect((await server.run('notes')).summary).toMatchObject({ rows: 3, computed: 1, reused: 2 });
});

test('every end of a run is known after a restart, even while the database is locked', async () => {
  const first = await serveJobs();
  const runs = [await first.run('notes'), await first.run('to a file'), await first.run('mistyped')];
  await lock(first.path);
  runs.push(await first.run('notes'));
  expect(runs).toMatchObject([
    { status: 'done' },
    { status: 'done' },
    { status: 'failed', errorCode: 'failed', error: expect.stringContaining('Conversion Error') },
    { status: 'failed', errorCode: 'locked' },
  ]);
  expect(readFileSync(join(first.cwd, 'notes.jsonl'), 'utf8')).toContain('"nouns":["dog"]');
  await first.stop('SIGKILL');
  expect(first.log()).not.toContain('I like');
  const second = await serveJobs(first.cwd);
  for (const run of runs) expect(await second.stateOf(run.runId)).toEqual(run);
});

test('a job never runs twice at once, and goes on when its lock is freed', async () => {
  const server = await serveJobs();
  const unlock = await lock(server.path);
  const replies = await Promise.all(Array.from({ length: 8 }, () => server.start('patient')));
  expect(replies.map(({ status }) => status).sort()).toEqual([202, ...Array(7).fill(409)]);
  const [runId, ...others] = new Set(replies.map(({ body }) => body.runId));
  expect(others).toEqual([]);
  expect((await server.stateOf(runId)).progress.phase).toBe('waiting');
  unlock();
  expect((await server.ended(runId)).status).toBe('done');
});

test('requests are served during a run, and cancelling it lets the next job have the database', async () => {
  const server = await serveJobs();
  const runId = await server.startEndless();
  const next = (await server.start('notes')).body.runId;
  for (const count of [1, 1000])
    expect(
      (await server.analyze({ texts: ['I like dogs. '.repeat(count)] })).body.results[0].nouns,
    ).toHaveLength(count);
  expect(await server.stateOf(runId)).toMatchObject({ progress: { phase: 'computing', totalTexts: 4000 } });
  expect([200, 202]).toContain((await server.call('DELETE', `/v1/runs/${runId}`)).status);
  expect(await server.ended(runId)).toMatchObject({ status: 'interrupted', summary: null });
  const done = await server.ended(next);
  expect(await server.call('DELETE', `/v1/runs/${next}`)).toMatchObject({ status: 200, body: done });
  expect(await query(server.path, 'SHOW TABLES')).toEqual([{ name: 'notes' }, { name: 'notes_nlp' }]);
});

test('a job that attaches the database of a running one waits for it', async () => {
  const server = await serveJobs();
  const running = await server.startEndless();
  const cancelled = (await server.start('attaching')).body.runId;
  await server.call('DELETE', `/v1/runs/${cancelled}`);
  expect((await server.ended(cancelled)).status).toBe('interrupted');
  const { runId } = (await server.start('attaching')).body;
  const { texts } = (await server.stateOf(running)).progress;
  await expect
    .poll(async () => (await server.stateOf(running)).progress.texts, PATIENTLY)
    .toBeGreaterThan(texts);
  expect(await server.stateOf(runId)).toMatchObject({ progress: { phase: 'waiting' } });
  await server.call('DELETE', `/v1/runs/${running}`);
  expect(await server.ended(runId)).toMatchObject({ status: 'done', summary: { rows: 2 } });
});

test.each([
  ['SIGTERM', 0, 'interrupted'],
  ['SIGKILL', 'SIGKILL', 'killed'],
])('after %s a run shows how it ended, and the job can start again', async (signal, exit, status) => {
  const first = await serveJobs();
  const runId = await first.startEndless();
  expect(await first.stop(signal)).toBe(exit);
  const second = await serveJobs(first.cwd);
  expect(await second.stateOf(runId)).toMatchObject({ status, progress: null });
  expect((await second.start('endless')).status).toBe(202);
});

test('a request names a job or a run, and nothing else', async () => {
  const server = await serveJobs();
  writeFileSync(join(server.cwd, 'other.json'), '{"format": 1, "run": {}}');
  expect((await server.start('notes', { out: 'notes' })).status).toBe(400);
  expect((await server.call('POST', '/v1/jobs/notes/runs?table=other')).status).toBe(400);
  for (const job of ['nothing', '__proto__'])
    expect((await server.start(job)).body.error).toContain('The jobs are: notes');
  for (const method of ['GET', 'DELETE']) {
    for (const id of ['..%2Fother', crypto.randomUUID()])
      expect((await server.call(method, `/v1/runs/${id}`)).status).toBe(404);
  }
  expect(server.log()).not.toContain('started');
  for (const body of ['', {}]) {
    const { runId } = (await server.start('notes', body)).body;
    expect((await server.ended(runId)).status).toBe('done');
  }
  expect(existsSync(join(server.cwd, '.enrich-runs'))).toBe(true);
});

test('the driver is one that reads the files of all jobs', async () => {
  const cwd = scratchFolder();
  const jobs = {};
  for (const version of [1, 2]) {
    queryWith(
      version,
      join(cwd, `${version}.duckdb`),
      `CREATE TABLE t AS SELECT 1 AS id, 'I like dogs.' AS text`,
    );
    jobs[`on ${version}`] = { db: `${version}.duckdb`, table: 't', out: 'out' };
  }
  const server = await serveJobs(cwd, { jobs });
  for (const version of [1, 2]) {
    expect(await server.run(`on ${version}`)).toMatchObject({ status: 'done' });
    expect(queryWith(version, join(cwd, `${version}.duckdb`), 'SELECT nouns FROM out')).toEqual([[['dog']]]);
  }
});

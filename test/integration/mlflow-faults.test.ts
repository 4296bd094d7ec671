import type { RequestListener } from 'node:http';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { expect, test } from 'vitest';
import { entityLine, write } from '../learn/corpus.js';
import { scratchFolder } from '../support/command.js';
import { query } from '../support/database.js';
import { listen, start } from '../support/loopback.js';

/** A server that accepts everything but its first `faults` requests, and keeps what it was sent. */
async function recordingServer(faults = 0) {
  const requests: { url?: string; authorization?: string; body: string }[] = [];
  const { address } = await listen(async (request, response) => {
    requests.push({
      url: request.url,
      authorization: request.headers.authorization,
      body: await text(request),
    });
    response.statusCode = requests.length <= faults ? 503 : 200;
    response.end(JSON.stringify({ experiment: { experiment_id: '1' }, run: { info: { run_id: 'abc' } } }));
  });
  return { address, requests };
}

async function runJob(env: object) {
  const cwd = scratchFolder();
  const db = join(cwd, 'notes.duckdb');
  await query(db, "CREATE TABLE notes AS SELECT 1 AS id, 'Dogs bark.' AS text");
  const result = await start(
    cwd,
    ['--table', 'notes', '--out', 'notes_nlp', '--mlflow', 'jobs', '--json', '--quiet'],
    env,
  ).ended;
  return {
    ...result,
    hasOutput: (await query(db, "FROM duckdb_tables() WHERE table_name = 'notes_nlp'")).length === 1,
  };
}

test.each<[string, RequestListener | undefined, string]>([
  ['is down', undefined, 'ECONNREFUSED'],
  ['never answers', () => undefined, 'no answer within 10 s'],
  [
    'refuses the password',
    (_, response) => void response.writeHead(401).end(),
    'status 401, check MLFLOW_TRACKING_TOKEN',
  ],
  ['is not MLflow', (_, response) => void response.end('<html>'), 'not valid JSON'],
])('a server that %s costs one warning, never the result', async (_, listener, cause) => {
  const { address, close } = await listen(listener ?? (() => undefined));
  if (!listener) close();
  const { status, stdout, stderr, hasOutput } = await runJob({
    MLFLOW_TRACKING_URI: `http://me:hunter2@${address}`,
  });
  expect([status, hasOutput]).toEqual([0, true]);
  expect(JSON.parse(stdout)).toMatchObject({
    rows: 1,
    mlflowRunId: null,
    warnings: [expect.stringContaining(cause)],
  });
  expect(stderr).toMatch(
    /^enrich: warning: The run was not logged in full to MLflow at http:\/\/127\.0\.0\.1:\d+: .*\n$/,
  );
  expect(stdout + stderr).not.toContain('hunter2');
});

test.each([
  ['', { MLFLOW_TRACKING_TOKEN: 't0ken' }, 'Bearer t0ken'],
  [
    '',
    { MLFLOW_TRACKING_TOKEN: 't0ken', MLFLOW_TRACKING_USERNAME: 'me', MLFLOW_TRACKING_PASSWORD: 'p@ss' },
    `Basic ${btoa('me:p@ss')}`,
  ],
  ['me:100%@', {}, `Basic ${btoa('me:100%')}`],
  ['me:p%40ss@', {}, `Basic ${btoa('me:p@ss')}`],
])(
  'every request carries the credentials %j %j, also after a passing fault',
  async (userInfo, env, expected) => {
    const { address, requests } = await recordingServer(2);
    const { stdout } = await runJob({ MLFLOW_TRACKING_URI: `http://${userInfo}${address}/prefix/`, ...env });
    expect(JSON.parse(stdout).mlflowRunId).toBe('abc');
    expect([...new Set(requests.map(({ authorization }) => authorization))]).toEqual([expected]);
    expect(requests.at(-1)).toMatchObject({
      url: '/prefix/api/2.0/mlflow/runs/update',
      body: expect.stringContaining('FINISHED'),
    });
  },
);

test.each([undefined, 'file:///tmp/mlruns'])(
  'the address %j is refused before any work',
  async (MLFLOW_TRACKING_URI) => {
    expect(await runJob({ MLFLOW_TRACKING_URI })).toMatchObject({
      status: 2,
      hasOutput: false,
      stderr: expect.stringContaining('--mlflow needs MLFLOW_TRACKING_URI'),
    });
  },
);

test('an interrupted training ends its run as KILLED', async () => {
  const { address, requests } = await recordingServer();
  const cwd = scratchFolder();
  write(cwd, 'a.jsonl', entityLine('She takes [aspirin](DRUG).'));
  const args = ['train', 'a.jsonl', '--out', 'a.model', '--epochs', '1000000000', '--mlflow', 'models'];
  const { child, ended } = start(cwd, args, { MLFLOW_TRACKING_URI: `http://${address}` });
  await expect.poll(() => requests.length, { timeout: 60_000 }).toBe(2);
  child.kill('SIGTERM');
  expect((await ended).status).toBe(143);
  expect(requests.at(-1)?.body).toContain('KILLED');
});

// Under `ulimit -v`, which only Linux enforces.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { describe, expect, onTestFinished, test } from 'vitest';
import { BIN, ROOT } from '../support/command.js';
import { expectFresh, FAULTS, workspace } from '../support/job.js';
import { PATIENTLY } from '../support/server.js';

/** Starts Node as the leader of a group. `ended` waits for every process that holds its output. */
function limited(gigabytes, args, { cwd = undefined, env = {}, redirect = '' } = {}) {
  const script = `ulimit -v ${Math.round(gigabytes * 2 ** 20)} && exec "$@" ${redirect}`;
  const child = spawn('sh', ['-c', script, 'sh', process.execPath, ...args], {
    cwd,
    env: { ...process.env, ENRICH_DB: undefined, ...env },
    detached: true,
  });
  onTestFinished(() => void child.kill('SIGKILL'));
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) child[name].on('data', (text) => (output[name] += text));
  const ended = once(child, 'close').then(([status, signal]) => ({ status, signal, ...output }));
  return { child, output, ended };
}

const JOB = [BIN, '--table', 't', '--out', 'out'];

function secondNodeOf({ pid }) {
  const children = readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8').trim().split(' ');
  return Number(children.find((id) => readFileSync(`/proc/${id}/cmdline`, 'utf8').includes(BIN)));
}

/** A job that has recorded its start, and has a text on which it stays. */
async function stuckJob() {
  const { cwd } = await workspace(`CREATE TABLE t AS SELECT 1 AS id, '#hang' AS text`);
  const job = limited(4, JOB, { cwd, env: FAULTS });
  await expect.poll(() => existsSync(join(cwd, 'data.duckdb.wal')), PATIENTLY).toBe(true);
  return job;
}

async function answeringPipe() {
  const pipe = limited(4, [BIN, 'pipe', '--workers', '1', '--columns', 'nouns'], { env: FAULTS });
  pipe.child.stdin.write('{"text": "The dog sleeps."}\n');
  await expect.poll(() => pipe.output.stdout, PATIENTLY).toContain('"nouns":["dog"]');
  return pipe;
}

describe.runIf(process.platform === 'linux')('under a limit on addresses', () => {
  test('a job gives the same rows, with the workers that fit', async () => {
    const space = await workspace();
    const { status, stderr } = await limited(3, [...JOB, '--workers', '64'], space).ended;
    expect([status, stderr]).toEqual([0, expect.stringMatching(/Only \d of 64 worker threads.*ulimit -v/)]);
    await expectFresh(space);
  });

  test('a query runs from an inherited descriptor, within a share of the addresses', async () => {
    const { cwd, file } = await workspace();
    file('q.sql', `SELECT nlp('The dog sleeps.').nouns[1] AS noun, current_setting('memory_limit') AS most`);
    const sql = limited(4, [BIN, 'sql', '--file', '/dev/fd/3'], { cwd, redirect: '3< q.sql' });
    expect(await sql.ended).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(/^dog,76\d\.\d MiB$/m),
    });
  });

  test('a limit that is too low is named, and nothing else is printed', async () => {
    const { status, stderr } = await limited(1.4, JOB, await workspace()).ended;
    expect([status, stderr]).toEqual([1, expect.stringMatching(/^enrich: .*ulimit -v.*\nRaise it.*\n$/)]);
  });

  test('the library names the flag that it needs, fails no row for it, and runs with it', async () => {
    const space = await workspace();
    // With "auto", a model loads at the first text in its language.
    const user = space.file(
      'user.mjs',
      `import { enrich } from '${pathToFileURL(join(ROOT, 'dist/index.js'))}';
       await enrich({ table: 't', out: 'out', workers: 1, language: 'auto', columns: 'nouns,sentiment,actions' })
         .then(({ computed }) => console.log(computed), ({ name, message }) => console.log(name, message));`,
    );
    const flag = '--disable-wasm-trap-handler';
    expect((await limited(20, [user], space).ended).stdout).toMatch(new RegExp(`^EnrichError [^]*${flag}`));
    expect((await limited(20, [flag, user], space).ended).stdout).toBe('3\n');
  });

  test('a Node that was not started again is told of the flag by nlp() and by MLflow too', async () => {
    const space = await workspace();
    const mlflow = createServer((_, response) => response.writeHead(403).end()).listen(0, '127.0.0.1');
    onTestFinished(() => void mlflow.close());
    await once(mlflow, 'listening');
    const env = { _ENRICH_RESTARTED: '1', MLFLOW_TRACKING_URI: `http://127.0.0.1:${mlflow.address().port}` };
    for (const args of [
      [BIN, 'sql', 'SELECT nlp(text) FROM t'],
      [...JOB, '--mlflow', 'tests'],
    ]) {
      const { status, stderr } = await limited(6, args, { cwd: space.cwd, env }).ended;
      // Newer Nodes drop the guards by themselves under so low a limit.
      if (status !== 0) expect(stderr).toContain('--disable-wasm-trap-handler');
      expect(stderr).not.toMatch(/^\s+at /m);
    }
  });

  test('the pipe ends with its input, and gives its exit code', async () => {
    const { child, ended } = await answeringPipe();
    child.stdin.end('{"text": "#throw"}\n');
    expect((await ended).status).toBe(3);
  });

  test.each(['SIGKILL', 'SIGTERM', 'SIGHUP'])('no process outlives %s', async (signal) => {
    const { child, ended } = await answeringPipe();
    const second = secondNodeOf(child);
    // Stopped, it cannot notice that its input has closed.
    if (signal !== 'SIGTERM') process.kill(second, 'SIGSTOP');
    child.kill(signal);
    expect((await ended).signal).toBe(signal);
  });

  test('a crash names the limit', async () => {
    const { child, ended } = await answeringPipe();
    process.kill(secondNodeOf(child), 'SIGABRT');
    expect(await ended).toMatchObject({ status: 134, stderr: expect.stringContaining('ulimit -v') });
  });

  test.each([
    ['the process', 1],
    ['its whole group, as Ctrl-C does,', -1],
  ])('a signal to %s interrupts a job in good order', async (_, sign) => {
    const { child, ended } = await stuckJob();
    process.kill(sign * child.pid, 'SIGINT');
    expect(await ended).toMatchObject({ stderr: expect.stringContaining('Interrupted') });
  });
});

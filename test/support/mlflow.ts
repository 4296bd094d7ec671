import { type ChildProcess, execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, vi } from 'vitest';
import { ROOT } from './command.js';

const VENV = join(ROOT, '.venv/bin');
const OFFLINE = { MLFLOW_DISABLE_TELEMETRY: 'true', DO_NOT_TRACK: 'true', no_proxy: '127.0.0.1' };

/** Keeps no connection, which the server would close unnoticed while a command blocks this process. */
export function call(url: string, { headers = {}, ...init }: RequestInit = {}) {
  return fetch(url, { ...init, headers: { ...headers, connection: 'close' } });
}

/** The JSON that a script prints last. */
export function runPython(script: string, args: string[], { cwd, env = {} }: { cwd: string; env?: object }) {
  const output = execFileSync(join(VENV, 'python'), ['-c', script, ...args], {
    cwd,
    env: { ...process.env, ...OFFLINE, ...env },
    encoding: 'utf8',
    stdio: 'pipe',
  });
  return JSON.parse(output.trim().split('\n').at(-1)!);
}

/** Runs a command of MLflow that serves, in a new folder, around the tests of a file. `prepare` may fill the folder. */
export function mlflowProcess(args: string[], prepare?: (home: string) => void) {
  const served = { home: mkdtempSync(join(tmpdir(), 'enrich-mlflow-')), url: '' };
  let server: ChildProcess;
  beforeAll(async () => {
    prepare?.(served.home);
    const probe = createServer().listen(0, '127.0.0.1');
    await once(probe, 'listening');
    const { port } = probe.address() as { port: number };
    probe.close();
    served.url = `http://127.0.0.1:${port}`;
    server = spawn(
      join(VENV, 'mlflow'),
      [...args, ...`--host 127.0.0.1 --port ${port} --workers 1`.split(' ')],
      {
        cwd: served.home,
        env: {
          ...process.env,
          ...OFFLINE,
          PATH: `${VENV}:${process.env.PATH}`,
          MLFLOW_TRACKING_URI: undefined,
          MLFLOW_SERVER_ENABLE_JOB_EXECUTION: 'false',
        },
        stdio: 'ignore',
        detached: true,
      },
    );
    await once(server, 'spawn');
    await vi.waitFor(async () => expect((await call(`${served.url}/health`)).ok).toBe(true), {
      timeout: 240_000,
      interval: 500,
    });
  });
  afterAll(() => {
    if (server?.pid) process.kill(-server.pid, 'SIGKILL');
    rmSync(served.home, { recursive: true, force: true });
  });
  return served;
}

/** A tracking server with a registry. `env` leads enrich to it, and `python` runs MLflow's own client against it. */
export function mlflowServer(...flags: string[]) {
  const served = mlflowProcess(['server', '--backend-store-uri', 'sqlite:///runs.db', ...flags]);
  const { home } = served;
  const env = { ...OFFLINE, MLFLOW_TRACKING_URI: '', ENRICH_CACHE: join(home, 'cache') };
  beforeAll(() => void (env.MLFLOW_TRACKING_URI = served.url));

  /** Changes something by the REST API, which is quicker than starting Python. */
  async function api(method: string, endpoint: string, body: object) {
    const response = await call(
      `${served.url}/api/${endpoint.includes('.0/') ? '' : '2.0/mlflow/'}${endpoint}`,
      {
        method,
        headers: { 'content-type': 'application/json' },
        body: JSON.stringify(body),
      },
    );
    expect(response.ok, await response.clone().text()).toBe(true);
    return response.json();
  }

  return {
    home,
    env,
    api,
    python: (script: string, ...args: string[]) => runPython(script, args, { cwd: home, env }),
  };
}

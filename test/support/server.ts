import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { request as httpRequest } from 'node:http';
import { join } from 'node:path';
import { expect, onTestFinished } from 'vitest';
import { BIN, scratchFolder } from './command.js';

export const PATIENTLY = { timeout: 120_000, interval: 20 };

/** Opens a request and leaves it to the caller to send the body. `reply` resolves to the whole answer. */
export function openRequest(url, method, path, headers = {}) {
  const request = httpRequest(url, { method, path, headers, agent: false });
  const response = once(request, 'response').then(([message]) => message);
  response.catch(() => undefined);
  async function reply() {
    const message = await response;
    const text = Buffer.concat(await message.toArray()).toString();
    const body = text.trim() ? JSON.parse(text) : undefined;
    return { status: message.statusCode, headers: message.headers, body };
  }
  return { request, response, reply };
}

/** Starts `enrich serve` on a free port of loopback. It is killed when the test ends, or by the hook `until`. */
export async function serve(
  args = [],
  { cwd = undefined, env = {}, config = undefined, until = onTestFinished } = {},
) {
  if (config) {
    cwd ??= scratchFolder();
    writeFileSync(join(cwd, 'enrich.json'), JSON.stringify(config));
    args = [...args, '--config', 'enrich.json'];
  }
  const child = spawn(process.execPath, [BIN, 'serve', '--port', '0', '--workers', '1', ...args], {
    cwd,
    env: { ...process.env, ENRICH_DB: undefined, ENRICH_TOKEN: undefined, ...env },
  });
  const exited = once(child, 'close').then(([code, signal]) => code ?? signal);
  function stop(signal) {
    child.kill(signal);
    return exited;
  }
  until(() => stop('SIGKILL'));
  let log = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk) => (log += chunk));
  await Promise.race([once(child.stdout, 'data'), exited]);
  expect(log).toMatch(/^Listening on http:\/\/127\./);
  const url = /http:\S+/.exec(log)[0];

  /** A body that is not a string or a buffer is sent as JSON. */
  function call(method, path, body = undefined, headers = {}) {
    const type = body === undefined ? {} : { 'content-type': 'application/json' };
    const { request, reply } = openRequest(url, method, path, {
      connection: 'keep-alive',
      ...type,
      ...headers,
    });
    request.end(typeof body === 'object' && !Buffer.isBuffer(body) ? JSON.stringify(body) : body);
    return reply().finally(() => request.destroy());
  }

  return {
    url,
    cwd,
    call,
    stop,
    log: () => log,
    get: (path, headers = {}) => call('GET', path, undefined, headers),
    analyze: (body, headers = {}) => call('POST', '/v1/analyze', body, headers),
  };
}

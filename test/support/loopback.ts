import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer, type RequestListener, type Server } from 'node:http';
import { text } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';
import { BIN } from './command.js';

/** A server in this process, until the test ends. */
export async function listen(listener: RequestListener | Server, wanted = 0) {
  const server = typeof listener === 'function' ? createServer(listener) : listener;
  await once(server.listen(wanted, '127.0.0.1'), 'listening');
  const close = () => void server.close().closeAllConnections();
  onTestFinished(close);
  const { port } = server.address() as { port: number };
  return { server, close, port, address: `127.0.0.1:${port}` };
}

/** Starts the command with no other variables than `env`, and leaves this process free to answer it. */
export function start(cwd: string, args: string[], env: object) {
  const child = spawn(process.execPath, [BIN, ...args], { cwd, env: { PATH: process.env.PATH, ...env } });
  onTestFinished(() => void child.kill('SIGKILL'));
  const ended = Promise.all([once(child, 'close'), text(child.stdout), text(child.stderr)]);
  return { child, ended: ended.then(([[status], stdout, stderr]) => ({ status, stdout, stderr })) };
}

// Under a limit on addresses, the command runs in a second Node that reserves few. The first stands in for it.
import { spawn, type StdioOptions } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { constants } from 'node:os';
import { describeLimit, MB, SMALL_MEMORIES_FLAG } from '../address-space.js';
import { EnrichError, messageOf } from '../errors.js';
import { RESTARTED, SIGNALS } from './signals.js';
import { printMessage } from './terminal.js';

/** How V8, the C++ library and a stack that cannot grow end a process that is refused addresses. */
const CRASHES: readonly string[] = ['SIGABRT', 'SIGTRAP', 'SIGILL', 'SIGSEGV', 'SIGBUS'];

/** `timeout` signals a process and then its group, which is one request to stop and not two. */
const ECHO_MS = 100;

/**
 * Reads a process's id, and kills that process if the input then ends without a second line, as it does when
 * we are killed. The command could not watch for that itself while it is computing.
 */
const WATCHER = 'read pid && { read ended || kill -KILL "$pid"; }';

/** The standard streams, and the descriptors that arguments name, as the shell's `<(...)` does. */
function inheritedBy(args: readonly string[]): StdioOptions {
  const named = args
    .flatMap((arg) => /\/(?:dev|proc\/self)\/fd\/(\d+)$/.exec(arg)?.[1] ?? [])
    .filter((descriptor) => existsSync(`/proc/self/fd/${descriptor}`));
  const all = [0, 1, 2, ...named.map(Number)];
  return Array.from({ length: Math.max(...all) + 1 }, (_, at) => (all.includes(at) ? at : 'ignore'));
}

function dieOf(signal: NodeJS.Signals): number {
  process.removeAllListeners(signal);
  process.kill(process.pid, signal);
  return 128 + constants.signals[signal];
}

/** Runs this command again, passes signals on, and ends as it does. `limit` is in bytes. */
export async function restart(limit: number): Promise<number> {
  const flags = [
    SMALL_MEMORIES_FLAG,
    // The parsers of HTTP and of modules are WebAssembly too, and reserve as much as they may grow to.
    `--wasm-max-mem-pages=${Math.min(65536, Math.floor(limit / 8 / 65536))}`,
  ];
  // The C library reserves 64 MB for each thread, up to this count.
  const env = { MALLOC_ARENA_MAX: String(Math.ceil(limit / (2048 * MB))), ...process.env, [RESTARTED]: '1' };
  const args = process.argv.slice(1);

  let signalledAt: number | undefined;
  for (const name of SIGNALS) {
    process.on(name, () => {
      if (signalledAt === undefined) child.kill(name);
      signalledAt ??= performance.now();
      if (performance.now() - signalledAt < ECHO_MS) return;
      // The command cannot tell a second signal from the copy that we pass on, so it gets another kind, which
      // ends it at once unless it is in a checkpoint.
      child.prependOnceListener('exit', () => dieOf(name)).kill('SIGHUP');
    });
  }
  const watcher = spawn('/bin/sh', ['-c', WATCHER], { stdio: ['pipe', 'ignore', 'ignore'], detached: true });
  // An image without a shell only goes without the watcher.
  for (const emitter of [watcher, watcher.stdin]) emitter.on('error', () => undefined);
  const child = spawn(process.execPath, [...flags, ...process.execArgv, ...args], {
    env,
    stdio: inheritedBy(args),
  });
  if (child.pid !== undefined) watcher.stdin.write(`${child.pid}\n`);

  const [code, signal] = (await once(child, 'exit')
    .catch((error: unknown) => {
      throw new EnrichError(
        'failed',
        `Cannot start Node again to fit ${describeLimit()}: ${messageOf(error)}`,
      );
    })
    .finally(() => watcher.stdin.end(child.pid === undefined ? '' : '\n'))) as [
    number,
    NodeJS.Signals | null,
  ];
  if (signal === null) return code;
  if (!CRASHES.includes(signal)) return dieOf(signal);
  printMessage(
    `Node ended with ${signal}, most likely on reaching ${describeLimit()}.\nRaise it, or lower --workers or --max-chars.`,
  );
  return 128 + constants.signals[signal];
}

// Preloaded with NODE_OPTIONS, this signals the process at a chosen DuckDB statement, whatever the machine's speed.
// SIGNAL_AT is JSON: { signal, match, nth, delayMs, after, stuck }. With `stuck` that statement never ends, so the
// command's grace time runs out; without, that time has no end. STATEMENT_LOG names a file that lists the statements.
import { appendFileSync } from 'node:fs';
import { isMainThread } from 'node:worker_threads';
import { duckdb } from '../../dist/db/driver.js';

if (isMainThread) {
  const { prototype } = duckdb().DuckDBConnection;
  const { run } = prototype;
  const {
    signal = 'SIGKILL',
    match = '',
    nth,
    delayMs = 0,
    after,
    stuck,
  } = JSON.parse(process.env.SIGNAL_AT ?? '{}');
  const send = () => process.kill(process.pid, signal);
  const delivered = signal !== 'SIGKILL' && new Promise((resolve) => process.once(signal, resolve));
  let seen = 0;

  const { setTimeout } = globalThis;
  if (!stuck)
    globalThis.setTimeout = (work, ms, ...rest) =>
      setTimeout(work, /process\.kill/.test(work) ? 1e9 : ms, ...rest);

  prototype.run = async function (sql, ...rest) {
    if (process.env.STATEMENT_LOG) appendFileSync(process.env.STATEMENT_LOG, `${JSON.stringify(sql)}\n`);
    const chosen = new RegExp(match).test(sql) && ++seen === nth;
    const sent = chosen && !after && new Promise((resolve) => setTimeout(() => resolve(send()), delayMs));
    if (chosen && stuck) await new Promise((resolve) => setTimeout(resolve, 1e9));
    const result = await run.call(this, sql, ...rest);
    if (chosen && after) send();
    await sent;
    if (chosen) {
      // A signal is delivered a moment after it is sent, and waiting for one does not keep Node alive.
      const alive = setTimeout(() => undefined, 1e9);
      await delivered;
      clearTimeout(alive);
    }
    return result;
  };
}

// Preloaded with NODE_OPTIONS, this signals the process at a chosen DuckDB statement, whatever the machine's speed.
// SIGNAL_AT is JSON: { signal, match, nth, delayMs, after }. STATEMENT_LOG names a file that lists the statements.
import { appendFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { isMainThread } from 'node:worker_threads';

if (isMainThread) {
  const { prototype } = createRequire(import.meta.url)('@duckdb/node-api').DuckDBConnection;
  const { run } = prototype;
  const {
    signal = 'SIGKILL',
    match = '',
    nth,
    delayMs = 0,
    after,
  } = JSON.parse(process.env.SIGNAL_AT ?? '{}');
  const send = () => process.kill(process.pid, signal);
  let seen = 0;

  prototype.run = async function (sql, ...rest) {
    if (process.env.STATEMENT_LOG) appendFileSync(process.env.STATEMENT_LOG, `${JSON.stringify(sql)}\n`);
    const chosen = new RegExp(match).test(sql) && ++seen === nth;
    const sent = chosen && !after && new Promise((resolve) => setTimeout(() => resolve(send()), delayMs));
    const result = await run.call(this, sql, ...rest);
    if (chosen && after) send();
    await sent;
    return result;
  };
}

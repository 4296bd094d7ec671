import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { DuckDBConnection } from '@duckdb/node-api';
import { afterAll, expect, onTestFinished, vi } from 'vitest';
import { createPipeline } from '../../dist/index.js';
import { runJob } from '../../dist/job/run-job.js';
import { Pool } from '../../dist/pool/pool.js';
import { BIN, enrich, ROOT, scratchFolder } from './command.js';
import { query } from './database.js';

export const FAULTS = { NODE_OPTIONS: `--require "${join(ROOT, 'test/support/faults.cjs')}"` };

/** The environment in which a process signals itself at a statement; see signal-at.js. */
export function signalAt(point) {
  const preload = pathToFileURL(join(ROOT, 'test/support/signal-at.js'));
  return { NODE_OPTIONS: `--import ${preload}`, SIGNAL_AT: JSON.stringify(point) };
}

export const THREE_TEXTS = `CREATE TABLE t AS FROM (VALUES
  (1, 'The dog sleeps.', 'a'), (2, 'A cat sees the bird.', 'b'), (3, 'We like green tea.', 'c')) AS v(id, text, tag)`;

export const manyRows = (count) => `CREATE TABLE t AS
  SELECT i::INTEGER AS id, 'The dog sees bird ' || i AS text, 'a' AS tag FROM range(${count}) AS r(i)`;

/** The surroundings in which a few rows are written again as a small output is, or patched as a large one. */
export const SIZES = [
  ['small', {}],
  ['large', { largeBytes: 0 }],
];

export const sorted = (rows) => rows.map((row) => JSON.stringify(row)).sort();

/** Has `change` see each statement that this process runs until the test ends, and return another or throw. */
export function interceptStatements(change) {
  const { run } = DuckDBConnection.prototype;
  const spy = vi.spyOn(DuckDBConnection.prototype, 'run').mockImplementation(async function (sql, ...rest) {
    return run.call(this, (await change(sql, this)) ?? sql, ...rest);
  });
  onTestFinished(() => spy.mockRestore());
}

const pool = new Pool({ workers: 2 });
afterAll(() => pool.close());

/** A folder with the database `data.duckdb`, and ways to run the job from table `t` to table `out` in it. */
export async function workspace(setup = THREE_TEXTS) {
  const cwd = scratchFolder();
  const db = join(cwd, 'data.duckdb');
  const sql = (text, values?) => query(db, text, values);
  await sql(setup);
  return {
    cwd,
    db,
    sql,
    /** Writes a file into the folder, and returns its path. */
    file(name, content) {
      writeFileSync(join(cwd, name), content);
      return join(cwd, name);
    },
    rows: (table = 'out') => sql(`FROM ${table}`),
    /** In this process and on warm workers, which is much quicker than the command. */
    run: (options = {}, surroundings = {}) =>
      runJob({ db, table: 't', out: 'out', ...options }, { pool, ...surroundings }),
    /** The same, and the lists of columns that the workers were asked for. */
    async runWatched(options = {}, surroundings = {}) {
      const spy = vi.spyOn(pool, 'analyze');
      try {
        const summary = await this.run(options, surroundings);
        return {
          ...summary,
          analysed: [...new Set(spy.mock.calls.map(([{ columns }]) => columns.join()))].sort(),
        };
      } finally {
        spy.mockRestore();
      }
    },
    command(flags = [], env = {}) {
      const result = enrich(['--table', 't', '--out', 'out', '--json', ...flags], { cwd, env });
      return { ...result, summary: result.stdout ? JSON.parse(result.stdout) : null };
    },
  };
}

/** Source rows with the columns that the pipeline gives them on this thread: what any run must produce. */
export function analysed(rows, options = {}) {
  const pipeline = createPipeline(options);
  return rows.map((row) => ({ ...row, ...pipeline.analyze(row.text) }));
}

export async function expectFresh({ sql, rows }, columns = 'id, text', options = {}) {
  expect(await rows()).toEqual(analysed(await sql(`SELECT ${columns} FROM t`), options));
}

/** Starts Node, by default on the built command. `ended` resolves to its status, signal and output. */
export function start(args, { cwd, env = {}, script = [BIN] }) {
  const child = spawn(process.execPath, [...script, ...args], {
    cwd,
    env: { ...process.env, ENRICH_DB: undefined, ...env },
  });
  onTestFinished(() => void child.kill('SIGKILL'));
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr'])
    child[name].setEncoding('utf8').on('data', (text) => (output[name] += text));
  return {
    child,
    output,
    ended: once(child, 'close').then(([status, signal]) => ({ status, signal, ...output })),
  };
}

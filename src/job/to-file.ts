import { existsSync, mkdirSync, readdirSync, realpathSync, rmSync, statSync } from 'node:fs';
import { chmod, open, rename } from 'node:fs/promises';
import { basename, dirname, join, resolve } from 'node:path';
import { runInit } from '../db/init.js';
import {
  filesMatching,
  jsonlWriter,
  parquetWriter,
  rowsOfOurJsonl,
  rowsOfOurParquet,
} from '../db/output-file.js';
import { planPages } from '../db/pages.js';
import { literalsOf } from '../db/secrets.js';
import { ROW_NUMBER } from '../db/snapshot.js';
import { viewDefinitions } from '../db/tables.js';
import { EnrichError } from '../errors.js';
import { sameFile } from '../same-file.js';
import { compute, expectedCounts } from './compute.js';
import type { Summary } from './options.js';
import type { Run } from './run.js';
import { openSource, readSource, refuseToShrink, type Source } from './source.js';
import type { FileFormat } from './usage.js';

let foldersMade = 0;

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}

/** A folder beside the output, so that renaming is atomic. Those of killed runs are removed. */
function makeWorkFolder(path: string): string {
  const prefix = `.${basename(path)}.enrich-`;
  for (const name of readdirSync(dirname(path))) {
    const pid = name.startsWith(prefix) && /^(\d+)-\d+$/.exec(name.slice(prefix.length))?.[1];
    if (pid && !isRunning(Number(pid))) rmSync(join(dirname(path), name), { recursive: true, force: true });
  }
  const folder = join(dirname(path), `${prefix}${process.pid}-${foldersMade++}`);
  // Node's recursive mkdir never returns on some virtual file systems.
  if (!existsSync(folder)) mkdirSync(folder);
  return folder;
}

/** The files of `--file`, and the local ones that `--init`, the query, or a view that it may use, names. */
async function inputFiles(run: Run, source: Source): Promise<string[]> {
  const { query = '', where = '', init, terms, model, db } = run.job.options;
  const statements = [query, where, run.init, ...(await viewDefinitions(run.connection, source.relation))];
  const names = statements.flatMap((sql) => [
    ...literalsOf(sql),
    ...(sql.match(/(?<=")[^"]+\.(parquet|jsonl)(?=")/gi) ?? []),
    ...(sql.match(/[^\s'"(),;]+\.(parquet|jsonl)\b/gi) ?? []),
  ]);
  const files = [...source.files, ...[init, terms, model, db].filter((path) => typeof path === 'string')];
  for (const name of names.filter((name) => !name.includes('://')))
    files.push(...(await filesMatching(run.connection, name)));
  return files;
}

/** How many rows the file at the output's place has. Refuses one that must not be overwritten. */
async function inspectFile(run: Run, path: string, format: FileFormat, source: Source): Promise<number> {
  const { out, replace } = run.job.options;
  if (!existsSync(path)) return 0;
  if ((await inputFiles(run, source)).some((input) => sameFile(path, input))) {
    throw new EnrichError(
      'usage',
      `${out} is an input, so it cannot be the output too. Choose another --out.`,
    );
  }
  if (!statSync(path).isFile()) throw new EnrichError('usage', `${out} is not a file. Choose another --out.`);
  const { id, text, keep } = source.roles;
  const keys = [...new Set([...(id.length > 0 ? id : [ROW_NUMBER]), text, ...keep, ...run.job.spec.columns])];
  const rows = replace
    ? 0
    : await (format === 'parquet' ? rowsOfOurParquet(run.connection, path) : rowsOfOurJsonl(path, keys));
  if (rows !== null) return rows;
  const orChanged = format === 'jsonl' ? ', or made it with other columns' : '';
  throw new EnrichError(
    'failed',
    `${out} exists, and enrich did not make it${orChanged}. Use --replace to overwrite it, or another --out.`,
  );
}

async function moveIntoPlace(finished: string, path: string): Promise<void> {
  const file = await open(finished, 'r+');
  await file.sync().finally(() => file.close());
  if (existsSync(path)) await chmod(finished, statSync(path).mode);
  await rename(finished, path);
}

async function writeIn(
  run: Run,
  format: FileFormat,
  path: string,
  folder: string | undefined,
): Promise<Summary> {
  const { connection, engine, job } = run;
  await engine.start(job.options.memoryLimit, folder && join(folder, 'spill'));
  await runInit(connection, run.init, job.options);
  const source = await openSource(run);
  const rowsBefore = await inspectFile(run, path, format, source);
  const snapshot = await readSource(run, source);
  refuseToShrink(job.options, job.options.out, rowsBefore, snapshot);
  const work = { rows: snapshot.relation };
  const plan = { snapshot, work, pages: await planPages(connection, work), deleted: 0, rebuilt: null };
  if (!folder) return run.summarize(job.options.out, expectedCounts(plan), []);

  const finished = join(folder, 'output');
  const columns = [...snapshot.carried, ...run.computedColumns];
  const [writer, { counts, failures }] = await engine.withEnoughMemory(async () => {
    const writer = await (format === 'parquet'
      ? parquetWriter(connection, finished, columns, snapshot.bytes / snapshot.rows)
      : jsonlWriter(connection, finished));
    return [writer, await compute(run, plan, writer.sink)] as const;
  });
  await engine.withEnoughMemory(() => writer.finish());
  run.throwIfAborted();
  await moveIntoPlace(finished, path);
  return run.summarize(job.options.out, counts, failures);
}

/** Writes a Parquet or JSON Lines file, which appears whole or not at all. It is computed afresh each time. */
export async function writeFile(run: Run, format: FileFormat): Promise<Summary> {
  const { out, dryRun } = run.job.options;
  const path = existsSync(out) ? realpathSync(out) : resolve(out);
  if (!existsSync(dirname(path)) || !statSync(dirname(path)).isDirectory()) {
    throw new EnrichError(
      'usage',
      `There is no folder ${dirname(out)} to hold ${basename(out)}. Create it, or choose another --out.`,
    );
  }
  const folder = dryRun ? undefined : makeWorkFolder(path);
  try {
    return await writeIn(run, format, path, folder);
  } finally {
    if (folder) rmSync(folder, { recursive: true, force: true });
  }
}

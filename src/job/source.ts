import { quoteTable } from '../db/quote.js';
import { isConnectionString, withoutLiterals } from '../db/secrets.js';
import {
  type Roles,
  sampleTexts,
  type Snapshot,
  type SourceRows,
  sourceSql,
  takeSnapshot,
} from '../db/snapshot.js';
import { describeColumns, dropTable, numericColumns, primaryKeyOf, resolveTable } from '../db/tables.js';
import { EnrichError } from '../errors.js';
import { looksEnglish } from './language.js';
import type { JobOptions } from './options.js';
import { chooseRoles } from './roles.js';
import type { Run } from './run.js';

export interface Source extends SourceRows {
  readonly roles: Roles;
  /** The files that `--file` matched. */
  readonly files: readonly string[];
}

/** The source as the record of a run shows it. */
export function describeSource({ table, query, file, where, limit }: JobOptions): string {
  const paths = [file ?? []].flat().map((path) => (isConnectionString(path) ? '(a URL)' : path));
  const name = table ?? (query === undefined ? paths.join(', ') : `(${withoutLiterals(query)})`);
  return (
    name +
    (where === undefined ? '' : ` WHERE ${withoutLiterals(where)}`) +
    (limit === undefined ? '' : ` LIMIT ${limit}`)
  );
}

/** `key` is the id that the source itself suggests. */
type Located = Pick<Source, 'relation' | 'files'> & { readonly key: readonly string[] };

const STAGING = { catalog: 'temp', schema: 'main', name: '__enrich_files' };

async function stageFiles(run: Run): Promise<Located> {
  const { file = [], sheet, encoding, delimiter, skip, signal, text, id, keep } = run.job.options;
  const hints = [text, id, keep].flat().filter((name) => name !== undefined);
  const { loadFiles } = await import('../input/files.js');
  const options = { table: STAGING, sheet, encoding, delimiter, skip, hints, signal };
  const { paths, defaultId, warnings } = await run.engine.withEnoughMemory(() =>
    loadFiles(run.connection, [file].flat(), options),
  );
  for (const warning of warnings) run.warn(warning);
  return { relation: quoteTable(STAGING), key: defaultId === undefined ? [] : [defaultId], files: paths };
}

async function locate(run: Run): Promise<Located> {
  const { table, query } = run.job.options;
  if (query !== undefined) {
    // The line break ends a trailing comment.
    return { relation: `(${query.replace(/;[\s;]*(--[^\n']*\s*)*$/, '')}\n)`, key: [], files: [] };
  }
  if (table === undefined) return stageFiles(run);
  const found = await resolveTable(run.connection, table);
  return { relation: found.sql, key: await primaryKeyOf(run.connection, found), files: [] };
}

/** SQL that cannot be parsed or bound is wrong usage, as an unknown table or column is. */
function explainBadSource(run: Run, error: unknown, fromFiles: boolean): EnrichError {
  const explained = run.explain(error, 'Cannot read the source');
  if (!/^Cannot read the source: (Parser|Binder|Catalog) Error/.test(explained.message)) return explained;
  const needsCast = fromFiles && explained.message.includes('type VARCHAR');
  const remedy = needsCast ? '\nThe columns of a file are text, so cast them, as in stars::DOUBLE > 3.' : '';
  return new EnrichError('usage', explained.message + remedy);
}

/** Finds the source and picks its columns. */
export async function openSource(run: Run): Promise<Source> {
  const { options, spec } = run.job;
  const { key, ...found } = await locate(run);
  const rows = { ...found, where: options.where, limit: options.limit };
  const columns = await describeColumns(run.connection, `(${sourceSql(rows)})`).catch((error: unknown) => {
    throw explainBadSource(run, error, found.files.length > 0);
  });
  const guessesInFile = found.files.length > 0 && options.text === undefined;
  const numeric = guessesInFile ? await numericColumns(run.connection, found.relation, columns) : [];
  const roles = chooseRoles(columns, key, options, spec.columns, numeric);
  if (columns.some(({ name, type }) => name === roles.text && type === 'JSON')) {
    run.warn(
      `The column "${roles.text}" is JSON, and is analysed with its quotes and escapes. Extract the text with ->> in a --query.`,
    );
  }
  return { ...rows, roles };
}

export async function readSource(run: Run, source: Source): Promise<Snapshot> {
  run.throwIfAborted();
  const snapshot = await run.engine
    .withEnoughMemory(() => takeSnapshot(run.connection, source, source.roles, run.maxChars))
    .catch((error: unknown) => {
      throw run.explain(error, 'Cannot read the source');
    });
  if (source.files.length > 0) await dropTable(run.connection, STAGING);
  return snapshot;
}

export async function warnUnlessEnglish(run: Run, snapshot: Snapshot): Promise<void> {
  if (looksEnglish(await sampleTexts(run.connection, snapshot))) return;
  run.warn(
    `The texts in "${snapshot.roles.text}" do not look like English, the only language that the model knows.`,
  );
}

/** A trial with `--limit`, or a load that failed upstream, must not wipe out a good output. */
export function refuseToShrink(
  options: JobOptions,
  output: string,
  rowsBefore: number,
  { rows }: Snapshot,
): void {
  if (options.replace || rows >= rowsBefore || (rows > 0 && options.limit === undefined)) return;
  const cause = options.limit === undefined ? 'The source is empty, which' : '--limit';
  throw new EnrichError(
    'failed',
    `${cause} would shrink ${output} from ${rowsBefore} rows to ${rows}. Use --replace if you mean it, or another --out.`,
  );
}

import { quoteTable, type TableName } from '../../db/quote.js';
import { describeColumns, numericColumns, primaryKeyOf, resolveTable } from '../../db/tables.js';
import { EnrichError } from '../../errors.js';
import type { Roles } from '../../incremental/digests.js';
import { temporaryName } from '../../incremental/relation.js';
import type { RunContext } from '../context.js';
import type { JobOptions } from '../options.js';
import { chooseRoles } from './roles.js';

export interface Source {
  /** A table's quoted name, or a query in parentheses. */
  readonly relation: string;
  /** A query for the rows that `--where` and `--limit` leave of it. */
  readonly sql: string;
  readonly roles: Roles;
  /** The files that `--file` matched. */
  readonly files: readonly string[];
  /** The table that they were read into. */
  readonly staging?: TableName;
}

/** `key` is the id that the source itself suggests. */
type Located = Pick<Source, 'relation' | 'files' | 'staging'> & { readonly key: readonly string[] };

async function stageFiles(run: RunContext): Promise<Located> {
  const {
    file = [],
    sheet,
    encoding,
    delimiter,
    quote,
    escape,
    skip,
    signal,
    text,
    id,
    keep,
  } = run.job.options;
  const hints = [text, id, keep].flat().filter((name) => name !== undefined);
  const { loadFiles } = await import('../../input/files.js');
  const staging = { catalog: 'temp', schema: 'main', name: temporaryName('files') };
  const options = { table: staging, sheet, encoding, delimiter, quote, escape, skip, hints, signal };
  const { paths, defaultId, warnings } = await run.database.settings.withEnoughMemory(() =>
    loadFiles(run.connection, [file].flat(), options),
  );
  for (const warning of warnings) run.warn(warning);
  return {
    relation: quoteTable(staging),
    staging,
    key: defaultId === undefined ? [] : [defaultId],
    files: paths,
  };
}

async function locate(run: RunContext): Promise<Located> {
  const { table, query } = run.job.options;
  if (query !== undefined) {
    // The line break ends a trailing comment.
    return { relation: `(${query.replace(/;[\s;]*(--[^\n']*\s*)*$/, '')}\n)`, key: [], files: [] };
  }
  if (table === undefined) return stageFiles(run);
  const found = await run.database.settings.asUser(() => resolveTable(run.connection, table));
  return { relation: found.sql, key: await primaryKeyOf(run.connection, found), files: [] };
}

/** SQL that cannot be parsed or bound is wrong usage, as an unknown table or column is. */
function explainBadSource(run: RunContext, error: unknown, fromFiles: boolean): EnrichError {
  const explained = run.explain(error, 'Cannot read the source');
  if (!/^Cannot read the source: (Parser|Binder|Catalog) Error/.test(explained.message)) return explained;
  const needsCast = fromFiles && explained.message.includes('type VARCHAR');
  const remedy = needsCast ? '\nThe columns of a file are text, so cast them, as in stars::DOUBLE > 3.' : '';
  return new EnrichError('usage', explained.message + remedy);
}

function narrowed(relation: string, { where, limit }: JobOptions): string {
  // The line break ends a trailing comment.
  const filter = where === undefined ? '' : ` WHERE (${where}\n)`;
  return `SELECT * FROM ${relation}${filter}${limit === undefined ? '' : ` LIMIT ${limit}`}`;
}

/** Finds the source and picks its columns. */
export async function openSource(run: RunContext): Promise<Source> {
  const { options, spec } = run.job;
  const { key, ...found } = await locate(run);
  const sql = narrowed(found.relation, options);
  const columns = await run.database.settings
    .asUser(() => describeColumns(run.connection, `(${sql})`))
    .catch((error: unknown) => {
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
  return { ...found, sql, roles };
}

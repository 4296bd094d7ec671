import type { JsonTypes } from '../../db/postgres.js';
import { quoteTable, type TableName } from '../../db/quote.js';
import {
  type ColumnInfo,
  describeCatalog,
  describeColumns,
  findColumn,
  primaryKeyOf,
  resolveTable,
  type Table,
} from '../../db/tables.js';
import { EnrichError } from '../../errors.js';
import type { Roles } from '../../incremental/digests.js';
import type { SourceContext } from './context.js';
import { findCasts } from './casts.js';
import { warnOfChoice } from './doubts.js';
import { Fields } from './fields.js';
import { type StagedFiles, stageFiles } from './files.js';
import type { Hints } from './guess.js';
import { withExactNumerics } from './numerics.js';
import { checkEncodings, jsonTypesOf } from './postgres.js';
import { project } from './project.js';
import { chooseLabelled, chooseRoles } from './roles.js';

export interface Source {
  /** A table's quoted name, or a query in parentheses. */
  readonly relation: string;
  /** A query for the columns of `roles`, in the rows that `--where` and `--limit` leave of it. */
  readonly sql: string;
  readonly roles: Roles;
  /** Whether the id is a guess that the source does not vouch for, as it does with a primary key. */
  readonly isIdDoubtful: boolean;
  /** Whether the text has been searched for JSON objects already, as a path into JSON is. */
  readonly isTextChecked: boolean;
  /** Whether it is a query or a view, which hides where its columns come from. */
  readonly isDerived: boolean;
  /** The columns that are JSON in PostgreSQL, and arrive from there as strings. */
  readonly jsonTypes?: JsonTypes;
  /** The files that `--file` matched. */
  readonly files: readonly string[];
  /** The table that they were read into. */
  readonly staging?: TableName;
}

interface Located {
  readonly relation: string;
  /** The id that the source itself suggests. */
  readonly key: readonly string[];
  readonly staged?: StagedFiles;
  readonly table?: Table & { readonly isPostgres: boolean };
}

function asRelation(query: string): string {
  // The line break ends a trailing comment.
  return `(${query.replace(/;[\s;]*(--[^\n']*\s*)*$/, '')}\n)`;
}

async function locate(run: SourceContext): Promise<Located> {
  const { table, query, file } = run.options;
  if (table !== undefined) {
    const found = await run.database.settings.asUser(() => resolveTable(run.connection, table));
    const isPostgres = (await describeCatalog(run.connection, found.catalog)).type === 'postgres';
    return {
      relation: found.sql,
      key: await primaryKeyOf(run.connection, found),
      table: { ...found, isPostgres },
    };
  }
  if (file === undefined) return { relation: asRelation(query!), key: [] };
  const staged = await stageFiles(run);
  const rows = quoteTable(staged.table);
  const relation =
    query === undefined ? rows : `(WITH file AS NOT MATERIALIZED (FROM ${rows}) FROM ${asRelation(query)})`;
  return { relation, key: staged.defaultId === undefined ? [] : [staged.defaultId], staged };
}

/** SQL that cannot be parsed or bound is wrong usage, as an unknown table or column is. */
function explainBadSource(run: SourceContext, error: unknown, fromFiles: boolean): EnrichError {
  const explained = run.explain(error, 'Cannot read the source');
  if (!/^Cannot read the source: (Parser|Binder|Catalog) Error/.test(explained.message)) return explained;
  const needsCast = fromFiles && explained.message.includes('type VARCHAR');
  const remedy = needsCast ? '\nThe columns of a file are text, so cast them, as in stars::DOUBLE > 3.' : '';
  return new EnrichError('usage', explained.message + remedy);
}

function hintsOf({ relation, key, staged }: Located, columns: readonly ColumnInfo[]): Hints {
  if (!staged) return { columns, keepable: columns, key };
  const keepable = columns.filter(({ name }) => !staged.filename.includes(name));
  return {
    columns: keepable.filter(({ name }) => !staged.partitions.includes(name)),
    keepable,
    key: key.filter((name) => findColumn(columns, name)),
    files: { rows: relation, nested: staged.nested },
  };
}

/** What the source is read for: an output, or its labels. */
interface Purpose {
  readonly addedColumns?: readonly string[];
  /** As for a Destination. */
  readonly exactNumerics?: boolean;
  readonly label?: string;
}

/** Finds the source and picks its columns. */
export async function openSource(
  run: SourceContext,
  { addedColumns = [], exactNumerics = false, label }: Purpose,
): Promise<Source> {
  const located = await locate(run);
  const { relation, staged, table } = located;
  const describe = (rows: string): Promise<ColumnInfo[]> =>
    run.database.settings
      .asUser(() => describeColumns(run.connection, rows))
      .catch((error: unknown) => {
        throw explainBadSource(run, error, staged !== undefined);
      });
  const columns = (await describe(`(FROM ${relation})`)).filter(({ name }) => name !== staged?.place);
  await checkEncodings(run, relation);

  const fields = new Fields(run.connection, columns);
  const hints = hintsOf(located, columns);
  const casts = await findCasts(run, fields);
  const cast = casts.map(({ field }) => field);
  const choice = await (label === undefined
    ? chooseRoles(run, fields, hints, cast, addedColumns)
    : chooseLabelled(run, fields, hints, cast, label));
  const used = [...choice.id, ...choice.parts, ...choice.keep].map(({ name }) => name);
  const exact = table?.isPostgres
    ? await withExactNumerics(run, table, columns, { used, casts, always: exactNumerics })
    : null;
  const sql = await project(
    run,
    { relation: exact ?? relation, place: staged?.place, describe },
    choice,
    casts,
  ).catch((error: unknown) => {
    throw run.explain(error, 'Cannot read the source');
  });

  const [id, keep] = [choice.id, choice.keep].map((role) => role.map(({ name }) => name));
  const isIdDoubtful = label === undefined && run.options.id === undefined && hints.key.length === 0;
  warnOfChoice(run, choice, hints, isIdDoubtful);
  const roles = { id, text: choice.text.name, keep };
  return {
    relation,
    sql,
    roles,
    isIdDoubtful,
    isTextChecked: choice.text.json !== undefined,
    isDerived: table ? table.isView && !table.isPostgres : !staged,
    jsonTypes: table?.isPostgres ? await jsonTypesOf(run, table, choice, casts) : undefined,
    files: staged?.paths ?? [],
    staging: staged?.table,
  };
}

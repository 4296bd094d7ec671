import type { DuckDBConnection } from '@duckdb/node-api';
import { connectAgain, type Database } from '../../db/open.js';
import { selectRows } from '../../db/query.js';
import { quoteName, quoteTable, quoteText, type TableName } from '../../db/quote.js';
import { type ColumnInfo, findColumn } from '../../db/tables.js';
import { messageOf } from '../../errors.js';
import { emptyTable } from '../../incremental/relation.js';
import { type Index, readIndexes } from './indexes.js';

/** What users have put on an output table. A table that takes its place gets the same. */
export interface Additions {
  readonly comment: string | null;
  readonly columns: readonly {
    name: string;
    comment: string | null;
    default: string | null;
    required: boolean;
  }[];
  readonly constraints: readonly { sql: string; columns: string[]; unique: boolean }[];
  readonly indexes: readonly Index[];
  /** The tables whose foreign keys point to it. DuckDB then allows nothing to take its place. */
  readonly referrers: readonly string[];
}

export const NO_ADDITIONS: Additions = {
  comment: null,
  columns: [],
  constraints: [],
  indexes: [],
  referrers: [],
};

const NAME = /(?:"(?:[^"]|"")*"|[^\s."(]+)/.source;

/** What follows the table's name in the SQL of an index. That name may be of a database attached as something else. */
const INDEX_BODY = new RegExp(
  `^CREATE .*?INDEX (?:IF NOT EXISTS )?${NAME} ON (?:${NAME}\\.)*${NAME}(.*)$`,
  's',
);

export async function readAdditions(connection: DuckDBConnection, table: TableName): Promise<Additions> {
  const here = 'database_name = $1 AND schema_name = $2';
  const list = (item: string, from: string, condition = 'table_name = $3'): string =>
    `(SELECT coalesce(list(${item}), []) FROM ${from} WHERE ${here} AND ${condition})`;
  const [additions] = await selectRows<Omit<Additions, 'indexes'>>(
    connection,
    `SELECT (SELECT comment FROM duckdb_tables() WHERE ${here} AND table_name = $3) AS comment,
       ${list(`{name: column_name, comment: comment, "default": column_default, required: NOT is_nullable}`, 'duckdb_columns()')} AS columns,
       ${list(
         `{sql: constraint_text, columns: constraint_column_names, "unique": constraint_type IN ('UNIQUE', 'PRIMARY KEY')}`,
         'duckdb_constraints()',
         `table_name = $3 AND constraint_type != 'NOT NULL'`,
       )} AS constraints,
       ${list('DISTINCT table_name', 'duckdb_constraints()', 'lower(referenced_table) = lower($3)')} AS referrers`,
    [table.catalog, table.schema, table.name],
  );
  return { ...additions, indexes: await readIndexes(connection, table) };
}

export function hasUniqueKey({ constraints, indexes }: Additions): boolean {
  return [...constraints, ...indexes].some(({ unique }) => unique);
}

/** Whether any of them has to be given when the table is created. */
export function shapesDefinition({ columns, constraints }: Additions): boolean {
  return constraints.length > 0 || columns.some((column) => column.required || column.default !== null);
}

/** What stands between the parentheses of CREATE TABLE. `storage` gives a column's way of being stored. */
export function definitionSql(
  columns: readonly ColumnInfo[],
  storage: (name: string) => string,
  additions = NO_ADDITIONS,
  warn?: (message: string) => void,
): string {
  const definitions = columns.map(({ name, type }) => {
    const added = findColumn(additions.columns, name);
    const rules = [added?.default && `DEFAULT (${added.default})`, added?.required && 'NOT NULL'];
    return [quoteName(name), type, ...rules, storage(name)].filter(Boolean).join(' ');
  });
  for (const constraint of additions.constraints) {
    const lost = constraint.columns.find((name) => !findColumn(columns, name));
    if (lost === undefined) definitions.push(constraint.sql);
    else warn?.(`A constraint on the output's column "${lost}" is dropped with that column.`);
  }
  return definitions.join(', ');
}

/** Tried on a connection of its own, since in DuckDB 2 the error would abort the caller's transaction. */
async function needsOtherColumn(
  database: Database,
  columns: readonly ColumnInfo[],
  body: string,
): Promise<boolean> {
  const connection = await connectAgain(database);
  try {
    await emptyTable(connection, 'probe', columns);
    await connection.run(`CREATE INDEX probe_index ON temp.main.probe${body}`);
    return false;
  } catch (error) {
    return /^Binder Error: .*(does not have a column|not found in FROM)/.test(messageOf(error));
  } finally {
    connection.closeSync();
  }
}

/** Gives a new table the comments and indexes. Call it where the table's schema is the default one. */
export async function restoreAdditions(
  database: Database,
  table: TableName,
  columns: readonly ColumnInfo[],
  additions: Additions,
  warn: (message: string) => void,
): Promise<void> {
  const { connection } = database;
  const comment = (what: string, text: string | null): Promise<unknown> | undefined =>
    text === null ? undefined : connection.run(`COMMENT ON ${what} IS ${quoteText(text)}`);
  await comment(`TABLE ${quoteTable(table)}`, additions.comment);
  for (const column of additions.columns.filter(({ name }) => findColumn(columns, name)))
    await comment(`COLUMN ${quoteTable(table)}.${quoteName(column.name)}`, column.comment);
  for (const { name, sql, unique, comment: text } of additions.indexes) {
    const [, body] = INDEX_BODY.exec(sql)!;
    if (await needsOtherColumn(database, columns, body)) {
      warn(`The index "${name}" is dropped, since the output no longer has one of its columns.`);
      continue;
    }
    await connection.run(
      `CREATE ${unique ? 'UNIQUE ' : ''}INDEX ${quoteName(name)} ON ${quoteTable(table)}${body}`,
    );
    await comment(`INDEX ${quoteTable({ ...table, name })}`, text);
  }
}

import type { DuckDBConnection } from '@duckdb/node-api';
import { EnrichError, listed } from '../errors.js';
import { selectRows } from './query.js';
import { quoteName, quoteTable, sameName, sameTable, type TableName } from './quote.js';

export interface Table extends TableName {
  readonly isView: boolean;
  /** Quoted and fully qualified, ready for a query. */
  readonly sql: string;
  /** The shortest SQL that names it, for messages. */
  readonly label: string;
}

export interface ColumnInfo {
  readonly name: string;
  readonly type: string;
}

type Place = Omit<TableName, 'name'>;

/** The parts of `a.b."c.d"`; null if the quotes are not SQL's. */
function splitName(text: string): string[] | null {
  const part = /"((?:[^"]|"")+)"(\.|$)|([^."]+)(\.|$)/y;
  const parts: string[] = [];
  for (let match; (match = part.exec(text));) {
    parts.push(match[3] ?? match[1].replaceAll('""', '"'));
    if (!(match[2] ?? match[4])) return parts;
  }
  return null;
}

/** What a name may mean, most likely first: read as SQL reads it, then taken literally. */
function readings(text: string, here: Place): TableName[] {
  const parts = splitName(text) ?? [];
  const [first, second, third] = parts;
  const parsed = [
    [{ ...here, name: first }],
    [
      { catalog: here.catalog, schema: first, name: second },
      { catalog: first, schema: 'main', name: second },
      { catalog: first, schema: 'public', name: second },
    ],
    [{ catalog: first, schema: second, name: third }],
  ];
  return [...(parsed[parts.length - 1] ?? []), { ...here, name: text }];
}

async function currentPlace(connection: DuckDBConnection): Promise<Place> {
  const sql = 'SELECT current_database() AS catalog, current_schema() AS schema';
  return (await selectRows<Place>(connection, sql))[0];
}

/** A function that quotes a name only where SQL needs it, for SQL that people read. */
export async function sparingQuoter(connection: DuckDBConnection): Promise<(name: string) => string> {
  const keywords = await selectRows<{ word: string }>(
    connection,
    `SELECT keyword_name AS word FROM duckdb_keywords() WHERE keyword_category IN ('reserved', 'type_function')`,
  );
  return (name) =>
    /^[a-z_]\w*$/i.test(name) && !keywords.some(({ word }) => sameName(word, name)) ? name : quoteName(name);
}

async function labelOf(connection: DuckDBConnection, table: TableName, here: Place): Promise<string> {
  const { catalog, schema, name } = table;
  const parts =
    catalog !== here.catalog ? [catalog, schema, name] : schema !== here.schema ? [schema, name] : [name];
  return parts.map(await sparingQuoter(connection)).join('.');
}

/** Tables and views in the catalogs given. */
async function listTables(
  connection: DuckDBConnection,
  catalogs: readonly string[],
): Promise<(TableName & { isView: boolean })[]> {
  const wanted = `NOT internal AND lower(database_name) IN (${catalogs.map((_, i) => `lower($${i + 1})`).join()})`;
  return selectRows(
    connection,
    `SELECT database_name AS catalog, schema_name AS schema, table_name AS name, false AS "isView"
     FROM duckdb_tables() WHERE ${wanted}
     UNION ALL SELECT database_name, schema_name, view_name, true FROM duckdb_views() WHERE ${wanted}
     ORDER BY ALL`,
    [...catalogs],
  );
}

function inPlace(a: Place, b: Place): boolean {
  return sameName(a.catalog, b.catalog) && sameName(a.schema, b.schema);
}

/** Where SQL looks for a name without a schema, in order: among temporary tables, then along the search path. */
async function searchPath(connection: DuckDBConnection, here: Place): Promise<Place[]> {
  const sql = `SELECT current_setting('search_path') AS path`;
  const [{ path }] = await selectRows<{ path: string }>(connection, sql);
  const entries = (path.match(/(?:"[^"]*"|[^,])+/g) ?? []).map((entry) => splitName(entry) ?? [entry]);
  const places = entries.map(([first, second]) =>
    second === undefined ? { ...here, schema: first } : { catalog: first, schema: second },
  );
  return [{ catalog: 'temp', schema: 'main' }, here, ...places, { ...here, schema: 'main' }];
}

/** The table or view that a user's name means. Throws an error that lists what exists if there is none. */
export async function resolveTable(connection: DuckDBConnection, text: string): Promise<Table> {
  const here = await currentPlace(connection);
  const parts = splitName(text);
  const names =
    parts?.length === 1
      ? [
          ...(await searchPath(connection, here)).map((place) => ({ ...place, name: parts[0] })),
          { ...here, name: text },
        ]
      : readings(text, here);
  const tables = await listTables(
    connection,
    names.map(({ catalog }) => catalog),
  );
  for (const name of names) {
    const table = tables.find((other) => sameTable(other, name));
    if (table) return { ...table, sql: quoteTable(table), label: await labelOf(connection, table, here) };
  }
  const known = tables
    .filter(({ schema }) => schema !== '_enrich')
    .map((table) =>
      inPlace(table, here)
        ? table.name
        : table.catalog === here.catalog
          ? `${table.schema}.${table.name}`
          : `${table.catalog}.${table.schema}.${table.name}`,
    );
  const found = known.length > 0 ? `Found: ${listed(known)}.` : 'The database has no tables.';
  throw new EnrichError('usage', `There is no table or view ${JSON.stringify(text)}. ${found}`);
}

/** Where a table of this name is, or would be created. Its schema must exist. */
export async function resolveTarget(
  connection: DuckDBConnection,
  text: string,
): Promise<Table & { readonly exists: boolean }> {
  const here = await currentPlace(connection);
  const names = readings(text, here);
  const tables = await listTables(
    connection,
    names.map(({ catalog }) => catalog),
  );
  const describe = async (table: TableName, isView: boolean, exists: boolean) => ({
    ...table,
    isView,
    exists,
    sql: quoteTable(table),
    label: await labelOf(connection, table, here),
  });
  for (const name of names) {
    const table = tables.find((other) => sameTable(other, name));
    if (table) return describe(table, table.isView, true);
  }
  const places = await selectRows<Place>(
    connection,
    `SELECT database_name AS catalog, schema_name AS schema FROM duckdb_schemas()
     WHERE database_name NOT IN ('system', 'temp')`,
  );
  // A mistyped schema must not become part of a table's name, so the literal reading is the last resort.
  for (const name of names.length > 1 ? names.slice(0, -1) : names) {
    const place = places.find((other) => inPlace(other, name));
    if (place) return describe({ ...place, name: name.name }, false, false);
  }
  throw new EnrichError(
    'usage',
    `There is no schema or attached database for ${JSON.stringify(text)}. ` +
      `Create it first or, if the dot is part of the name, write '${quoteName(text)}'.`,
  );
}

/** The columns of a table or of a query in parentheses, without running it. */
export async function describeColumns(connection: DuckDBConnection, relation: string): Promise<ColumnInfo[]> {
  const rows = await selectRows<{ column_name: string; column_type: string }>(
    connection,
    `DESCRIBE SELECT * FROM ${relation}`,
  );
  return rows.map((row) => ({ name: row.column_name, type: row.column_type }));
}

/** The columns of the table's primary key, in the key's order; none if it has no key. */
export async function primaryKeyOf(connection: DuckDBConnection, table: TableName): Promise<string[]> {
  const rows = await selectRows<{ names: string[] }>(
    connection,
    `SELECT constraint_column_names AS names FROM duckdb_constraints()
     WHERE constraint_type = 'PRIMARY KEY' AND database_name = $1 AND schema_name = $2 AND table_name = $3`,
    [table.catalog, table.schema, table.name],
  );
  return rows[0]?.names ?? [];
}

/** Whether the database in this file holds no table and no view. False if that cannot be told. */
export async function isEmpty(connection: DuckDBConnection, file: string): Promise<boolean> {
  try {
    const sql = 'SELECT database_name AS name FROM duckdb_databases() WHERE path = $1';
    const [{ name }] = await selectRows<{ name: string }>(connection, sql, [file]);
    return (await listTables(connection, [name])).length === 0;
  } catch {
    return false;
  }
}

/** What kind of database a catalog is (`duckdb`, `postgres`, ...), and its file, if it has one. */
export async function describeCatalog(
  connection: DuckDBConnection,
  catalog: string,
): Promise<{ type: string; path: string | null }> {
  const sql = 'SELECT type, path FROM duckdb_databases() WHERE database_name = $1';
  return (await selectRows<{ type: string; path: string | null }>(connection, sql, [catalog]))[0];
}

export function findColumn<Column extends { readonly name: string }>(
  columns: readonly Column[],
  name: string,
): Column | undefined {
  return columns.find((column) => sameName(column.name, name));
}

export function sameColumns(a: readonly ColumnInfo[], b: readonly ColumnInfo[]): boolean {
  return (
    a.length === b.length &&
    a.every(({ name, type }, index) => name === b[index].name && type === b[index].type)
  );
}

/** The SQL of each view whose name occurs in `sql`, and of each view whose name occurs in those. */
export async function viewDefinitions(connection: DuckDBConnection, sql: string): Promise<string[]> {
  const views = new Set(
    await selectRows<{ name: string; sql: string }>(
      connection,
      'SELECT view_name AS name, sql FROM duckdb_views() WHERE NOT internal',
    ),
  );
  const found = [sql];
  for (const text of found) {
    for (const view of views) {
      if (text.toLowerCase().includes(view.name.toLowerCase()) && views.delete(view))
        found.push(view.sql ?? '');
    }
  }
  return found.slice(1);
}

export async function tableExists(connection: DuckDBConnection, table: TableName): Promise<boolean> {
  try {
    await connection.run(`SELECT 1 FROM ${quoteTable(table)} LIMIT 0`);
    return true;
  } catch (error) {
    if (error instanceof Error && error.message.startsWith('Catalog Error')) return false;
    throw error;
  }
}

export async function dropTable(connection: DuckDBConnection, table: TableName): Promise<void> {
  await connection.run(`DROP TABLE ${quoteTable(table)}`);
}

/** The string columns whose first rows hold nothing but numbers or dates, as those of a CSV file may. */
export async function numericColumns(
  connection: DuckDBConnection,
  relation: string,
  columns: readonly ColumnInfo[],
): Promise<string[]> {
  const strings = columns.filter(({ type }) => type === 'VARCHAR').map(({ name }) => name);
  if (strings.length < 2) return [];
  const checks = strings.map(
    (name) => `bool_and(regexp_full_match(nullif(${quoteName(name)}, ''), '[-+.,:/ TZ0-9]*[0-9]Z?'))`,
  );
  const sql = `SELECT [${checks.join(', ')}] AS numeric FROM (FROM ${relation} LIMIT 2000)`;
  const [{ numeric }] = await selectRows<{ numeric: (boolean | null)[] }>(connection, sql);
  return strings.filter((_, index) => numeric[index]);
}

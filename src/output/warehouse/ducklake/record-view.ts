// A table's record is a view in the lake's schema `_enrich`. Unlike a commit message it outlasts the expiry of
// snapshots, and two transactions that replace it conflict, even if both only add rows to the table.
import type { DuckDBConnection } from '@duckdb/node-api';
import { selectRows } from '../../../db/query.js';
import { quoteName, quoteTable, quoteText, sameName, type TableName } from '../../../db/quote.js';
import { type ColumnInfo, findColumn } from '../../../db/tables.js';
import { formatRecord, parseRecord, type TableRecord } from '../record.js';

const SCHEMA = '_enrich';

export interface RecordView {
  readonly name: string;
  readonly record: TableRecord;
}

const viewNameOf = ({ schema, name }: TableName): string => `${schema}.${name}`;

const viewSql = (catalog: string, name: string): string => quoteTable({ catalog, schema: SCHEMA, name });

async function read(connection: DuckDBConnection, catalog: string, name: string): Promise<RecordView | null> {
  const [row] = await selectRows<{ record?: string }>(connection, `FROM ${viewSql(catalog, name)}`);
  const record = parseRecord(row?.record ?? null);
  return record && { name, record };
}

/**
 * The view under the table's name. Failing that, for a table that may have been renamed and has `columns`, the
 * only view that has lost its table and is about such columns.
 */
export async function findRecordView(
  connection: DuckDBConnection,
  table: TableName,
  columns: readonly ColumnInfo[] | null,
): Promise<RecordView | null> {
  const views = await selectRows<{ name: string; isOrphan: boolean }>(
    connection,
    `SELECT view_name AS name, lower(view_name) NOT IN (
         SELECT lower(schema_name || '.' || table_name) FROM duckdb_tables() WHERE database_name = $1) AS "isOrphan"
     FROM duckdb_views() WHERE database_name = $1 AND schema_name = '${SCHEMA}'`,
    [table.catalog],
  );
  const named = views.find(({ name }) => sameName(name, viewNameOf(table)));
  if (named) return read(connection, table.catalog, named.name);
  if (!columns) return null;

  const fitting: RecordView[] = [];
  for (const { name } of views.filter(({ isOrphan }) => isOrphan)) {
    const view = await read(connection, table.catalog, name);
    const recorded = view?.record.state?.columns ?? [];
    const fits = columns.every((column) => findColumn(recorded, column.name)?.type === column.type);
    if (view && fits && recorded.length === columns.length) fitting.push(view);
  }
  return fitting.length === 1 ? fitting[0] : null;
}

/** Call it inside the transaction. `before` is the view that findRecordView gave. */
export async function writeRecordView(
  connection: DuckDBConnection,
  table: TableName,
  record: TableRecord,
  before: RecordView | null,
): Promise<void> {
  const { catalog } = table;
  if (before) await connection.run(`DROP VIEW ${viewSql(catalog, before.name)}`);
  await connection.run(`CREATE SCHEMA IF NOT EXISTS ${quoteName(catalog)}.${SCHEMA};
    CREATE OR REPLACE VIEW ${viewSql(catalog, viewNameOf(table))} AS SELECT ${quoteText(formatRecord(record))} AS record`);
}

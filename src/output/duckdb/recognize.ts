import type { DuckDBConnection } from '@duckdb/node-api';
import { countRows, selectRows } from '../../db/query.js';
import { quoteTable, sameTable, type TableName } from '../../db/quote.js';
import { type ColumnInfo, describeColumns, sameColumns } from '../../db/tables.js';
import { checksumColumn, checksumsSql, keySql } from '../../incremental/digests.js';
import { outputColumn, outputRows } from '../../incremental/relation.js';
import { columnsOf } from '../../nlp/spec.js';
import { isBookkeeping, isElsewhere, type OutputRecord, readOutputRecords } from './bookkeeping.js';
import { readChecksums } from './checksums.js';

/** Tells our table from one that a user made later under the same name. It follows a table that is renamed. */
export const OUR_COMMENT = 'Made by enrich';

const SAMPLE_ROWS = 100;

type Listed = TableName & { readonly comment: string | null; readonly columnCount: number };

export interface Recognition {
  /** The record of the table at the output's place, if enrich made it. It may be under an earlier name. */
  readonly record: OutputRecord | null;
  /** The record under the output's name if there is no such table, and what that is called now, if it still exists. */
  readonly left: { readonly record: OutputRecord; readonly renamedTo: TableName | null } | null;
}

function listTables(connection: DuckDBConnection, catalog: string): Promise<Listed[]> {
  return selectRows(
    connection,
    `SELECT database_name AS catalog, schema_name AS schema, table_name AS name, comment, column_count::INTEGER AS "columnCount"
     FROM duckdb_tables() WHERE database_name = $1 ORDER BY ALL`,
    [catalog],
  );
}

/** How many of a table's first rows have the values that a record's checksums say. */
async function countFitting(
  connection: DuckDBConnection,
  record: OutputRecord,
  table: Listed,
  columns: readonly ColumnInfo[],
): Promise<number> {
  const has = (wanted: string): boolean => columns.some(({ name }) => name === wanted);
  const { roles, pipeline } = record.state;
  const names = columnsOf(pipeline).filter(has);
  const checksums =
    has(roles.text) && names.length > 0 && (await readChecksums(connection, record, table, columns));
  if (!checksums) return 0;
  const sample = `SELECT ${keySql(outputColumn(roles.text))} AS key, ${checksumsSql(names, outputColumn)}
    FROM (FROM ${outputRows(quoteTable(table), columns)} LIMIT ${SAMPLE_ROWS})`;
  const same = ['key', ...names.map(checksumColumn)].join(', ');
  return countRows(connection, `(${sample}) SEMI JOIN ${checksums.where('NOT failed')} USING (${same})`);
}

/** Of these pairs, the first of those that fit best. Without a fitting row, only our comment can tie the two. */
async function bestPair<Pair extends { record: OutputRecord; table: Listed }>(
  connection: DuckDBConnection,
  pairs: readonly Pair[],
): Promise<Pair | undefined> {
  let best: { pair?: Pair; fit: number } = { fit: 0 };
  for (const pair of pairs.filter(({ record, table }) => table.columnCount === record.state.columns.length)) {
    const columns = await describeColumns(connection, quoteTable(pair.table));
    if (!sameColumns(columns, pair.record.state.columns)) continue;
    const byComment = pair.table.comment === OUR_COMMENT ? 0.5 : 0;
    const fit = (await countFitting(connection, pair.record, pair.table, columns)) + byComment;
    if (fit > best.fit) best = { pair, fit };
  }
  return best.pair;
}

/** Works out which record belongs to the output, going by its rows where a table has been renamed. */
export async function recognizeOutput(connection: DuckDBConnection, output: TableName): Promise<Recognition> {
  const records = (await readOutputRecords(connection, output.catalog)).filter(
    ({ table }) => !isElsewhere(table),
  );
  const tables = await listTables(connection, output.catalog);
  const named = records.find(({ table }) => sameTable(table, output));
  const table = tables.find((other) => sameTable(other, output));
  if (!table) {
    if (!named) return { record: null, left: null };
    const unknown = tables.filter(
      (other) => !isBookkeeping(other) && !records.some((record) => sameTable(record.table, other)),
    );
    const pair = await bestPair(
      connection,
      unknown.map((other) => ({ record: named, table: other })),
    );
    return { record: null, left: { record: named, renamedTo: pair?.table ?? null } };
  }

  const columns = await describeColumns(connection, quoteTable(table));
  const orphans = records.filter(
    (record) =>
      sameColumns(columns, record.state.columns) && !tables.some((other) => sameTable(other, record.table)),
  );
  const candidates = orphans.length > 0 ? [...(named ? [named] : []), ...orphans] : [];
  const pair = await bestPair(
    connection,
    candidates.map((record) => ({ record, table })),
  );
  if (pair || !named) return { record: pair?.record ?? null, left: null };
  const isOurs =
    table.comment === OUR_COMMENT ||
    sameColumns(columns, named.state.columns) ||
    (table.comment !== null && (await countFitting(connection, named, table, columns)) > 0);
  return { record: isOurs ? named : null, left: null };
}

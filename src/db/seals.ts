import type { DuckDBConnection } from '@duckdb/node-api';
import { selectRows } from './query.js';
import { quoteName, quoteText } from './quote.js';
import type { ColumnInfo, Table } from './tables.js';

/** A checksum that ties computed values to their text. A row is reused only if its seal is on record. */
export function sealSql(key: string, values: readonly string[]): string {
  return `hash(${[key, ...values.flatMap((value) => [value, `${value} IS NULL`])].join(', ')})`;
}

export async function hashProbe(connection: DuckDBConnection): Promise<string> {
  const sql = `SELECT hash(md5_number(''), 'longer than twelve bytes', 0.5::DOUBLE, [{a: 'b', c: 1}], NULL::VARCHAR[])::VARCHAR AS probe`;
  return (await selectRows<{ probe: string }>(connection, sql))[0].probe;
}

/**
 * A quick proof that a table has not changed, which spares reading its lists to check the seals.
 * It covers the scalar columns and each row's place, and for the lists it relies on their blocks:
 * DuckDB changes a list by deleting its row and appending it again. Null while changes are only in the log.
 */
export async function stampOf(
  connection: DuckDBConnection,
  table: Table,
  columns: readonly ColumnInfo[],
): Promise<string | null> {
  const scalars = columns.filter(({ type }) => !type.endsWith('[]')).map(({ name }) => quoteName(name));
  const [{ stamp }] = await selectRows<{ stamp: string | null }>(
    connection,
    `SELECT CASE WHEN bool_and(persistent AND NOT has_updates) THEN concat_ws(':',
       sum(hash(row_group_id, column_path, segment_id, start, count, compression, block_id, block_offset)),
       (SELECT sum(hash(rowid, ${scalars.join(', ')})) FROM ${table.sql})) END AS stamp
     FROM pragma_storage_info(${quoteText(table.sql)})`,
  );
  return stamp;
}

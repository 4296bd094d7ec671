import type { DuckDBConnection } from '@duckdb/node-api';
import { selectNumbers } from '../db/query.js';
import { type ColumnName, COLUMNS } from '../nlp/columns.js';
import { sqlType } from '../nlp/value-types.js';
import { checksumColumn, type Checksums, checksumSql } from './digests.js';
import type { Snapshot } from './snapshot.js';

/**
 * How many of the source's rows have NULL columns because their language has no model. The checksums tell,
 * of the rows that were `written` and of those `kept` as they were. It is 0 if no column could show it.
 */
export async function countWithoutModel(
  connection: DuckDBConnection,
  snapshot: Snapshot,
  columns: readonly ColumnName[],
  { written, kept }: Partial<Record<'written' | 'kept', Checksums | null>>,
): Promise<number> {
  const column = columns.find((name) => !COLUMNS[name].mayBeNull);
  if (!column) return 0;
  const ofNull = checksumSql(`NULL::${sqlType(COLUMNS[column].type)}`);
  const keys = [written, kept].flatMap((checksums) =>
    checksums
      ? `SELECT key FROM ${checksums} WHERE key != 0 AND NOT failed AND ${checksumColumn(column)} = ${ofNull}`
      : [],
  );
  if (keys.length === 0) return 0;
  const { count } = await selectNumbers<'count'>(
    connection,
    `SELECT count(*) AS count FROM ${snapshot.rows} SEMI JOIN (${keys.join(' UNION ALL ')}) USING (key)`,
  );
  return count;
}

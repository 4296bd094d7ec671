import type { DuckDBConnection } from '@duckdb/node-api';
import { selectNumbers, selectRows } from '../../db/query.js';
import type { TableName } from '../../db/quote.js';
import { EnrichError, messageOf } from '../../errors.js';

export interface Index {
  readonly name: string;
  readonly sql: string;
  readonly comment: string | null;
  readonly unique: boolean;
}

const OF_TABLE = 'database_name = $1 AND schema_name = $2 AND table_name = $3';

/** The indexes that CREATE INDEX has made on a table. */
export async function readIndexes(connection: DuckDBConnection, table: TableName): Promise<Index[]> {
  const names = [table.catalog, table.schema, table.name];
  try {
    const sql = `SELECT index_name AS name, sql, comment, is_unique AS "unique" FROM duckdb_indexes() WHERE ${OF_TABLE}`;
    return await selectRows<Index>(connection, sql, names);
  } catch (error) {
    // DuckDB lists the indexes of all databases first, and fails on those of an attached MySQL.
    if (!messageOf(error).startsWith('Catalog Error')) throw error;
  }
  const { others } = await selectNumbers<'others'>(
    connection,
    `SELECT index_count - (SELECT count(*) FROM duckdb_constraints()
       WHERE ${OF_TABLE} AND constraint_type IN ('PRIMARY KEY', 'UNIQUE', 'FOREIGN KEY')) AS others
     FROM duckdb_tables() WHERE ${OF_TABLE}`,
    names,
  );
  if (others <= 0) return [];
  throw new EnrichError(
    'failed',
    `DuckDB cannot list the indexes of ${table.name}, as happens while MySQL is attached. In the --init file, copy the source to a TEMP table and DETACH its database.`,
  );
}

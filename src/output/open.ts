import { describeCatalog, resolveTarget } from '../db/tables.js';
import { EnrichError } from '../errors.js';
import type { Destination, OutputRequest } from './destination.js';
import { openTable } from './duckdb/table.js';
import { openFile } from './file/file.js';
import { JSON_LINES } from './file/json-lines.js';
import { PARQUET } from './file/parquet.js';
import { fileFormatOf } from './names.js';
import { DuckLakeTable } from './warehouse/ducklake/table.js';
import { PostgresTable } from './warehouse/postgres/table.js';
import { openWarehouse } from './warehouse/warehouse.js';

/** The destination that `--out` names. Throws if nothing can be written there. */
export async function openDestination(request: OutputRequest): Promise<Destination> {
  const format = fileFormatOf(request.out);
  if (format) return openFile(request, { parquet: PARQUET, jsonl: JSON_LINES }[format]);

  const { connection, settings } = request.database;
  const output = await settings.asUser(() => resolveTarget(connection, request.out));
  const { type } = await describeCatalog(connection, output.catalog);
  if (type === 'duckdb') return openTable(request, output);
  if (type === 'postgres') return openWarehouse(request, output, await PostgresTable.open(request, output));
  if (type === 'ducklake')
    return openWarehouse(request, output, new DuckLakeTable(request.database, output, request.run.runId));
  throw new EnrichError(
    'usage',
    `${output.label} is in a ${type} database. The output must be in DuckDB, PostgreSQL or DuckLake, or a .parquet or .jsonl file.`,
  );
}

import { selectRows } from '../db/query.js';
import { sameName } from '../db/quote.js';
import { describeCatalog, resolveTarget } from '../db/tables.js';
import { EnrichError } from '../errors.js';
import type { Destination, OutputRequest, OutputTable } from './destination.js';
import { openTable } from './duckdb/table.js';
import { openFile } from './file/file.js';
import { JSON_LINES } from './file/json-lines.js';
import { PARQUET } from './file/parquet.js';
import { fileFormatOf } from './names.js';
import { DuckLakeTable } from './warehouse/ducklake/table.js';
import { PostgresTable } from './warehouse/postgres/table.js';
import { openWarehouse } from './warehouse/warehouse.js';

function unsupported(label: string, type: string): EnrichError {
  return new EnrichError(
    'usage',
    `${label} is in a ${type} database. The output must be in DuckDB, PostgreSQL or DuckLake, or a .parquet or .jsonl file. ` +
      'Write one of those, and copy it from there.',
  );
}

/** The table that `--out` names. Its first word may be a database that cannot hold an output, whatever follows. */
async function resolveOutput({ database, out, warn }: OutputRequest): Promise<OutputTable> {
  const { connection, settings } = database;
  const others = await selectRows<Record<'name' | 'type', string>>(
    connection,
    `SELECT database_name AS name, type FROM duckdb_databases() WHERE type NOT IN ('duckdb', 'postgres', 'ducklake')`,
  );
  const other = others.find(({ name }) => sameName(name, out.split('.')[0].replaceAll('"', '')));
  const output = await settings
    .asUser(() => resolveTarget(connection, out))
    .catch((error: unknown) => {
      throw other && error instanceof EnrichError ? unsupported(out, other.type) : error;
    });
  // A Delta table is attached as a database, so its name alone looks like a table's.
  if (other?.type === 'delta' && other.name !== output.catalog && !output.exists)
    warn(
      `${output.label} is a new table in ${output.catalog}, and not the attached Delta table, which enrich cannot write.`,
    );
  return output;
}

/** The destination that `--out` names. Throws if nothing can be written there. */
export async function openDestination(request: OutputRequest): Promise<Destination> {
  const format = fileFormatOf(request.out);
  if (format) return openFile(request, { parquet: PARQUET, jsonl: JSON_LINES }[format]);

  const output = await resolveOutput(request);
  const { type } = await describeCatalog(request.database.connection, output.catalog);
  if (type === 'duckdb') return openTable(request, output);
  if (type === 'postgres') return openWarehouse(request, output, await PostgresTable.open(request, output));
  if (type === 'ducklake')
    return openWarehouse(request, output, new DuckLakeTable(request.database, output, request.run.runId));
  throw unsupported(output.label, type);
}

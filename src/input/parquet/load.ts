import { resolve } from 'node:path';
import type { DuckDBConnection } from '@duckdb/node-api';
import { isOutOfMemory } from '../../db/failures.js';
import { selectNumbers, selectRows } from '../../db/query.js';
import { quoteName, quotePath, quoteTable, quoteText, type TableName } from '../../db/quote.js';
import { withholdValues } from '../../db/withhold.js';
import { messageOf } from '../../errors.js';
import { cleanName, nameKey } from '../header.js';
import { type AddedColumns, unlessAmong } from '../path-columns.js';
import { excerpt, fileError, printable } from '../source.js';
import { tableKind } from '../staging-table.js';
import { claimName } from '../table-reader.js';

export interface ParquetFile {
  readonly path: string;
  /** Where its unpacked bytes are. */
  readonly location: string;
}

interface Part extends ParquetFile {
  readonly scan: string;
  readonly columns: readonly { stored: string; name: string; type: string }[];
}

async function naming<T>(path: string, work: Promise<T>): Promise<T> {
  try {
    return await work;
  } catch (error) {
    if (isOutOfMemory(error)) throw error;
    const cause = printable(withholdValues(messageOf(error), []).split('\n')[0].slice(0, 300));
    throw fileError(path, null, `cannot be read as Parquet (${cause}). Copy or export the file again.`);
  }
}

async function describe(connection: DuckDBConnection, file: ParquetFile): Promise<Part> {
  // DuckDB would take g[1].parquet as a pattern, and a folder named text=x as the column `text`.
  const scan = `read_parquet(${quotePath(resolve(file.location))}, hive_partitioning = false)`;
  const rows = await naming(
    file.path,
    selectRows<{ column_name: string; column_type: string }>(connection, `DESCRIBE FROM ${scan}`),
  );
  const taken = new Set<string>();
  const columns = rows.map(({ column_name: stored, column_type: type }, at) => {
    return { stored, type, name: claimName(cleanName(stored) || `column${at + 1}`, taken) };
  });
  return { ...file, scan, columns };
}

const SIGNED = ['TINYINT', 'SMALLINT', 'INTEGER', 'BIGINT'];

/** A type that holds the values of both unchanged. DuckDB's own choice would round a BIGINT to a DOUBLE. */
function commonType(a: string, b: string): string {
  if (a === b || b === '"NULL"') return a;
  if (a === '"NULL"') return b;
  return SIGNED.includes(a) && SIGNED.includes(b) ? 'BIGINT' : 'VARCHAR';
}

/** Creates the table from Parquet files, keeping their types, and gives each file's column names. */
export async function loadParquet(
  connection: DuckDBConnection,
  table: TableName,
  files: readonly ParquetFile[],
  added: AddedColumns,
  warn: (path: string, message: string) => void,
  signal?: AbortSignal,
): Promise<{ rows: number; columns: Map<string, string[]> }> {
  const parts: Part[] = [];
  const columns = new Map<string, { name: string; type: string }>();
  for (const file of files) {
    signal?.throwIfAborted();
    const part = await describe(connection, file);
    parts.push(part);
    for (const { name, type } of part.columns) {
      const known = columns.get(nameKey(name)) ?? { name, type };
      const common = commonType(known.type, type);
      if (common === 'VARCHAR' && known.type !== type) {
        warn(file.path, `${excerpt(name)} has another type than in an earlier file, so it is read as text.`);
      }
      columns.set(nameKey(name), { name: known.name, type: common });
    }
  }

  const target = quoteTable(table);
  const fromPath = unlessAmong(added.fromPath, columns.keys());
  const place = added.place === undefined ? [] : [{ name: added.place, type: 'VARCHAR' }];
  const definitions = [...columns.values(), ...fromPath, ...place].map(
    ({ name, type }) => `${quoteName(name)} ${type}`,
  );
  await connection.run(`CREATE ${tableKind(table)} ${target} (${definitions.join()})`);
  for (const { path, scan, columns: own } of parts) {
    signal?.throwIfAborted();
    const select = own.map(
      ({ stored, name }) => `${quoteName(stored)} AS ${quoteName(columns.get(nameKey(name))!.name)}`,
    );
    for (const column of fromPath) {
      const value = column.valueIn(path);
      if (value !== null) select.push(`${quoteText(value)} AS ${quoteName(column.name)}`);
    }
    for (const { name } of place)
      select.push(`${quoteText(`${printable(path)}, row `)} || row_number() OVER () AS ${quoteName(name)}`);
    await naming(path, connection.run(`INSERT INTO ${target} BY NAME SELECT ${select.join()} FROM ${scan}`));
  }
  const { rows } = await selectNumbers<'rows'>(connection, `SELECT count(*) AS rows FROM ${target}`);
  return { rows, columns: new Map(parts.map((part) => [part.path, part.columns.map(({ name }) => name)])) };
}

import { resolve } from 'node:path';
import type { DuckDBConnection, DuckDBResultReader } from '@duckdb/node-api';
import { isOutOfMemory } from '../../db/failures.js';
import { selectNumbers, selectRows } from '../../db/query.js';
import { quoteName, quotePath, quoteTable, quoteText, type TableName } from '../../db/quote.js';
import { withholdValues } from '../../db/withhold.js';
import { messageOf } from '../../errors.js';
import { cleanName, nameKey } from '../header.js';
import { type AddedColumns, unlessAmong } from '../path-columns.js';
import { fileError, printable } from '../source.js';
import { tableKind } from '../staging-table.js';
import { claimName } from '../table-reader.js';
import { type CommonType, commonType, type Inspector, type Values } from './common-type.js';

export interface ParquetFile {
  readonly path: string;
  /** Where its unpacked bytes are. */
  readonly location: string;
}

interface Column {
  readonly stored: string;
  readonly name: string;
  readonly type: string;
}

interface Part extends ParquetFile {
  readonly scan: string;
  readonly columns: readonly Column[];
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

/** A column of one file. */
interface Occurrence {
  readonly part: Part;
  readonly column: Column;
}

/** Only where the files disagree are their values looked at. */
async function typeOf(
  connection: DuckDBConnection,
  occurrences: readonly Occurrence[],
  warn: Inspector['warn'],
  signal?: AbortSignal,
): Promise<CommonType> {
  const { name, type } = occurrences[0].column;
  if (occurrences.every(({ column }) => column.type === type))
    return { sql: type, convert: (_, value) => value };
  const ask = (path: string, sql: string): Promise<DuckDBResultReader> => {
    signal?.throwIfAborted();
    return naming(path, connection.runAndReadAll(sql));
  };
  const all: Values[] = [];
  for (const { part, column } of occurrences) {
    const query = `SELECT row_number() OVER () AS n, ${quoteName(column.stored)} AS v FROM ${part.scan}`;
    all.push({ path: part.path, query, type: (await ask(part.path, `${query} LIMIT 0`)).columnType(1) });
  }
  return commonType(name, all, {
    warn,
    async rowWhere({ path, query }, condition) {
      const [row] = (await ask(path, `SELECT n FROM (${query}) WHERE ${condition} LIMIT 1`)).getRows();
      return row && Number(row[0]);
    },
  });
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
  const occurrences = new Map<string, Occurrence[]>();
  for (const file of files) {
    signal?.throwIfAborted();
    const part = await describe(connection, file);
    parts.push(part);
    for (const column of part.columns) {
      const known = occurrences.get(nameKey(column.name)) ?? [];
      occurrences.set(nameKey(column.name), known);
      known.push({ part, column });
    }
  }
  const columns = new Map<string, { name: string; type: string; convert: CommonType['convert'] }>();
  for (const [key, all] of occurrences) {
    const { sql, convert } = await typeOf(connection, all, warn, signal);
    columns.set(key, { name: all[0].column.name, type: sql, convert });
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
    const select = own.map(({ stored, name }) => {
      const column = columns.get(nameKey(name))!;
      return `${column.convert(path, `file.${quoteName(stored)}`)} AS ${quoteName(column.name)}`;
    });
    for (const column of fromPath) {
      const value = column.valueIn(path);
      if (value !== null) select.push(`${quoteText(value)} AS ${quoteName(column.name)}`);
    }
    for (const { name } of place)
      select.push(`${quoteText(`${printable(path)}, row `)} || row_number() OVER () AS ${quoteName(name)}`);
    await naming(
      path,
      connection.run(`INSERT INTO ${target} BY NAME SELECT ${select.join()} FROM ${scan} AS file`),
    );
  }
  const { rows } = await selectNumbers<'rows'>(connection, `SELECT count(*) AS rows FROM ${target}`);
  return { rows, columns: new Map(parts.map((part) => [part.path, part.columns.map(({ name }) => name)])) };
}

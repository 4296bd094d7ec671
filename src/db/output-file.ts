import { createReadStream, createWriteStream } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { pipeline } from 'node:stream/promises';
import type { DuckDBConnection } from '@duckdb/node-api';
import { COLUMN_NAMES, COLUMNS, DEFAULT_COLUMNS } from '../nlp/columns.js';
import type { ValueType } from '../nlp/value-types.js';
import type { Sink } from './page-store.js';
import { selectNumbers } from './query.js';
import { quoteName, quoteText } from './quote.js';
import type { ColumnInfo } from './tables.js';

export interface FileWriter {
  readonly sink: Sink;
  /** Completes the file. */
  finish(): Promise<void>;
}

const PART_OPTIONS = 'FORMAT parquet, COMPRESSION uncompressed, DICTIONARY_SIZE_LIMIT 0';
const MARK = 'enrich';
const ROW_GROUP_TEXT_BYTES = 4_000_000;

/** DuckDB takes a path for a pattern. */
function literalPath(path: string): string {
  return quoteText(path.replace(/[*?[]/g, '[$&]'));
}

/** Parquet has no 128-bit integers, and DuckDB would round such ids to doubles. */
function parquetType(type: string): string {
  return /^U?HUGEINT$/.test(type) ? 'VARCHAR' : type;
}

/**
 * A Parquet file cannot be appended to, so each page goes to a part, and the parts are joined at the
 * end. From a table, DuckDB would copy 2,048 rows at once, however long they are.
 */
export async function parquetWriter(
  connection: DuckDBConnection,
  path: string,
  columns: readonly ColumnInfo[],
  bytesPerRow: number,
): Promise<FileWriter> {
  const parts: string[] = [];
  const typed = columns.map(
    ({ name, type }) => `${quoteName(name)}::${parquetType(type)} AS ${quoteName(name)}`,
  );
  const sink: Sink = async (query, parameters) => {
    const part = `${path}.${parts.length}`;
    await connection.run(
      `COPY (SELECT ${typed.join(', ')} FROM (${query})) TO ${quoteText(part)} (${PART_OPTIONS})`,
      parameters,
    );
    parts.push(literalPath(part));
  };
  // An empty first part gives the file its columns even if there are no rows.
  await sink(`SELECT ${columns.map(({ name }) => `NULL AS ${quoteName(name)}`).join(', ')} LIMIT 0`, []);
  const groupRows = Math.min(Math.ceil(ROW_GROUP_TEXT_BYTES / (bytesPerRow || 1)), 122_880);
  return {
    sink,
    async finish(): Promise<void> {
      await connection.run(`COPY (FROM read_parquet([${parts.join(', ')}], hive_partitioning = false)) TO ${quoteText(path)}
        (FORMAT parquet, ROW_GROUP_SIZE ${groupRows}, DICTIONARY_SIZE_LIMIT 65536, KV_METADATA {${MARK}: '1'})`);
    },
  };
}

export async function jsonlWriter(connection: DuckDBConnection, path: string): Promise<FileWriter> {
  const part = `${path}.part`;
  await writeFile(path, '');
  return {
    async sink(query, parameters): Promise<void> {
      await connection.run(`COPY (${query}) TO ${quoteText(part)} (FORMAT json)`, parameters);
      await pipeline(
        createReadStream(part, { highWaterMark: 1 << 20 }),
        createWriteStream(path, { flags: 'a' }),
      );
    },
    finish: () => Promise.resolve(),
  };
}

/** How many rows a Parquet file has, if enrich wrote it; otherwise null. */
export async function rowsOfOurParquet(connection: DuckDBConnection, path: string): Promise<number | null> {
  const sql = `SELECT (SELECT count(*) FROM parquet_kv_metadata(${literalPath(path)}) WHERE key = '${MARK}') AS marks,
    (SELECT num_rows FROM parquet_file_metadata(${literalPath(path)})) AS rows`;
  const found = await selectNumbers<'marks' | 'rows'>(connection, sql).catch(() => null);
  return found?.marks ? found.rows : null;
}

function hasType(value: unknown, type: ValueType): boolean {
  if (value === null) return true;
  if (typeof type === 'string') return typeof value === (type === 'VARCHAR' ? 'string' : 'number');
  if ('nullable' in type) return hasType(value, type.nullable);
  if ('list' in type) return Array.isArray(value) && value.every((item) => hasType(item, type.list));
  const fields = value as Record<string, unknown>;
  return Object.entries(type.struct).every(([name, field]) => hasType(fields[name], field));
}

/**
 * JSON Lines have no place for a mark, and people's own files have keys such as `sentiment` too. So a
 * row must have all the default columns or just the keys `expected`, and be typed and spaced as ours are.
 */
function isOurRow(line: string, expected: readonly string[]): boolean {
  const row = JSON.parse(line) as Record<string, unknown>;
  const keys = Object.keys(row);
  const sameKeys = keys.length === expected.length && expected.every((name) => keys.includes(name));
  const last = COLUMN_NAMES.find((name) => name === keys.at(-1));
  if (!last || !(sameKeys || DEFAULT_COLUMNS.every((name) => keys.includes(name)))) return false;
  // A whole number is a label: DuckDB writes a double with a point.
  const spelling = COLUMNS[last].type === 'DOUBLE' ? '(null|[-0-9]+[.e][-.e0-9]+)}$' : '[^ ]';
  return hasType(row[last], COLUMNS[last].type) && new RegExp(`,"${last}":${spelling}`).test(line);
}

/** How many lines a JSON Lines file has, if it is empty or its first row is one of ours; otherwise null. */
export async function rowsOfOurJsonl(path: string, expectedKeys: readonly string[]): Promise<number | null> {
  const firstLine: Buffer[] = [];
  let lines = 0;
  for await (const chunk of createReadStream(path) as AsyncIterable<Buffer>) {
    if (lines === 0) firstLine.push(chunk);
    for (let at = chunk.indexOf('\n'); at >= 0; at = chunk.indexOf('\n', at + 1)) lines++;
  }
  if (firstLine.length === 0) return 0;
  try {
    return isOurRow(Buffer.concat(firstLine).toString().split('\n', 1)[0], expectedKeys) ? lines : null;
  } catch {
    return null;
  }
}

/** The existing files that a path or a pattern in a query stands for. */
export async function filesMatching(connection: DuckDBConnection, pattern: string): Promise<string[]> {
  const result = await connection.runAndReadAll('SELECT file FROM glob($1)', [pattern]).catch(() => null);
  return (result?.getColumns()[0] ?? []) as string[];
}

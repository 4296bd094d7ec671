import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { deflateRawSync, gzipSync } from 'node:zlib';
import { onTestFinished } from 'vitest';
import { openDatabase } from '../../src/db/open.js';
import { loadFiles, type LoadOptions } from '../../src/input/files.js';
import { scratchFolder } from '../support/command.js';

type Options = Omit<LoadOptions, 'table'>;

export const TABLE = { catalog: 'temp', schema: 'main', name: 'staged' };

export function folderWith(files: Record<string, string | Buffer>) {
  const folder = scratchFolder();
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

export async function connect() {
  const database = await openDatabase(':memory:', { otherFiles: [], warn: () => undefined });
  onTestFinished(() => database.close());
  return database.connection;
}

/** The bytes of a Parquet file with the query's rows. */
export async function parquet(query: string) {
  const path = join(scratchFolder(), 'made.parquet');
  await (await connect()).run(`COPY (${query}) TO '${path}' (ROW_GROUP_SIZE 2048)`);
  return readFileSync(path);
}

/** What loading gives, with the table's names and rows. Warnings come without the folder. */
export async function loadFrom(folder: string, patterns: string[], options: Options = {}) {
  const connection = await connect();
  const paths = patterns.map((pattern) => join(folder, pattern));
  const loaded = await loadFiles(connection, paths, { ...options, table: TABLE });
  const result = await connection.runAndReadAll('FROM staged');
  return {
    ...loaded,
    count: loaded.rows,
    names: result.columnNames(),
    types: result.columnTypes().map(String),
    rows: result.getRowsJS(),
    warnings: loaded.warnings.map((warning) => warning.replaceAll(`${folder}/`, '')),
  };
}

export function load(name: string, content: string | Buffer, options: Options = {}) {
  return loadFrom(folderWith({ [name]: content }), [name], options);
}

export function utf16(text: string, order: 'le' | 'be') {
  const bytes = Buffer.from(text, 'utf16le');
  return order === 'le' ? bytes : bytes.swap16();
}

/** Each character as the byte of its code. */
export function bytes(text: string) {
  return Buffer.from(text, 'latin1');
}

/** A zip file. `declared` gives parts a size other than their own. */
export function zip(parts: Record<string, string>, declared: Record<string, number> = {}) {
  const numbers = (...values: number[]) => Buffer.from(Uint32Array.from(values).buffer);
  const [body, directory]: Buffer[][] = [[], []];
  for (const [name, content] of Object.entries(parts)) {
    const packed = deflateRawSync(content);
    const checksum = gzipSync(content).subarray(-8).readUInt32LE();
    const size = declared[name] ?? Buffer.byteLength(content);
    const shared = Buffer.concat([
      bytes('\x14\0\0\0\x08\0'),
      numbers(0, checksum, packed.length, size, name.length),
    ]);
    const offset = Buffer.concat(body).length;
    directory.push(bytes('PK\x01\x02\x14\0'), shared, Buffer.alloc(10), numbers(offset), bytes(name));
    body.push(bytes('PK\x03\x04'), shared, bytes(name), packed);
  }
  const [start, list] = [Buffer.concat(body), Buffer.concat(directory)];
  const end = numbers(0x06054b50, 0, Object.keys(parts).length * 0x10001, list.length, start.length);
  return Buffer.concat([start, list, end, Buffer.alloc(2)]);
}

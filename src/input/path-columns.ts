import { dirname, sep } from 'node:path';
import { cleanName, nameKey } from './header.js';
import type { Cell } from './source.js';

/** A column whose value comes from a file's path, and so is the same in all its rows. */
export interface PathColumn {
  readonly name: string;
  readonly isPartition: boolean;
  /** The type that spells every value as the folders do. */
  readonly type: 'VARCHAR' | 'BIGINT' | 'DATE';
  valueIn(path: string): Cell;
}

const NULL_PARTITION = '__HIVE_DEFAULT_PARTITION__';

/** A percent sign that starts no character stays, as in a folder `discount=10%`. */
function urlDecoded(text: string): string {
  return text.replace(/(?:%[\da-f]{2})+/gi, (escapes) => {
    try {
      return decodeURIComponent(escapes);
    } catch {
      return escapes;
    }
  });
}

/** The folders such as `year=2024` above a file, outermost first. */
function partitionsOf(path: string): { name: string; value: Cell }[] {
  return dirname(path)
    .split(sep)
    .flatMap((folder) => {
      const [, key = '', value] = /^([^=]+)=(.*)$/s.exec(folder) ?? [];
      const name = cleanName(urlDecoded(key));
      return name ? { name, value: value === NULL_PARTITION ? null : urlDecoded(value) } : [];
    });
}

function isBigint(text: string): boolean {
  return /^(0|-?[1-9]\d*)$/.test(text) && BigInt.asIntN(64, BigInt(text)) === BigInt(text);
}

function isDate(text: string): boolean {
  return /^(?!0000)\d{4}-\d\d-\d\d$/.test(text) && new Date(text).toJSON()?.startsWith(text) === true;
}

function typeOf(cells: Iterable<Cell>): PathColumn['type'] {
  const values = [...cells].filter((cell) => cell !== null);
  if (values.length === 0) return 'VARCHAR';
  return values.every(isBigint) ? 'BIGINT' : values.every(isDate) ? 'DATE' : 'VARCHAR';
}

/** The Hive partition columns of these files, then `filename`. Of two folders with one key, the inner counts. */
export function pathColumnsOf(paths: readonly string[]): PathColumn[] {
  const partitions = new Map<string, { name: string; values: Map<string, Cell> }>();
  for (const path of paths) {
    for (const { name, value } of partitionsOf(path)) {
      const partition = partitions.get(nameKey(name)) ?? { name, values: new Map<string, Cell>() };
      partitions.set(nameKey(name), partition);
      partition.values.set(path, value);
    }
  }
  const columns = [...partitions.values()].map(({ name, values }): PathColumn => {
    const type = typeOf(values.values());
    return { name, isPartition: true, type, valueIn: (path) => values.get(path) ?? null };
  });
  if (partitions.has('filename')) return columns;
  return [...columns, { name: 'filename', isPartition: false, type: 'VARCHAR', valueIn: (path) => path }];
}

/** A column that the files have wins over one from their paths. */
export function unlessAmong(columns: readonly PathColumn[], names: Iterable<string>): PathColumn[] {
  const taken = new Set([...names].map(nameKey));
  return columns.filter(({ name }) => !taken.has(nameKey(name)));
}

/** The columns that a table gets after those of its files. */
export interface AddedColumns {
  readonly fromPath: readonly PathColumn[];
  /** The name of the column that says where each row came from. */
  readonly place: string | undefined;
}

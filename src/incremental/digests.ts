// A row is compared by three MD5 digests, `id`, `key` and `kept`, and its computed values by their checksums.
import { quoteName } from '../db/quote.js';
import type { ColumnName } from '../nlp/columns.js';
import { Relation } from './relation.js';

/** Which of the source's columns play which part. Without `id`, rows are numbered. */
export interface Roles {
  readonly id: readonly string[];
  readonly text: string;
  readonly keep: readonly string[];
}

export const DIGESTS = ['id', 'key', 'kept'] as const;
export type Digest = (typeof DIGESTS)[number];

/**
 * What a run wrote: for each row of the output its digests, whether it `failed`, and a checksumColumn for each
 * computed column. Values are reused only if they are found here under their text's key.
 */
export type Checksums = Relation<Digest | 'failed'>;

/**
 * What identifies a text; 0 for NULL. DuckDB's faster `hash` is too weak for that. Outside
 * DuckDB a key travels as `hex_key`, which is quick to print and is never parsed.
 */
export function keySql(text: string): string {
  return `coalesce(system.main.md5_number(${text}::VARCHAR), 0)`;
}

/** Compares values exactly: no collation applies, NULL equals NULL, and -0.0 is not 0.0. */
export function digestSql(values: readonly string[]): string {
  if (values.length === 0) return '0::UHUGEINT';
  return keySql(values.length > 1 ? `row(${values.join(', ')})` : values[0]);
}

/** The three digests as a select list. `column` gives the SQL for a column's name. */
export function digestsSql({ id, text, keep }: Roles, column: (name: string) => string): string {
  const key = keySql(column(text));
  return `${digestSql(id.map(column))} AS id, ${key} AS key, ${digestSql(keep.map(column))} AS kept`;
}

/** 64 bits that stand for some digests or checksums together, and can be added up over rows in any order. */
export function fingerprintSql(...parts: readonly string[]): string {
  return `hash(${parts.reduce((all, part) => `hash(${all}, ${part})`)})`;
}

/** A value that differs once a relation has other rows, going by these digests or checksums. */
export function totalSql(relation: Relation<Digest>, ...parts: readonly string[]): string {
  return `(SELECT (count(*), sum(${fingerprintSql(...parts)})) FROM ${relation})`;
}

/** It only has to notice an edit, for which 32 bits are plenty. If DuckDB's `hash` changes, values are computed again. */
export function checksumSql(value: string): string {
  return `(hash(${value}, ${value} IS NULL) >> 32)::UINTEGER`;
}

export function checksumColumn(name: ColumnName): string {
  return quoteName(`checksum.${name}`);
}

/** The rows of a query as the checksums of these computed columns. */
export function checksumsIn(names: readonly ColumnName[], query: string): Checksums {
  return Relation.of([...DIGESTS, 'failed'], query, names.map(checksumColumn));
}

/** A select list of the checksumColumn of each of these columns. */
export function checksumsSql(names: readonly ColumnName[], column: (name: string) => string): string {
  return names.map((name) => `${checksumSql(column(name))} AS ${checksumColumn(name)}`).join(', ');
}

/** One column's share in a row's `checksum`, which is the exclusive or of them all. */
export function shareSql(checksum: string, index: number): string {
  return `hash(${checksum}::BIGINT + ${index * 2 ** 32})`;
}

/** A row's `checksum` over these columns, from a relation that has their checksumColumn. */
export function rowChecksumSql(names: readonly ColumnName[]): string {
  return names
    .map((name, index) => shareSql(checksumColumn(name), index))
    .reduce((a, b) => `xor(${a}, ${b})`);
}

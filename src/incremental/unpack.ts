import type { DuckDBConnection, DuckDBValue } from '@duckdb/node-api';
import { driverOf } from '../db/driver.js';
import { sqlType, type ValueType } from '../nlp/value-types.js';
import { EMPTY, ESCAPE, ITEM_BREAK, NO_LIST, NULL, PART_END, ROW_END } from '../pool/packed.js';

/** Rows in the packed form, and their keys with commas between. A row that failed has an empty key. */
export interface PackedBatch {
  readonly keys: string;
  readonly bytes: Uint8Array;
}

/** SQL for the rows in two parameters: comma-separated keys, and their packed rows. An empty key skips its row. */
export const PACKED_ROWS = `
  SELECT hex_key, packed
  FROM (SELECT unnest(string_split($1, ',')) AS hex_key, unnest(string_split(decode($2), chr(${ROW_END}))) AS packed)
  WHERE hex_key != ''`;

/** The parameters of PACKED_ROWS. */
export function packedParameters(
  connection: DuckDBConnection,
  batches: readonly PackedBatch[],
): DuckDBValue[] {
  return [
    batches.map(({ keys }) => keys).join(),
    driverOf(connection).blobValue(
      batches.length === 1 ? batches[0].bytes : Buffer.concat(batches.map(({ bytes }) => bytes)),
    ),
  ];
}

export function hasEscape({ bytes }: PackedBatch): boolean {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).includes(ESCAPE);
}

/** SQL for the list of parts of a packed row, which is NULL for a row of NULLs. */
export function partsSql(packed: string): string {
  return `string_split(nullif(${packed}, ''), chr(${PART_END}))`;
}

function unescaped(item: string): string {
  let sql = `replace(nullif(${item}, chr(${ESCAPE}) || '${NULL}'), chr(${ESCAPE}) || '${EMPTY}', '')`;
  for (const byte of [ITEM_BREAK, PART_END, ROW_END, ESCAPE]) {
    sql = `replace(${sql}, chr(${ESCAPE}) || '${byte - ESCAPE}', chr(${byte}))`;
  }
  return sql;
}

const NULL_LIST = `chr(${ESCAPE}) || '${NO_LIST}'`;

function itemsOf(part: string, hasEscapes: boolean): string {
  const items = `string_split(${part}, chr(${ITEM_BREAK}))`;
  if (!hasEscapes) return `CASE WHEN ${part} = '' THEN [] ELSE ${items} END`;
  return `CASE WHEN ${part} = '' THEN [] WHEN ${part} = ${NULL_LIST} THEN NULL
    WHEN contains(${part}, chr(${ESCAPE})) THEN list_transform(${items}, lambda item: ${unescaped('item')})
    ELSE ${items} END`;
}

/**
 * SQL for the value of each column, given a row's parts. It undoes RowWriter's `pack`.
 * For rows that are known to have no escape the SQL is much shorter, and DuckDB plans it afresh for each page.
 */
export function unpackSql(types: readonly ValueType[], parts: string, hasEscapes: boolean): string[] {
  let used = 0;
  const nextPart = (): string => `${parts}[${++used}]`;
  return types.map((type) => {
    if (typeof type === 'string' || !('list' in type)) return `${unescaped(nextPart())}::${sqlType(type)}`;
    const item = type.list;
    if (typeof item === 'string' || !('struct' in item))
      return `(${itemsOf(nextPart(), hasEscapes)})::${sqlType(type)}`;
    const fields = Object.keys(item.struct).map(() => itemsOf(nextPart(), hasEscapes));
    return `CASE WHEN ${parts}[${used}] != ${NULL_LIST} THEN list_zip(${fields.join(', ')})::${sqlType(type)} END`;
  });
}

import type { DuckDBType } from '@duckdb/node-api';
import { DuckDBTypeId as Id } from '../../db/driver.js';

/** The digits that each integer type may need. */
const SIGNED = new Map([
  [Id.TINYINT, 3],
  [Id.SMALLINT, 5],
  [Id.INTEGER, 10],
  [Id.BIGINT, 19],
]);
const UNSIGNED = new Map([
  [Id.UTINYINT, 3],
  [Id.USMALLINT, 5],
  [Id.UINTEGER, 10],
  [Id.UBIGINT, 20],
]);
const INTEGERS = new Map([...SIGNED, ...UNSIGNED]);
const FLOATS = [Id.FLOAT, Id.DOUBLE];
const NUMBERS = [...INTEGERS.keys(), ...FLOATS, Id.DECIMAL];
/** Without a zone: to join these with instants would be to guess theirs. */
const MOMENTS = [Id.DATE, Id.TIMESTAMP_S, Id.TIMESTAMP_MS, Id.TIMESTAMP, Id.TIMESTAMP_NS];
const TEXTS = [Id.VARCHAR, Id.BLOB];
const MOST_DECIMAL_DIGITS = 38;

function decimalFor(types: readonly DuckDBType[]): string {
  const scales = types.map((type) => (type.typeId === Id.DECIMAL ? type.scale : 0));
  const wholes = types.map((type) =>
    type.typeId === Id.DECIMAL ? type.width - type.scale : INTEGERS.get(type.typeId)!,
  );
  const scale = Math.max(...new Set(scales));
  return `DECIMAL(${Math.min(Math.max(...new Set(wholes)) + scale, MOST_DECIMAL_DIGITS)}, ${scale})`;
}

/** The types that may hold values of all these differing ones, best first. Whether one does depends on the values. */
export function candidatesFor(types: readonly DuckDBType[]): string[] {
  const areAll = (ids: readonly Id[]): boolean => types.every(({ typeId }) => ids.includes(typeId));
  const hasAny = (ids: readonly Id[]): boolean => types.some(({ typeId }) => ids.includes(typeId));
  if (areAll(MOMENTS)) return hasAny([Id.TIMESTAMP_NS]) ? ['TIMESTAMP_NS', 'TIMESTAMP'] : ['TIMESTAMP'];
  if (!areAll(NUMBERS)) return [];
  // pandas writes a column of integers as doubles once a value is missing.
  if (hasAny(FLOATS)) return ['DOUBLE', 'BIGINT'];
  if (!hasAny([Id.DECIMAL, Id.UBIGINT])) return ['BIGINT'];
  return areAll([...UNSIGNED.keys()]) ? ['UBIGINT'] : [decimalFor(types)];
}

/** Whether these types are all text already, so that reading them as text is no guess. */
export function areTexts(types: readonly DuckDBType[]): boolean {
  return types.every(({ typeId }) => TEXTS.includes(typeId));
}

/** SQL for a value as another type; NULL if it does not fit. */
export function castTo(target: string, type: DuckDBType, value: string): string {
  // By way of its text, the FLOAT 0.1 becomes 0.1 and not 0.10000000149.
  return `TRY_CAST(${value}${type.typeId === Id.FLOAT && target === 'DOUBLE' ? '::VARCHAR' : ''} AS ${target})`;
}

/** An SQL condition: the value would not be the same as the other type. */
export function changesAs(target: string, type: DuckDBType, value: string): string {
  const changes = `TRY_CAST(${castTo(target, type, value)} AS ${type}) IS DISTINCT FROM ${value}`;
  if (target !== 'DOUBLE' || FLOATS.includes(type.typeId)) return changes;
  // Some larger integers fit a double too, but it is written with other digits.
  const most = Number.MAX_SAFE_INTEGER;
  return `${changes} OR ${value}::DOUBLE NOT BETWEEN -${most} AND ${most}`;
}

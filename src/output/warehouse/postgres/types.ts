import { hasNested, leavesOf, type TypeRules } from '../../stored-types.js';

/** The types that come back from PostgreSQL as they went in, with the names that `format_type` gives them. */
const EQUIVALENTS: Readonly<Record<string, string>> = {
  BOOLEAN: 'boolean',
  SMALLINT: 'smallint',
  INTEGER: 'integer',
  BIGINT: 'bigint',
  FLOAT: 'real',
  DOUBLE: 'double precision',
  VARCHAR: 'text',
  BLOB: 'bytea',
  UUID: 'uuid',
  DATE: 'date',
  TIME: 'time without time zone',
  'TIME WITH TIME ZONE': 'time with time zone',
  TIMESTAMP: 'timestamp without time zone',
  'TIMESTAMP WITH TIME ZONE': 'timestamp with time zone',
  INTERVAL: 'interval',
};

const WIDENED: Readonly<Record<string, string>> = {
  TINYINT: 'SMALLINT',
  UTINYINT: 'SMALLINT',
  USMALLINT: 'INTEGER',
  UINTEGER: 'BIGINT',
  UBIGINT: 'DECIMAL(20,0)',
  TIMESTAMP_S: 'TIMESTAMP',
  TIMESTAMP_MS: 'TIMESTAMP',
  TIMESTAMP_NS: 'TIMESTAMP',
  TIME_NS: 'TIME',
  VARIANT: 'JSON',
};

/** DuckDB reads a number in JSON as a double. */
const MOST_JSON_DIGITS = 15;

export const isJson = (type: string): boolean => type === 'JSON' || /\]\[\d*\]$|^(STRUCT|MAP)\(/.test(type);

function storedLeaf(type: string, within: string): string {
  const wide = WIDENED[type] ?? type;
  const digits = Number(/^DECIMAL\((\d+)/.exec(wide)?.[1]);
  if (wide === 'JSON') return type === within ? wide : 'VARCHAR';
  if ((wide === 'BLOB' && type !== within) || (isJson(within) && digits > MOST_JSON_DIGITS)) return 'VARCHAR';
  return wide in EQUIVALENTS || digits > 0 ? wide : 'VARCHAR';
}

const NANOSECONDS = /:\d\d\.\d{7}/.source;

export const POSTGRES_TYPES: TypeRules = {
  name: 'PostgreSQL',
  leaf: storedLeaf,
  partial: { TIMESTAMP_NS: NANOSECONDS, TIME_NS: NANOSECONDS },
  refusesNul: true,
};

/** PostgreSQL's type for one that POSTGRES_TYPES gives. `jsonb` would reorder keys where their order is data. */
export function postgresType(type: string): string {
  if (isJson(type)) return type === 'JSON' || hasNested(type, 'MAP') ? 'json' : 'jsonb';
  const [leaf] = leavesOf(type);
  return (EQUIVALENTS[leaf] ?? leaf.replace('DECIMAL', 'numeric')) + type.slice(leaf.length);
}

/** SQL for a value as it is sent. JSON has no word for NaN or infinity, so they become strings, as in PostgreSQL. */
export function encoded(value: string, type: string): string {
  if (!isJson(type) || type === 'JSON') return value;
  const json = `to_json(${value})::VARCHAR`;
  if (!leavesOf(type).some((leaf) => leaf === 'DOUBLE' || leaf === 'FLOAT')) return json;
  return `regexp_replace(${json}, '"((?:[^"\\\\]|\\\\.)*)"|(-?Infinity|NaN)', '"\\1\\2"', 'g')`;
}

/** SQL for the value that `encoded` was given. */
export function decoded(value: string, type: string): string {
  // A value that someone has edited out of shape must count as edited, and not stop the run.
  return isJson(type) ? `TRY_CAST(${value}::JSON AS ${type})` : value;
}

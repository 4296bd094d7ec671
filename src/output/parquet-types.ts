import type { TypeRules } from './stored-types.js';

/** DuckDB would round the 128-bit integers to doubles, and Parquet has no type for the others. */
const AS_TEXT = /^(U?HUGEINT|BIGNUM|BIT|TIME_NS|ENUM\(.*)$/s;

/** For the Parquet files of a DuckLake, whose catalog remembers more of a type than the files do. */
export const LAKE_TYPES: TypeRules = {
  name: 'Parquet',
  leaf: (type, within) =>
    AS_TEXT.test(type) ? 'VARCHAR' : type === 'VARIANT' && within !== type ? 'JSON' : type,
  partial: {
    // Its parts are unsigned, and the last is 32 bits of milliseconds.
    INTERVAL: /-\d|\.\d{4}|\d{4}:\d\d:/.source,
    // The offset is not stored.
    'TIME WITH TIME ZONE': /\d(-\d|\+(0[1-9]|1|00:))/.source,
  },
};

const READ_BACK_AS: Readonly<Record<string, string>> = {
  TIMESTAMP_S: 'TIMESTAMP',
  TIMESTAMP_MS: 'TIMESTAMP',
  GEOMETRY: `GEOMETRY('OGC:CRS84')`,
};

export const PARQUET_TYPES: TypeRules = {
  ...LAKE_TYPES,
  leaf: (type, within) => READ_BACK_AS[type] ?? LAKE_TYPES.leaf(type, within),
};

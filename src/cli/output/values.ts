import type {
  DuckDBListValue,
  DuckDBMapValue,
  DuckDBStructValue,
  DuckDBType,
  DuckDBUnionValue,
  DuckDBValue,
} from '@duckdb/node-api';
import { DuckDBTypeId } from '../../db/driver.js';

export function isNumeric(type: DuckDBType): boolean {
  return /^(U?(TINY|SMALL|BIG|HUGE)INT|U?INTEGER|FLOAT|DOUBLE|DECIMAL|BIGNUM)$/.test(
    DuckDBTypeId[type.typeId],
  );
}

/** A value that has no parts, as text. A FLOAT gets the fewest digits that identify it. */
function scalarText(value: DuckDBValue, type: DuckDBType): string {
  if (type.typeId === DuckDBTypeId.FLOAT) {
    for (let digits = 1; digits <= 9; digits++) {
      const rounded = Number((value as number).toPrecision(digits));
      if (Math.fround(rounded) === value) return String(rounded);
    }
  }
  // The driver prints an infinite date as a far year. Its one field counts days or seconds from 1970.
  if (value && typeof value === 'object' && 'isFinite' in value && !value.isFinite)
    return Number(Object.values(value)[0]) < 0 ? '-infinity' : 'infinity';
  return String(value);
}

/** How `write` spells the pieces of a value. */
interface Notation {
  readonly absent: string;
  readonly comma: string;
  key(name: string): string;
  scalar(value: DuckDBValue, type: DuckDBType): string;
}

function write(value: DuckDBValue, type: DuckDBType, notation: Notation): string {
  if (value === null) return notation.absent;
  switch (type.typeId) {
    case DuckDBTypeId.LIST:
    case DuckDBTypeId.ARRAY: {
      const items = (value as DuckDBListValue).items.map((item) => write(item, type.valueType, notation));
      return `[${items.join(notation.comma)}]`;
    }
    case DuckDBTypeId.STRUCT: {
      const { entries } = value as DuckDBStructValue;
      const fields = type.entryNames.map(
        (name, i) => notation.key(name) + write(entries[name], type.entryTypes[i], notation),
      );
      return `{${fields.join(notation.comma)}}`;
    }
    case DuckDBTypeId.MAP: {
      const fields = (value as DuckDBMapValue).entries.map(
        (entry) =>
          notation.key(asText(entry.key, type.keyType)) + write(entry.value, type.valueType, notation),
      );
      return `{${fields.join(notation.comma)}}`;
    }
    case DuckDBTypeId.UNION: {
      const member = value as DuckDBUnionValue;
      return write(member.value, type.memberTypeForTag(member.tag), notation);
    }
    default:
      return notation.scalar(value, type);
  }
}

/** DuckDB's JSON type also admits NaN and trailing commas, which other readers refuse. */
function isStrictJson(text: string): boolean {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}

const JSON_NOTATION: Notation = {
  absent: 'null',
  comma: ',',
  key: (name) => `${JSON.stringify(name)}:`,
  scalar(value, type) {
    const text = scalarText(value, type);
    if (typeof value === 'string') {
      return type.alias === 'JSON' && isStrictJson(text)
        ? text.replace(/[\n\r\t]/g, ' ')
        : JSON.stringify(text);
    }
    const isFinite = typeof value !== 'number' || Number.isFinite(value);
    return (typeof value !== 'object' && isFinite) || type.typeId === DuckDBTypeId.DECIMAL
      ? text
      : JSON.stringify(text);
  },
};

const READABLE_NOTATION: Notation = {
  absent: 'NULL',
  comma: ', ',
  key: (name) => `${name}: `,
  scalar: scalarText,
};

/** JSON text. Integers and decimals keep every digit; dates, NaN and infinities become strings. */
export function asJson(value: DuckDBValue, type: DuckDBType): string {
  return write(value, type, JSON_NOTATION);
}

/** Text for people, without quotes. */
export function asText(value: DuckDBValue, type: DuckDBType): string {
  return write(value, type, READABLE_NOTATION);
}

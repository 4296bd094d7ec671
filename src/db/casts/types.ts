import { builtIn } from '../built-in.js';
import type { DateOrder } from './date-formats.js';
import { type DateReading, dateReadings, readingBy } from './dates.js';
import { type DecimalMark, exactNumberSql, isNumberType, numberReadings } from './numbers.js';
import type { Reading, Values } from './reading.js';

/** A reading, and the step from what it understands to one type. */
export interface Conversion extends Reading {
  /** SQL for a string as the type; NULL if it is not understood, or if the type cannot hold all of it. */
  convert(written: string): string;
  /** What to do about a string that is understood but not converted. `wrap` spells a format as an option. */
  ifInexact(wrap: (format: string) => string): string;
  /** What it has to assume of the strings for which a condition on `written` holds. */
  readonly assumptions: readonly { readonly condition: string; readonly says: string }[];
}

/** How strings become one type. */
export interface Caster {
  /** The formats that it chooses among, unless one is given. */
  readonly choices: readonly string[];
  /** A format to show as an example, if it takes those of strptime. */
  readonly pattern?: string;
  takes(format: string): boolean;
  conversions(values: Values, formats: readonly string[]): Promise<Conversion[]>;
}

const TIMESTAMPTZ = 'TIMESTAMP WITH TIME ZONE';
const isPattern = (format: string): boolean => format.includes('%');

function momentSql({ read, offset, format }: DateReading, type: string, written: string): string {
  const local = read(written);
  const utc = `(${local} - COALESCE(${offset(written)}, INTERVAL 0 MINUTE))`;
  if (type === TIMESTAMPTZ) return builtIn`timezone('UTC', ${utc})`;
  if (type !== 'DATE') return `${utc}::${type}`;
  // Whoever spells out the time of day in a format for a DATE means to drop it.
  if (isPattern(format)) return `${local}::DATE`;
  return `CASE WHEN ${local}::TIME = TIME '00:00' THEN ${local}::DATE END`;
}

function dateConversion(reading: DateReading, type: string): Conversion {
  const { format, formats } = reading;
  const short = formats.filter((one) => one.includes('%y') && !isPattern(format));
  const shortYears = {
    condition: `${readingBy(format, short).parse('written')} IS NOT NULL`,
    says: 'has a year of two digits, and such years are taken to lie between 1969 and 2068',
  };
  const noZone = {
    condition: `${reading.offset('written')} IS NULL AND NOT regexp_matches(written, '(z|utc|gmt)$', 'i')`,
    says: 'has no time zone, and such times are taken to be in UTC',
  };
  const timed = formats.find((one) => /%[HI]/.test(one));
  return {
    ...reading,
    convert: (written) => momentSql(reading, type, written),
    ifInexact: (wrap) =>
      `It has a time of day. Cast to TIMESTAMP, or drop the time by spelling it out: ${wrap(timed ?? '%H:%M')}`,
    assumptions: [...(short.length > 0 ? [shortYears] : []), ...(type === TIMESTAMPTZ ? [noZone] : [])],
  };
}

function dateCaster(type: string): Caster {
  const kind = type === 'TIME' ? 'time' : 'date';
  return {
    choices: kind === 'date' ? ['DMY', 'MDY'] : [''],
    pattern: { DATE: '%d/%m/%Y', TIME: '%H.%M' }[type] ?? '%d/%m/%Y %H:%M',
    // Names of zones, such as IST, have several meanings.
    takes: (format) => (isPattern(format) ? !format.includes('%Z') : /^(DMY|MDY|YMD)$/i.test(format)),
    async conversions(values, formats) {
      const readings = isPattern(formats[0])
        ? [readingBy(formats[0], formats)]
        : await dateReadings(values, kind, formats.map((order) => order.toUpperCase()) as DateOrder[]);
      return readings.map((reading) => dateConversion(reading, type));
    },
  };
}

function numberCaster(type: string): Caster {
  return {
    choices: ['point', 'comma'],
    takes: (format) => /^(point|comma)$/i.test(format),
    async conversions(values, formats) {
      const readings = await numberReadings(
        values,
        formats.map((mark) => mark.toLowerCase()) as DecimalMark[],
      );
      return readings.map((reading) => ({
        ...reading,
        convert: (written) => exactNumberSql(reading.read(written), type),
        ifInexact: () => 'Nothing is rounded, so choose a type that holds it, such as DECIMAL(38,10).',
        assumptions: [],
      }));
    },
  };
}

function plainCaster(type: string): Caster {
  const read = (written: string): string => `TRY_CAST(${written} AS ${type})`;
  const conversion = { format: '', read, convert: read, ifInexact: () => '', assumptions: [] };
  return { choices: [''], takes: () => false, conversions: () => Promise.resolve([conversion]) };
}

export const CAST_TYPES =
  'DATE, TIMESTAMP, TIMESTAMPTZ, TIME, INTEGER, BIGINT, DECIMAL(10,2), DOUBLE, BOOLEAN, UUID, JSON, VARCHAR';

/** Takes a type as DESCRIBE spells it. */
export function casterFor(type: string): Caster | undefined {
  if (['DATE', 'TIME', 'TIMESTAMP', TIMESTAMPTZ].includes(type)) return dateCaster(type);
  if (isNumberType(type)) return numberCaster(type);
  return ['BOOLEAN', 'UUID', 'JSON', 'VARCHAR'].includes(type) ? plainCaster(type) : undefined;
}

/** SQL for any value as a string that does not depend on the session's time zone. */
export function asStringSql(value: string, type: string): string {
  if (type === 'JSON') return builtIn`json_extract_string(${value}, '$')`;
  if (type === TIMESTAMPTZ) return builtIn`(timezone('UTC', ${value})::VARCHAR || '+00')`;
  return `${value}::VARCHAR`;
}

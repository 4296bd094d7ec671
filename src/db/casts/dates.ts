import { builtIn } from '../built-in.js';
import { selectRows } from '../query.js';
import { quoteText } from '../quote.js';
import { DATE_SHAPE, type DateOrder, formatOf, TIME_SHAPE } from './date-formats.js';
import type { Reading, Values } from './reading.js';

/** Reads a string as a TIMESTAMP: the date and the time as written, whatever their offset. */
export interface DateReading extends Reading {
  /** The formats of strptime that it tries. */
  readonly formats: readonly string[];
  /** Shorter SQL than `read`, and the same for a string that `read` understands. */
  parse(written: string): string;
  /** SQL for the INTERVAL by which the string is ahead of UTC; NULL if it has no offset. */
  offset(written: string): string;
}

/** DuckDB's own %z makes 31 February a day in March, so offsets are cut out and read apart. */
const OFFSET = quoteText(String.raw`(:\d\d(?:[.,]\d+)?[^\d+-]*)([+-])([01]\d)(?::?([0-5]\d))?\b`);

function offsetSql(written: string): string {
  const group = (index: number): string => builtIn`regexp_extract(${written}, ${OFFSET}, ${index})`;
  const signed = (index: number): string => `TRY_CAST(${group(2)} || '0' || ${group(index)} AS INTEGER)`;
  return builtIn`CASE WHEN ${group(2)} <> '' THEN to_minutes(${signed(3)} * 60 + ${signed(4)}) END`;
}

/** A reading by formats of strptime. `shapes` is a regular expression that a string's shape must match. */
export function readingBy(format: string, formats: readonly string[], shapes = '.*9.*'): DateReading {
  const hasOffsets = formats.some((one) => one.includes('%z'));
  // %Y would take the 24 of 3/14/24 for the year 24, so %y is tried first.
  const local = [...new Set(formats.map((one) => one.replace('%z', '')))].sort(
    (a, b) => Number(b.includes('%y')) - Number(a.includes('%y')),
  );
  const list = local.length === 1 ? quoteText(local[0]) : `[${local.map(quoteText).join(', ')}]`;
  function parse(written: string): string {
    const bare = hasOffsets ? builtIn`regexp_replace(${written}, ${OFFSET}, '\\1')` : written;
    return builtIn`try_strptime(${bare}, ${list})`;
  }
  return {
    format,
    formats,
    parse,
    offset: (written) => (hasOffsets ? offsetSql(written) : 'NULL::INTERVAL'),
    read: (written) =>
      builtIn`CASE WHEN regexp_full_match(${shapeSql(written)}, ${quoteText(shapes)}, 'i')
        AND (year(${parse(written)}) >= 1000 OR contains(${written}, strftime(${parse(written)}, '%Y')))
        THEN ${parse(written)}::TIMESTAMP END`,
  };
}

function shapeSql(written: string): string {
  return builtIn`translate(${written}, '012345678', '999999999')`;
}

/** For each order, a reading of all the spellings that the column has. */
export async function dateReadings(
  { connection, table }: Values,
  kind: 'date' | 'time',
  orders: readonly DateOrder[],
): Promise<DateReading[]> {
  const known = kind === 'date' ? DATE_SHAPE : TIME_SHAPE;
  const rows = await selectRows<{ shape: string }>(
    connection,
    `SELECT shape FROM (SELECT DISTINCT ${shapeSql('written')} AS shape FROM ${table} WHERE strlen(written) < 100)
     WHERE regexp_full_match(shape, ${quoteText(known)}, 'i') ORDER BY shape`,
  );
  return orders.map((order) => {
    const formats = new Set(rows.map(({ shape }) => formatOf(shape, order)));
    return readingBy(order, formats.size > 0 ? [...formats] : ['%Y-%m-%d'], known);
  });
}

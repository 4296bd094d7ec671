import { selectNumbers } from '../db/query.js';
import type { Column, Corpus } from './corpus.js';
import { readWrittenDates } from './written-dates.js';

/** A way to cut a time column into periods of one length. */
export interface Periods {
  /** SQL for the start of a row's period. */
  readonly expression: string;
  /** As in "by month". */
  readonly unit: string;
  /** SQL that turns such a start into a number. */
  timeOf(start: string): string;
  label(time: number): string;
}

export interface Timeline {
  /** The shortest periods of which the column spans `most` or fewer. */
  periods(most: number): Periods;
  /** What had to be guessed. */
  readonly note?: string;
}

const DAY = 86_400;
const iso = (time: number, length: number): string => new Date(time * 1000).toISOString().slice(0, length);
const monthOf = (time: number): string =>
  new Date(time * 1000).toLocaleDateString('en', { month: 'short', year: 'numeric', timeZone: 'UTC' });

const CALENDAR_UNITS = [
  { unit: 'hour', seconds: 3600, label: (time: number) => iso(time, 16).replace('T', ' ') },
  { unit: 'day', seconds: DAY, label: (time: number) => iso(time, 10) },
  { unit: 'week', seconds: 7 * DAY, label: (time: number) => `Week of ${iso(time, 10)}` },
  { unit: 'month', seconds: 30.5 * DAY, label: monthOf },
  {
    unit: 'quarter',
    seconds: 91.5 * DAY,
    label: (time: number) => `Q${(Number(iso(time, 7).slice(5)) + 2) / 3} ${iso(time, 4)}`,
  },
];

function yearPeriods(year: string, first: number, last: number, most: number): Periods {
  const fits = (step: number): boolean => Math.floor(last / step) - Math.floor(first / step) < most;
  const step = [1, 2, 5, 10, 20, 25, 50, 100, 250, 1000].find(fits) ?? 100_000;
  return {
    expression: step === 1 ? year : `${year} // ${step} * ${step}`,
    unit: step === 1 ? 'year' : `${step}-year period`,
    timeOf: (start) => `${start}::DOUBLE`,
    label: (start) => [...new Set([Math.max(start, first), Math.min(start + step - 1, last)])].join('–'),
  };
}

async function yearTimeline({ connection, table }: Corpus, column: Column): Promise<Timeline | null> {
  const year = /INT(EGER)?$/.test(column.type) ? column.sql : `TRY_CAST(${column.sql} AS INTEGER)`;
  const { values, years, first, last } = await selectNumbers<'values' | 'years' | 'first' | 'last'>(
    connection,
    `SELECT count(nullif(trim(${column.sql}::VARCHAR), '')) AS "values",
       count(*) FILTER (regexp_full_match(trim(${column.sql}::VARCHAR), '[12]\\d{3}(\\.0+)?')) AS years,
       min(${year}) AS "first", max(${year}) AS "last"
     FROM ${table}`,
  );
  // Four-digit codes are as common as years, so the name or the range must speak for years too.
  const isPlausible = /year|decade|date/i.test(column.name) || (first >= 1700 && last <= 2100);
  return years === values && first < last && isPlausible
    ? { periods: (most) => yearPeriods(year, first, last, most) }
    : null;
}

async function dateTimeline({ connection, table }: Corpus, column: Column): Promise<Timeline | null> {
  const time = /^(DATE|TIMESTAMP)$/.test(column.type) ? column.sql : `TRY_CAST(${column.sql} AS TIMESTAMP)`;
  const span = await selectNumbers<
    'values' | 'dates' | 'timed' | 'first' | 'last' | 'firstYear' | 'lastYear'
  >(
    connection,
    `SELECT count(nullif(trim(written), '')) AS "values",
       count(moment) FILTER (${column.type !== 'VARCHAR'} OR regexp_matches(written, '^\\s*\\d{4}')) AS dates,
       count(*) FILTER (moment <> date_trunc('day', moment)) AS timed,
       min(epoch(moment)) AS "first", max(epoch(moment)) AS "last",
       min(year(moment)) AS "firstYear", max(year(moment)) AS "lastYear"
     FROM (SELECT ${column.sql}::VARCHAR AS written, ${time} AS moment FROM ${table})`,
  );
  if (span.dates < span.values || span.first === span.last) return null;
  const periods = (most: number): Periods => {
    const calendar = CALENDAR_UNITS.slice(span.timed > 0 ? 0 : 1).find(
      ({ seconds }) => (span.last - span.first) / seconds < most,
    );
    if (!calendar) return yearPeriods(`year(${time})`, span.firstYear, span.lastYear, most);
    return {
      ...calendar,
      expression: `date_trunc('${calendar.unit}', ${time})`,
      timeOf: (start) => `epoch(${start})`,
    };
  };
  return { periods };
}

async function writtenTimeline(corpus: Corpus, column: Column): Promise<Timeline | null> {
  const dates = await readWrittenDates(corpus, column);
  const timeline = dates && (await dateTimeline(corpus, { ...column, type: 'TIMESTAMP', sql: dates.time }));
  return timeline && { ...timeline, note: dates.note };
}

/** Null unless the column holds years or dates. Those of a CSV file are strings, so strings count too. */
export async function timelineOf(corpus: Corpus, column: Column): Promise<Timeline | null> {
  if (/^(DATE|TIMESTAMP)/.test(column.type)) return dateTimeline(corpus, column);
  if (column.type === 'VARCHAR')
    return (
      (await yearTimeline(corpus, column)) ??
      (await dateTimeline(corpus, column)) ??
      writtenTimeline(corpus, column)
    );
  return /INT(EGER)?$|^(DOUBLE|FLOAT|DECIMAL)/.test(column.type) ? yearTimeline(corpus, column) : null;
}

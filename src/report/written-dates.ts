import { dateReadings } from '../db/casts/dates.js';
import { survey, withValues, writtenSql } from '../db/casts/reading.js';
import { selectNumbers } from '../db/query.js';
import type { Column, Corpus } from './corpus.js';
import { clip } from './wording.js';

export interface WrittenDates {
  /** SQL for a row's TIMESTAMP. */
  readonly time: string;
  /** What had to be guessed; empty if nothing. */
  readonly note: string;
}

/** Readers copy the page's queries, so the dates are read in as few words as will do. */
async function plainestSql({ connection, table }: Corpus, { sql }: Column): Promise<string> {
  const { padded } = await selectNumbers<'padded'>(
    connection,
    `SELECT count_if(${writtenSql(sql)} <> ${sql}) AS padded FROM ${table}`,
  );
  return padded > 0 ? writtenSql(sql) : sql;
}

/** Null unless all the column's strings are dates as people write them, such as 3/14/2024. */
export function readWrittenDates(corpus: Corpus, column: Column): Promise<WrittenDates | null> {
  const { connection, table, warn } = corpus;
  const query = `SELECT left(${writtenSql(column.sql)}, 100) AS written, '' AS place FROM ${table}`;
  return withValues(connection, query, async (values) => {
    const [monthFirst, dayFirst] = await dateReadings(values, 'date', ['MDY', 'DMY']);
    // If the values leave it open: those who put the month first write slashes, and hardly dots.
    const hasSlashes = monthFirst.formats.some((format) => format.includes('%m/%d'));
    const { best, share, unread, rival } = await survey(
      values,
      hasSlashes ? [monthFirst, dayFirst] : [dayFirst, monthFirst],
    );
    if (unread) {
      const example = column === corpus.text ? 'one value' : `"${clip(unread.written, 40)}"`;
      if (share >= 0.5)
        warn(
          `"${column.name}" makes groups and no trend, since ${example} is not a date like its other values.`,
        );
      return null;
    }
    const time = best
      .parse(await plainestSql(corpus, column))
      .replaceAll('system.main.try_strptime', 'try_strptime');
    const notes = [
      rival &&
        `Dates such as ${rival.example.written} are read with the ${best === dayFirst ? 'day' : 'month'} first, which is a guess.`,
      best.formats.some((format) => format.includes('%y')) &&
        'Years of two digits are taken to lie between 1969 and 2068.',
    ];
    const note = notes.filter(Boolean).join(' ');
    const remedy = rival
      ? ` To say which comes first, run the job with --cast ${column.name}=DATE:DMY or :MDY.`
      : '';
    if (note) warn(`--by ${column.name}: ${note}${remedy}`);
    return { time, note };
  });
}

import type { DuckDBConnection } from '@duckdb/node-api';
import { selectRows } from '../db/query.js';
import { VECTOR_ROWS } from '../db/settings.js';
import type { PipelineSpec } from '../nlp/spec.js';
import { ROW_CHARS } from '../pool/batches.js';
import type { Journal } from './journal.js';
import { Relation, sourceColumn } from './relation.js';
import type { Work } from './work.js';

/** A run of rows small enough to be in memory with all their values. Positions are inclusive. */
export interface Page {
  readonly first: number;
  readonly last: number;
  readonly rows: number;
  /** The bytes of all its texts. */
  readonly allBytes: number;
  /** Those of the other strings that it takes from the source. */
  readonly carriedBytes: number;
  /** The texts to analyse, and their bytes. */
  readonly texts: number;
  readonly bytes: number;
  readonly tooLong: number;
  /** How many rows take values from the previous output, and how many from the journal or an earlier row. */
  readonly stored: number;
  readonly lookedUp: number;
  /** Whether some of the texts to analyse occur again. */
  readonly repeated: boolean;
}

export interface PagedWork extends Work {
  readonly pages: readonly Page[];
  /**
   * The rows that are not simply analysed in full and written. `place` is that of the stored row to take values from,
   * if any. `origin` says where the other values come from: an `analysis`, which for an `original` is needed again;
   * a `repeat` of the original at the position `packed_at`; the `journal` at that place; or nowhere, for a
   * row that is `complete` or `too_long`.
   */
  readonly origins: Relation<'position' | 'key' | 'place' | 'origin' | 'packed_at'>;
  readonly journal: Journal | null;
}

/** SQL for whether a row's text goes to a worker. A row that `origins` lacks has a NULL origin. */
export const IS_ANALYSED = `coalesce(origin, 'analysis') IN ('analysis', 'original')`;

/** The size of a page's rows in DuckDB's memory. Small pages save memory, but each has to be planned, on one thread. */
const [SMALLEST_PAGE_BYTES, PAGE_BYTES_A_WORKER, LARGEST_PAGE_BYTES] = [8_000_000, 4_000_000, 15_000_000];

/** Nothing can be written until the workers, still cold, have finished the first page. */
const FIRST_PAGE_BYTES = 4_000_000;

/** DuckDB reads a whole vector of lists however few are wanted, so stored rows go in larger pages. */
const STORED_WEIGHT = 0.25;

/** A page's rows are copied to be joined, sorted and inserted. */
const CARRIED_COPIES = 3;

/** About how many times the size of their texts rows with these columns take in DuckDB's memory. */
export function growthOf(columns: readonly string[]): number {
  return columns.includes('annotations') ? 30 : 10;
}

/** SQL for the size of a row's strings other than the text. */
function carriedBytesSql({ carried, roles }: Work): string {
  const strings = carried.filter(({ name, type }) => name !== roles.text && /^(VARCHAR|JSON)$/.test(type));
  return `(${['0', ...strings.map(({ name }) => `coalesce(strlen(${sourceColumn(name)}), 0)`)].join(' + ')})`;
}

function findOrigins(
  connection: DuckDBConnection,
  { rows, spec, missing }: Work,
  journal: Journal | null,
): Promise<PagedWork['origins']> {
  const journalled = (pipeline: PipelineSpec | null): string =>
    journal && pipeline
      ? `(SELECT key, min(place) AS place FROM ${journal.rowsOf(pipeline)}
          JOIN (SELECT DISTINCT key FROM ${rows}) ON hex_key = hex(key) GROUP BY key)`
      : '(SELECT NULL::UHUGEINT AS key, NULL::BIGINT AS place WHERE false)';
  return Relation.of(
    ['position', 'key', 'place', 'origin', 'packed_at'],
    `SELECT position, key, ${missing ? 'CASE WHEN whole.place IS NULL THEN work.place END' : 'work.place'} AS place,
       coalesce(whole.place, CASE WHEN work.place IS NOT NULL THEN part.place END) AS journal_place,
       coalesce(journal_place, original) AS packed_at,
       CASE WHEN too_long THEN 'too_long' WHEN work.place IS NOT NULL AND ${!missing} THEN 'complete'
         WHEN journal_place IS NOT NULL THEN 'journal' WHEN original = position THEN 'original'
         WHEN original < position THEN 'repeat' WHEN work.place IS NOT NULL THEN 'analysis' END AS origin
     FROM ${rows} AS work
     LEFT JOIN ${journalled(spec)} AS whole USING (key)
     LEFT JOIN ${journalled(missing)} AS part USING (key)
     LEFT JOIN (SELECT key, min(position) AS original FROM ${rows} GROUP BY key HAVING count(*) > 1) USING (key)
     WHERE origin IS NOT NULL ORDER BY position`,
  ).materialized(connection, 'origins');
}

/** Decides where each row's values come from, and cuts the rows into pages. */
export async function planPages(
  connection: DuckDBConnection,
  work: Work,
  journal: Journal | null,
  workers: number,
): Promise<PagedWork> {
  const wanted = work.reusable ? Infinity : Math.max(SMALLEST_PAGE_BYTES, workers * PAGE_BYTES_A_WORKER);
  const pageBytes = Math.min(wanted, LARGEST_PAGE_BYTES);
  const origins = await findOrigins(connection, work, journal);
  // The sizes are taken first, or DuckDB would carry the strings through the join and the sort.
  const sizes = await Relation.of(
    ['position', 'size', 'carried_size'],
    `SELECT *, ${carriedBytesSql(work)} AS carried_size FROM ${work.rows}`,
  ).materialized(connection, 'sizes');
  const pages = await selectRows<Page>(
    connection,
    `SELECT min(position)::DOUBLE AS first, max(position)::DOUBLE AS last, count(*)::DOUBLE AS rows,
       sum(size)::DOUBLE AS "allBytes", sum(carried_size)::DOUBLE AS "carriedBytes",
       count_if(analysed)::DOUBLE AS texts, coalesce(sum(size) FILTER (analysed), 0)::DOUBLE AS bytes,
       count(*) FILTER (origin = 'too_long')::DOUBLE AS "tooLong", count(place)::DOUBLE AS stored,
       count(*) FILTER (origin IN ('journal', 'repeat'))::DOUBLE AS "lookedUp",
       count(*) FILTER (origin = 'original') > 0 AS repeated
     FROM (
       SELECT size, carried_size, position, place, origin, ${IS_ANALYSED} AS analysed,
         ((size + ${ROW_CHARS}) * if(place IS NULL, 1, ${STORED_WEIGHT}) * ${growthOf(work.spec.columns)}
           + carried_size * ${CARRIED_COPIES})::BIGINT AS weight,
         (sum(weight) OVER (ORDER BY position ROWS UNBOUNDED PRECEDING))::BIGINT - weight AS offset_bytes
       FROM ${sizes} LEFT JOIN ${origins} USING (position))
     GROUP BY (offset_bytes + ${pageBytes - FIRST_PAGE_BYTES}) // ${pageBytes} ORDER BY first`,
  );
  return { ...work, origins, pages, journal };
}

/**
 * About the most of DuckDB's memory that a vector of rows takes as a page is read. It is Infinity for work that
 * needs the whole cache anyway: with stored lists, with `annotations`, or with a huge text.
 */
export function mostBytesRead(work: PagedWork): number {
  const { pages, spec } = work;
  const growth = growthOf(spec.columns);
  if (
    work.reusable ||
    spec.columns.includes('annotations') ||
    pages.some(({ allBytes }) => allBytes * growth > 2 * LARGEST_PAGE_BYTES)
  )
    return Infinity;
  const withValues = pages.some(({ lookedUp }) => lookedUp > 0) ? growth / 2 : 1;
  const bytes = total(work, 'allBytes') * withValues + total(work, 'carriedBytes');
  return bytes * Math.min(1, VECTOR_ROWS / total(work, 'rows'));
}

export function total(
  { pages }: PagedWork,
  field: 'rows' | 'allBytes' | 'carriedBytes' | 'texts' | 'bytes' | 'tooLong',
): number {
  return pages.reduce((sum, page) => sum + page[field], 0);
}

import type { DuckDBConnection } from '@duckdb/node-api';
import { ROW_CHARS } from '../pool/batches.js';
import { selectRows } from './query.js';

/** The rows to write, and where values for them exist already. */
export interface Work {
  /** A relation like a snapshot's. */
  readonly rows: string;
  /** The previous output: its reusable rows (`ref`, `key`), and a relation of `ref` and the values `v0`, `v1` and so on. */
  readonly previous?: { readonly reusable: string; readonly values: string };
  /** See journalRows. */
  readonly journal?: string;
}

export type Origin = 'previous' | 'journal' | 'repeat';

/** A run of rows small enough to be in memory with all their values. Positions are inclusive. */
export interface Page {
  readonly first: number;
  readonly last: number;
  readonly rows: number;
  /** The texts to analyse, and their bytes. */
  readonly texts: number;
  readonly bytes: number;
  readonly tooLong: number;
  /** Whether some of those texts occur again. */
  readonly repeated: boolean;
  /** For each origin, the lowest and highest `ref` that the page takes values from. */
  readonly refs: Record<Origin, [number, number] | [null, null]>;
}

/**
 * Has `pos`, `key`, `origin` and `ref` for each row that is not simply analysed and written. Besides
 * an Origin, a row can be `too_long`, or the `original` of later repeats, whose `ref` is its position.
 */
export const LOOKUPS = 'temp.main.__enrich_lookups';

const PAGE_BYTES = 1_500_000;

/** DuckDB reads lists 2,048 rows at a time however few are wanted, so reused rows go in larger pages. */
const REUSED_WEIGHT = 0.25;

/** Decides where each row's values come from, and cuts the rows into pages. */
export async function planPages(
  connection: DuckDBConnection,
  { rows, previous, journal }: Work,
): Promise<Page[]> {
  const stored = (relation: string | undefined, sameKey: string): string =>
    relation
      ? `(SELECT wanted.key, min(ref) AS ref FROM ${relation} AS stored
          JOIN (SELECT DISTINCT key FROM ${rows}) AS wanted ON ${sameKey} GROUP BY wanted.key)`
      : '(SELECT NULL::UHUGEINT AS key, NULL::BIGINT AS ref WHERE false)';
  await connection.run(`
    CREATE OR REPLACE TEMP TABLE ${LOOKUPS} AS
    SELECT pos, key, coalesce(previous.ref, journal.ref, repeat.ref) AS ref,
      CASE WHEN too_long THEN 'too_long' WHEN previous.ref IS NOT NULL THEN 'previous'
        WHEN journal.ref IS NOT NULL THEN 'journal' WHEN repeat.ref = pos THEN 'original'
        WHEN repeat.ref < pos THEN 'repeat' END AS origin
    FROM ${rows}
    LEFT JOIN ${stored(previous?.reusable, 'stored.key = wanted.key')} AS previous USING (key)
    LEFT JOIN ${stored(journal, 'hex_key = hex(wanted.key)')} AS journal USING (key)
    LEFT JOIN (SELECT key, min(pos) AS ref FROM ${rows} GROUP BY key HAVING count(*) > 1) AS repeat USING (key)
    WHERE origin IS NOT NULL ORDER BY pos`);

  const refs = (['previous', 'journal', 'repeat'] satisfies Origin[]).map(
    (origin) =>
      `'${origin}': [min(ref) FILTER (origin = '${origin}'), max(ref) FILTER (origin = '${origin}')]::DOUBLE[]`,
  );
  return selectRows<Page>(
    connection,
    `SELECT min(pos)::DOUBLE AS first, max(pos)::DOUBLE AS last, count(*)::DOUBLE AS rows,
       count_if(fresh)::DOUBLE AS texts, coalesce(sum(size) FILTER (fresh), 0)::DOUBLE AS bytes,
       count_if(too_long)::DOUBLE AS "tooLong", count(*) FILTER (origin = 'original') > 0 AS repeated, {${refs.join(', ')}} AS refs
     FROM (
       SELECT pos, size, too_long, origin, ref, coalesce(origin, 'original') = 'original' AS fresh,
         ((size + ${ROW_CHARS}) * if(origin = 'previous', ${REUSED_WEIGHT}, 1))::BIGINT AS weight,
         (sum(weight) OVER (ORDER BY pos ROWS UNBOUNDED PRECEDING))::BIGINT - weight AS offset_bytes
       FROM ${rows} LEFT JOIN ${LOOKUPS} USING (pos))
     GROUP BY offset_bytes // ${PAGE_BYTES} ORDER BY first`,
  );
}

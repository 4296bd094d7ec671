import type { DuckDBConnection } from '@duckdb/node-api';
import { countRows } from '../db/query.js';
import type { ColumnName } from '../nlp/columns.js';
import type { PreviousOutput } from './previous.js';
import { outputColumn, Relation } from './relation.js';

/** Each step back in an output can cost a page a scan of all of it. This many cost about as much as a copy. */
const MOST_STEPS_BACK = 8;

async function isScattered(
  connection: DuckDBConnection,
  wanted: Relation<'position' | 'place'>,
): Promise<boolean> {
  const stepsBack = `(SELECT place FROM ${wanted.where('place IS NOT NULL')} QUALIFY place < lag(place) OVER (ORDER BY position))`;
  return (await countRows(connection, stepsBack)) > MOST_STEPS_BACK;
}

/**
 * The values that the `wanted` rows take from the previous output, copied to a temporary table where reading them
 * a page at a time would be slow. They get new places; `stored_at` is the old one. Null if no copy is needed.
 */
export async function copyIfSlow(
  connection: DuckDBConnection,
  { rows, fetch, keepsOrder }: PreviousOutput,
  columns: readonly ColumnName[],
  wanted: Relation<'position' | 'place'>,
): Promise<Relation<'place' | 'stored_at'> | null> {
  if (!fetch && !(keepsOrder && (await isScattered(connection, wanted)))) return null;
  const needed = await Relation.of(
    ['place', 'first_use'],
    `SELECT place, min(position) AS first_use FROM ${wanted.where('place IS NOT NULL')} GROUP BY place`,
  ).materialized(connection, 'needed');
  const values = columns.map(outputColumn);
  const found = fetch ? await fetch(needed) : `${rows} JOIN ${needed} USING (place) ORDER BY first_use`;
  return Relation.of(
    ['place', 'stored_at'],
    `SELECT row_number() OVER () - 1 AS place, * FROM (SELECT place AS stored_at, ${values.join(', ')} FROM ${found})`,
    values,
  ).materialized(connection, 'copy');
}

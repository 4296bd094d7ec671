import type { DuckDBConnection } from '@duckdb/node-api';
import { selectNumbers } from '../db/query.js';
import type { Checksums } from './digests.js';
import type { StoredRows } from './previous.js';
import { Relation } from './relation.js';
import type { Snapshot } from './snapshot.js';

/** How an output differs from a snapshot with the same columns. The rows of one id stand or fall together. */
export interface Changes {
  readonly ids: Relation<'id'>;
  /** The output's rows with those ids, and how many they are. */
  readonly stale: Relation<'place'>;
  readonly staleCount: number;
  readonly any: boolean;
  /** Whether someone added, removed or edited rows of the output since the last run. */
  readonly edited: boolean;
}

export async function findChanges(
  connection: DuckDBConnection,
  snapshot: Snapshot,
  stored: StoredRows,
  checksums: Checksums,
): Promise<Changes> {
  const differences = await Relation.of(
    ['id', 'edited'],
    `SELECT id, count(in_source) AS wanted, count(reusable) AS found, count(failed) AS recorded,
       found != recorded OR (NOT bool_and(reusable) AND NOT bool_or(failed)) AS edited
     FROM (
       SELECT id, key, kept, true AS in_source, too_long FROM ${snapshot.rows}
       UNION ALL BY NAME SELECT id, key, kept, reusable FROM ${stored}
       UNION ALL BY NAME SELECT id, key, kept, failed FROM ${checksums})
     GROUP BY id, key, kept
     HAVING wanted != found OR found != recorded OR NOT bool_and(reusable) OR bool_or(too_long)`,
  ).materialized(connection, 'changes');
  const stale = Relation.of(['place'], `FROM ${stored} SEMI JOIN ${differences} USING (id)`);
  const counts = await selectNumbers<'different' | 'edited' | 'stale'>(
    connection,
    `SELECT count(*) AS different, count_if(edited) AS edited, (SELECT count(*) FROM ${stale}) AS stale FROM ${differences}`,
  );
  return {
    ids: differences,
    stale,
    staleCount: counts.stale,
    any: counts.different > 0,
    edited: counts.edited > 0,
  };
}

/** Whether an output that has the snapshot's rows also has their order. */
export async function inSourceOrder(
  connection: DuckDBConnection,
  snapshot: Snapshot,
  stored: StoredRows,
): Promise<boolean> {
  const { moved } = await selectNumbers<'moved'>(
    connection,
    `SELECT count(*) AS moved FROM (SELECT row_number() OVER (ORDER BY place) - 1 AS position, id, key, kept FROM ${stored})
     ANTI JOIN ${snapshot.rows} USING (position, id, key, kept)`,
  );
  return moved === 0;
}

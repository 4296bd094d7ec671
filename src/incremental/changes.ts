import type { DuckDBConnection } from '@duckdb/node-api';
import { selectNumbers } from '../db/query.js';
import { type Checksums, type Digest, DIGESTS, fingerprintSql } from './digests.js';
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
  /** How many rows the output has beyond the snapshot's, id by id. */
  readonly deleted: number;
}

/** Ids are first compared in buckets of about this many, since a hash table of all of them would go to disk. */
const BUCKET_IDS = 12;

/** A query for each row's `id`, and its fingerprint with this `sign` as `share`. A row that `isDue` cancels no other. */
function sharesSql(rows: Relation<Digest>, sign: 1 | -1, isDue = 'false'): string {
  const fingerprint = fingerprintSql(...DIGESTS, `if(${isDue}, ${sign}, 0)`);
  return `SELECT id, ${sign} AS sign, (${fingerprint} >> 1)::BIGINT * ${sign} AS share FROM ${rows}`;
}

/** The ids whose shares do not cancel out, each with the sum of its signs. */
async function unbalanced(
  connection: DuckDBConnection,
  shares: readonly string[],
  count: number,
): Promise<Relation<'id' | 'surplus'>> {
  const rows = `(SELECT *, hash(id) % ${Math.ceil(count / BUCKET_IDS) || 1} AS bucket FROM (${shares.join(' UNION ALL ')}))`;
  const buckets = await Relation.of(
    ['bucket'],
    `SELECT bucket FROM ${rows} GROUP BY bucket HAVING sum(share) != 0`,
  ).materialized(connection, 'buckets');
  return Relation.of(
    ['id', 'surplus'],
    `SELECT id, sum(sign) AS surplus FROM ${rows} SEMI JOIN ${buckets} USING (bucket) GROUP BY id HAVING sum(share) != 0`,
  );
}

/** `checksums` are needed only if someone edited the output, so that its rows may differ from them. */
export async function findChanges(
  connection: DuckDBConnection,
  snapshot: Snapshot,
  stored: StoredRows,
  checksums: Checksums | null,
): Promise<Changes> {
  const against = (other: string): Promise<Relation<'id' | 'surplus'>> =>
    unbalanced(connection, [sharesSql(stored, 1, 'NOT reusable'), other], snapshot.count);
  const changed = await against(sharesSql(snapshot.rows, -1, 'too_long'));
  const unrecorded = checksums
    ? `UNION ALL SELECT id, 0 FROM ${await against(sharesSql(checksums, -1))}`
    : '';
  const differences = await Relation.of(['id', 'surplus'], `FROM ${changed} ${unrecorded}`).materialized(
    connection,
    'changes',
  );
  const stale = await Relation.of(
    ['place'],
    `FROM ${stored} SEMI JOIN ${differences} USING (id)`,
  ).materialized(connection, 'stale');
  const counts = await selectNumbers<'different' | 'deleted' | 'stale'>(
    connection,
    `SELECT count(*) AS different, sum(greatest(surplus, 0)) AS deleted, (SELECT count(*) FROM ${stale}) AS stale FROM ${differences}`,
  );
  return {
    ids: differences,
    stale,
    staleCount: counts.stale,
    any: counts.different > 0,
    deleted: counts.deleted,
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

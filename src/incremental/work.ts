import type { DuckDBConnection } from '@duckdb/node-api';
import type { ColumnName } from '../nlp/columns.js';
import type { PipelineSpec } from '../nlp/spec.js';
import type { Changes } from './changes.js';
import { copyIfSlow } from './local-copy.js';
import type { PreviousOutput, StoredRows } from './previous.js';
import { Relation, sourceColumn } from './relation.js';
import { type Snapshot, SOURCE_ROW, type SourceRow } from './snapshot.js';

/** Where values for some of the columns exist already. */
export interface Reusable {
  readonly previous: PreviousOutput;
  readonly stored: StoredRows;
  readonly columns: readonly ColumnName[];
}

/** The rows that a run writes. */
export interface Work extends Pick<Snapshot, 'carried' | 'roles' | 'maxChars'> {
  /** A snapshot's, in the order of writing. `place` is that of a stored row with the same text, or NULL. */
  readonly rows: Relation<SourceRow | 'place'>;
  readonly spec: PipelineSpec;
  /** `values` has the reusable columns at the places that `rows` names. */
  readonly reusable: (Reusable & { readonly values: Relation<'place'> }) | null;
  /** The pipeline for a text that is stored: it has the columns that cannot be reused. Null if all can. */
  readonly missing: PipelineSpec | null;
}

const WORK_ROW = [...SOURCE_ROW, 'place'] as const;

function rowsOf({ carried }: Snapshot, query: string): Work['rows'] {
  return Relation.of(
    WORK_ROW,
    query,
    carried.map(({ name }) => sourceColumn(name)),
  );
}

export function freshWork(snapshot: Snapshot, spec: PipelineSpec): Work {
  const rows = rowsOf(snapshot, `SELECT *, NULL::BIGINT AS place FROM ${snapshot.rows}`);
  return { ...snapshot, rows, spec, reusable: null, missing: null };
}

/** The snapshot's rows that changed, and the stored ones that have their texts. */
async function narrowed(
  connection: DuckDBConnection,
  snapshot: Snapshot,
  stored: StoredRows,
  { ids }: Changes,
): Promise<{ rows: Snapshot['rows']; stored: StoredRows }> {
  const rows = await snapshot.rows.where(`id IN (SELECT id FROM ${ids})`).materialized(connection, 'changed');
  const alike = await stored.where(`key IN (SELECT key FROM ${rows})`).materialized(connection, 'alike');
  return { rows, stored: alike };
}

/**
 * The snapshot's rows, or `only` those that changed. With `staysInPlace`, the stored ones come first and in
 * the output's order, so that it is read once from start to end however the source is shuffled.
 */
export async function reusingWork(
  connection: DuckDBConnection,
  snapshot: Snapshot,
  spec: PipelineSpec,
  found: Reusable,
  { only, staysInPlace }: { only: Changes | null; staysInPlace: boolean },
): Promise<Work> {
  const { rows: wanted, stored } = only
    ? await narrowed(connection, snapshot, found.stored, only)
    : { rows: snapshot.rows, stored: found.stored };
  const sound = stored.where('reusable');
  const placed = Relation.of(
    WORK_ROW,
    `SELECT wanted.*, CASE WHEN NOT too_long THEN coalesce(own.place, equal.place) END AS place
     FROM ${wanted} AS wanted
     LEFT JOIN (SELECT id, key, min(place) AS place FROM ${sound} GROUP BY id, key) AS own USING (id, key)
     LEFT JOIN (SELECT key, min(place) AS place FROM ${sound} GROUP BY key) AS equal USING (key)`,
    snapshot.carried.map(({ name }) => sourceColumn(name)),
  );
  const copy = await copyIfSlow(connection, found.previous, found.columns, placed);
  const chosen = copy
    ? `(SELECT placed.* REPLACE (copy.place AS place) FROM ${placed} AS placed
        LEFT JOIN ${copy} AS copy ON copy.stored_at = placed.place)`
    : placed;
  const rows = await rowsOf(
    snapshot,
    `SELECT row_number() OVER () - 1 AS position, * FROM (
       SELECT * EXCLUDE (position) FROM ${chosen} ORDER BY ${staysInPlace ? 'place, ' : ''}position)`,
  ).materialized(connection, 'work');
  const columns = spec.columns.filter((name) => !found.columns.includes(name));
  return {
    ...snapshot,
    rows,
    spec,
    reusable: { ...found, stored, values: copy ?? found.previous.rows },
    missing: columns.length > 0 ? { ...spec, columns } : null,
  };
}

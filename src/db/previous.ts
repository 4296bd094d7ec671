import type { DuckDBConnection } from '@duckdb/node-api';
import { type OutputState, tableOf } from './bookkeeping.js';
import { selectNumbers, selectRows } from './query.js';
import { quoteTable } from './quote.js';
import { sealSql } from './seals.js';
import { aliasOf, checksumSql, keySql, type Roles, type Snapshot } from './snapshot.js';
import type { ColumnInfo, Table } from './tables.js';

const PREVIOUS = 'temp.main.__enrich_previous';
const CHANGES = 'temp.main.__enrich_changes';
const ORDERED = 'temp.main.__enrich_ordered';

/** A relation of the previous output's rows whose values can be reused: `ref` (the rowid) and `key`. */
export const REUSABLE = `(SELECT ref, key FROM ${PREVIOUS} WHERE sealed)`;

/** A query for the rowids of the rows that a patch removes. */
export const STALE_ROWS = `SELECT ref FROM ${PREVIOUS} SEMI JOIN ${CHANGES} USING (id, kept, key)`;

/** An existing output under the column names `o0`, `o1` and so on, which leave `rowid` visible. */
export function aliased(
  table: Table,
  columns: readonly ColumnInfo[],
): { from: string; alias(name: string): string } {
  return {
    from: `${table.sql} AS output(${columns.map((_, index) => `o${index}`).join(', ')})`,
    alias: (name) => `o${columns.findIndex((column) => column.name === name)}`,
  };
}

/** Values as bytes, to compare them exactly: no collation applies, NULL equals NULL, and -0.0 is not 0.0. */
function exactly(values: readonly string[]): string {
  if (values.length === 0) return `''::BLOB`;
  if (values.length > 1) return `encode(row(${values.join(', ')})::VARCHAR)`;
  return `coalesce(encode(${values[0]}::VARCHAR), '\\xFF'::BLOB)`;
}

function identitySql({ id, keep }: Roles, alias: (name: string) => string): string {
  const kept = keep.length > 0 ? `md5_number(${exactly(keep.map(alias))})` : 'true';
  return `${exactly(id.map(alias))} AS id, ${kept} AS kept`;
}

function sourceIdentities(snapshot: Snapshot): string {
  return `(SELECT *, ${identitySql(snapshot.roles, (name) => aliasOf(snapshot, name))} FROM ${snapshot.relation})`;
}

export interface PreviousOutput {
  readonly rows: number;
  /** Deleted rows that still take up space. */
  readonly deadRows: number;
  /** Whether someone added, removed or edited rows since the last run. */
  readonly edited: boolean;
}

/**
 * Reads which rows an output has and which of them can be reused. Its columns must be those of
 * `state`. With `unchanged`, the lists are not read.
 */
export async function indexPrevious(
  connection: DuckDBConnection,
  table: Table,
  state: OutputState,
  unchanged: boolean,
): Promise<PreviousOutput> {
  const { from, alias } = aliased(table, state.columns);
  const { id, text, keep } = state.roles;
  const others = [...id, ...keep].filter((name) => name !== text).map(alias);
  const values = state.pipeline.columns.split(',').map(alias);
  const seals = quoteTable(tableOf(table, 'seals'));
  const known = `key IN (SELECT key FROM ${seals})`;
  await connection.run(`
    CREATE OR REPLACE TEMP TABLE ${PREVIOUS} AS
    SELECT * EXCLUDE (seal), ${unchanged ? 'false' : known} AS known,
      ${unchanged ? known : `seal IN (SELECT seal FROM ${seals})`} AS sealed
    FROM (
      SELECT * EXCLUDE (${state.columns.map(({ name }) => alias(name)).join(', ')}), ${identitySql(state.roles, alias)},
        ${checksumSql('key', others)} AS checksum, ${unchanged ? 'NULL' : sealSql('key', values)} AS seal
      FROM (SELECT rowid AS ref, ${keySql(alias(text))} AS key, * FROM ${from}))`);
  const [previous] = await selectRows<PreviousOutput>(
    connection,
    `SELECT count(*)::DOUBLE AS rows, coalesce(max(ref) + 1 - count(*), 0)::DOUBLE AS "deadRows",
       coalesce(sum(checksum), 0)::VARCHAR != $1 OR count(*) FILTER (known AND NOT sealed) > 0 AS edited
     FROM ${PREVIOUS}`,
    [state.checksum],
  );
  return previous;
}

/**
 * Compares the indexed output with a snapshot that has the same columns. Rows that are equal in
 * id, text and kept values stand or fall together. Returns how many rows a patch would remove and add.
 */
export async function findChanges(
  connection: DuckDBConnection,
  snapshot: Snapshot,
): Promise<Record<'removed' | 'added' | 'deleted', number>> {
  await connection.run(`
    CREATE OR REPLACE TEMP TABLE ${CHANGES} AS
    SELECT id, kept, key, count(*) FILTER (NOT fresh) AS removed, count(*) FILTER (fresh) AS added
    FROM (
      SELECT id, kept, key, false AS fresh, sealed AS sound FROM ${PREVIOUS}
      UNION ALL SELECT id, kept, key, true, NOT too_long FROM ${sourceIdentities(snapshot)})
    GROUP BY id, kept, key HAVING removed != added OR NOT bool_and(sound)`);
  return selectNumbers(
    connection,
    `SELECT sum(removed) AS removed, sum(added) AS added, sum(greatest(removed - added, 0)) AS deleted
     FROM (SELECT sum(removed) AS removed, sum(added) AS added FROM ${CHANGES} GROUP BY id)`,
  );
}

/** How many rows of a table have an id that the snapshot lacks. For a table that cannot be compared more closely. */
export async function countDeleted(
  connection: DuckDBConnection,
  table: Table,
  columns: readonly ColumnInfo[],
  snapshot: Snapshot,
): Promise<number> {
  const { from, alias } = aliased(table, columns);
  const comparable = snapshot.roles.id.every((id) => columns.some(({ name }) => name === id));
  const sql = comparable
    ? `SELECT count(*) AS deleted FROM (SELECT ${exactly(snapshot.roles.id.map(alias))} FROM ${from}
       EXCEPT ALL SELECT id FROM ${sourceIdentities(snapshot)})`
    : `SELECT greatest(count(*) - ${snapshot.rows}, 0) AS deleted FROM ${from}`;
  return (await selectNumbers<'deleted'>(connection, sql)).deleted;
}

/** Whether an output that has the snapshot's rows also has their order. */
export async function inSourceOrder(connection: DuckDBConnection, snapshot: Snapshot): Promise<boolean> {
  const { moved } = await selectNumbers<'moved'>(
    connection,
    `SELECT count(*) AS moved FROM (SELECT row_number() OVER (ORDER BY ref) - 1 AS pos, id, kept, key FROM ${PREVIOUS})
     ANTI JOIN ${sourceIdentities(snapshot)} USING (pos, id, kept, key)`,
  );
  return moved === 0;
}

/**
 * The snapshot's rows, or only those that findChanges found, with the reusable ones first and in
 * the output's order. The output is then read once from start to end, however the source is shuffled.
 */
export async function inOutputOrder(
  connection: DuckDBConnection,
  snapshot: Snapshot,
  onlyChanges: boolean,
): Promise<string> {
  const rows = onlyChanges
    ? `(FROM (FROM ${sourceIdentities(snapshot)} SEMI JOIN ${CHANGES} USING (key)) SEMI JOIN ${CHANGES} USING (id, kept, key))`
    : sourceIdentities(snapshot);
  await connection.run(`
    CREATE OR REPLACE TEMP TABLE ${ORDERED} AS
    SELECT row_number() OVER () AS pos, * FROM (
      SELECT * EXCLUDE (pos, id, kept, ref)
      FROM ${rows} LEFT JOIN (SELECT key, min(ref) AS ref FROM ${REUSABLE} GROUP BY key) USING (key)
      ORDER BY ref NULLS LAST, pos)`);
  return ORDERED;
}

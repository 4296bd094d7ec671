// For --keep-deleted. The history is the rows of the output whose id has left the source.
import type { DuckDBConnection } from '@duckdb/node-api';
import { selectNumbers, selectRows } from '../db/query.js';
import { quoteName } from '../db/quote.js';
import { VECTOR_ROWS } from '../db/settings.js';
import { type ColumnInfo, findColumn } from '../db/tables.js';
import { EnrichError, listed } from '../errors.js';
import { asCarriedSql, type CheckedOutput, hasIdOf, previousIdSql, type PreviousOutput } from './previous.js';
import { nearSql } from './places.js';
import { outputColumn, Relation, sourceColumn } from './relation.js';
import { type Snapshot, takeSnapshot } from './snapshot.js';

function textOf(previous: PreviousOutput, snapshot: Snapshot): ColumnInfo | undefined {
  return findColumn(previous.columns, previous.state?.roles.text ?? snapshot.roles.text);
}

/** Whether the output's rows can be told by the snapshot's id, and computed again from their own text. */
export function canKeepRows(previous: PreviousOutput, snapshot: Snapshot): boolean {
  return hasIdOf(previous, snapshot) && textOf(previous, snapshot) !== undefined;
}

/** The output's rows that meet a condition, which is tried on its narrow columns before any other is read. */
async function rowsWhere(
  connection: DuckDBConnection,
  previous: PreviousOutput,
  condition: string,
): Promise<Relation<'place'> | null> {
  const found = await Relation.of(['place'], `FROM ${previous.rows.where(condition)}`).materialized(
    connection,
    'places',
  );
  const [{ ends }] = await selectRows<{ ends: number[] | null }>(
    connection,
    `SELECT flatten(list(ends)) AS ends
     FROM (SELECT [min(place), max(place)]::DOUBLE[] AS ends FROM ${found} GROUP BY place // ${VECTOR_ROWS})`,
  );
  return ends && previous.rows.where(nearSql(ends)).where(`place IN (FROM ${found})`);
}

/** The history has no source to go back to, so a new type must hold each of its values unchanged. */
async function refuseLossyTypes(
  connection: DuckDBConnection,
  previous: PreviousOutput,
  carried: readonly ColumnInfo[],
  history: Relation<'place'>,
): Promise<void> {
  const lossy: string[] = [];
  for (const column of carried) {
    const before = findColumn(previous.columns, column.name);
    if (!before || before.type === column.type) continue;
    const andBack = `TRY_CAST(${asCarriedSql(previous, column)} AS ${before.type})`;
    const sql = `SELECT count_if(${andBack} IS DISTINCT FROM ${outputColumn(before.name)}) AS changed FROM ${history}`;
    if ((await selectNumbers<'changed'>(connection, sql)).changed > 0)
      lossy.push(`"${column.name}" from ${before.type} to ${column.type}`);
  }
  if (lossy.length === 0) return;
  throw new EnrichError(
    'failed',
    `The source changes ${listed(lossy)}, which would alter rows that --keep-deleted keeps. Cast it back in a --query.`,
  );
}

async function withRows(
  connection: DuckDBConnection,
  snapshot: Snapshot,
  previous: PreviousOutput,
  history: Relation<'place'>,
): Promise<Snapshot> {
  const { carried, roles, rows, maxChars } = snapshot;
  const kept = carried.map((column) => {
    const name = column.name === roles.text ? textOf(previous, snapshot)!.name : column.name;
    return `${asCarriedSql(previous, { ...column, name })} AS ${quoteName(column.name)}`;
  });
  const sql = `(SELECT ${kept.join(', ')} FROM ${history} ORDER BY place)
    UNION ALL SELECT ${carried.map(({ name }) => sourceColumn(name)).join(', ')} FROM ${rows}`;
  return { ...(await takeSnapshot(connection, { sql, roles }, maxChars)), carried };
}

/** The snapshot with the whole history in front of it. */
export async function withHistory(
  connection: DuckDBConnection,
  snapshot: Snapshot,
  previous: PreviousOutput,
): Promise<Snapshot> {
  const history = previous.rows.where(
    `${previousIdSql(previous, snapshot)} NOT IN (SELECT id FROM ${snapshot.rows})`,
  );
  // An id that the new type rounds could pass for one of the source's, so ids are checked in every row.
  const ids = snapshot.carried.filter(({ name }) => snapshot.roles.id.includes(name));
  await refuseLossyTypes(connection, previous, ids, previous.rows);
  await refuseLossyTypes(connection, previous, snapshot.carried, history);
  return withRows(connection, snapshot, previous, history);
}

/** The snapshot with those rows of the history that failed, which every run tries again. */
export async function withFailedHistory(
  connection: DuckDBConnection,
  snapshot: Snapshot,
  previous: CheckedOutput,
): Promise<Snapshot> {
  const failed = `(SELECT id FROM ${previous.checksums} WHERE failed EXCEPT SELECT id FROM ${snapshot.rows})`;
  const { any } = await selectNumbers<'any'>(connection, `SELECT EXISTS ${failed} AS any`);
  const conditions = [
    `${previousIdSql(previous, snapshot)} IN ${failed}`,
    ...snapshot.roles.id.map((name) => `${outputColumn(name)} IS NOT NULL`),
  ];
  const history = any ? await rowsWhere(connection, previous, conditions.join(' AND ')) : null;
  return history ? withRows(connection, snapshot, previous, history) : snapshot;
}

/** The output and its checksums, cut down to the snapshot's ids. Of the history, only the ids are read. */
export async function withoutHistory(
  connection: DuckDBConnection,
  previous: CheckedOutput,
  snapshot: Snapshot,
): Promise<CheckedOutput> {
  const ids = `(SELECT id FROM ${snapshot.rows})`;
  // Plain equality lets DuckDB pass over whole blocks of older ids; the digest then decides exactly.
  const likely = snapshot.roles.id.map(
    (name) => `${outputColumn(name)} IN (SELECT ${sourceColumn(name)} FROM ${snapshot.rows})`,
  );
  const near = await rowsWhere(connection, previous, likely.join(' AND '));
  const rows = near?.where(`${previousIdSql(previous, snapshot)} IN ${ids}`) ?? previous.rows.where('false');
  const { fetch } = previous;
  return {
    ...previous,
    rows,
    fetch: fetch && ((places = rows) => fetch(places)),
    checksums: await previous.checksums.where(`id IN ${ids}`).materialized(connection, 'checksums'),
  };
}

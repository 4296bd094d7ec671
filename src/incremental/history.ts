// For --keep-deleted. The history is the rows of the output whose id has left the source.
import type { DuckDBConnection } from '@duckdb/node-api';
import { selectNumbers, selectRows } from '../db/query.js';
import { quoteName, sameName } from '../db/quote.js';
import { VECTOR_ROWS } from '../db/settings.js';
import { type ColumnInfo, findColumn } from '../db/tables.js';
import { EnrichError, listed } from '../errors.js';
import { survivesCast } from './carried.js';
import { keySql } from './digests.js';
import { asCarriedSql, type CheckedOutput, hasIdOf, previousIdSql, type PreviousOutput } from './previous.js';
import { nearSql } from './places.js';
import { outputColumn, Relation, sourceColumn } from './relation.js';
import { type Snapshot, takeSnapshot } from './snapshot.js';

/** The column that the output's values were computed from, unless it is gone. */
function lastTextOf(previous: PreviousOutput, snapshot: Snapshot): ColumnInfo | undefined {
  return findColumn(previous.columns, previous.state?.roles.text ?? snapshot.roles.text);
}

/** Whether the output's rows can be told by the snapshot's id, and computed again from a text of their own. */
export function canKeepRows(previous: PreviousOutput, snapshot: Snapshot): boolean {
  const text = lastTextOf(previous, snapshot) ?? findColumn(previous.columns, snapshot.roles.text);
  return hasIdOf(previous, snapshot) && text !== undefined;
}

function hasIdSql({ roles }: Snapshot): string {
  return roles.id.map((name) => `${outputColumn(name)} IS NOT NULL`).join(' AND ');
}

function historyOf(previous: PreviousOutput, snapshot: Snapshot): Relation<'place'> {
  return previous.rows.where(`${previousIdSql(previous, snapshot)} NOT IN (SELECT id FROM ${snapshot.rows})`);
}

/** What it means for the history that the text is another column than in the last run. */
export interface TextChange {
  readonly from: string;
  /** How many of its rows have a text only in the old column. */
  readonly lacking: number;
  /** Whether they take that one. They do if the output lacks the new column, or has only copies of the old one in it. */
  readonly isRenamed: boolean;
}

export async function findTextChange(
  connection: DuckDBConnection,
  previous: PreviousOutput,
  snapshot: Snapshot,
): Promise<TextChange | null> {
  const last = lastTextOf(previous, snapshot);
  const { text } = snapshot.roles;
  if (!last || sameName(last.name, text)) return null;
  const [before, now] = [last.name, text].map((name) =>
    keySql(asCarriedSql(previous, { name, type: 'VARCHAR' })),
  );
  const { lacking, copies, others } = await selectNumbers<'lacking' | 'copies' | 'others'>(
    connection,
    `SELECT (SELECT count(*) FROM ${historyOf(previous, snapshot)} WHERE ${now} = 0 AND ${before} != 0) AS lacking,
       count_if(${now} = ${before}) AS copies, count_if(${now} != ${before}) AS others
     FROM ${previous.rows} WHERE ${now} != 0 AND ${before} != 0`,
  );
  const isRenamed = !findColumn(previous.columns, text) || (copies > 0 && others === 0);
  return { from: last.name, lacking, isRenamed };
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
    const types = { from: before.type, to: column.type };
    if (!(await survivesCast(connection, history, outputColumn(before.name), types)))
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
  const change = await findTextChange(connection, previous, snapshot);
  const kept = carried.map((column) => {
    const names =
      column.name === roles.text && change?.isRenamed ? [column.name, change.from] : [column.name];
    const values = names.map((name) => asCarriedSql(previous, { ...column, name }));
    return `coalesce(${values.join(', ')}) AS ${quoteName(column.name)}`;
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
  const history = historyOf(previous, snapshot);
  // An id that the new type rounds could pass for one of the source's, so ids are checked in every row.
  const ids = snapshot.carried.filter(({ name }) => snapshot.roles.id.includes(name));
  await refuseLossyTypes(connection, previous, ids, previous.rows);
  await refuseLossyTypes(connection, previous, snapshot.carried, history);
  return withRows(connection, snapshot, previous, history);
}

/** How many of the output's rows have the same value of the snapshot's id as an earlier one. NULL is no value. */
export async function countRepeatedIds(
  connection: DuckDBConnection,
  previous: PreviousOutput,
  snapshot: Snapshot,
): Promise<number> {
  const { repeated } = await selectNumbers<'repeated'>(
    connection,
    `SELECT count(*) - count(DISTINCT ${previousIdSql(previous, snapshot)}) AS repeated
     FROM ${previous.rows.where(hasIdSql(snapshot))}`,
  );
  return repeated;
}

/** The snapshot with those rows of the history that failed, which every run tries again. */
export async function withFailedHistory(
  connection: DuckDBConnection,
  snapshot: Snapshot,
  previous: CheckedOutput,
): Promise<Snapshot> {
  const failed = `(SELECT id FROM ${previous.checksums} WHERE failed EXCEPT SELECT id FROM ${snapshot.rows})`;
  const { any } = await selectNumbers<'any'>(connection, `SELECT EXISTS ${failed} AS any`);
  const condition = `${previousIdSql(previous, snapshot)} IN ${failed} AND ${hasIdSql(snapshot)}`;
  const history = any ? await rowsWhere(connection, previous, condition) : null;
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

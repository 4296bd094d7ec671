// For --keep-deleted: the columns that an output has from its sources stay, whatever tonight's source is like.
import type { DuckDBConnection } from '@duckdb/node-api';
import { countRows } from '../db/query.js';
import { quoteName } from '../db/quote.js';
import { type ColumnInfo, findColumn } from '../db/tables.js';
import { messageOf } from '../errors.js';
import { COLUMN_NAMES } from '../nlp/columns.js';
import { columnsOf } from '../nlp/spec.js';
import { keySql } from './digests.js';
import type { PreviousOutput } from './previous.js';
import { type Relation, sourceColumn } from './relation.js';
import { type Snapshot, takeSnapshot } from './snapshot.js';

/**
 * The output's columns that no pipeline computed. One that is not on record counts as computed if it
 * is among those `computedNow`, or is a list with a name of ours.
 */
export function storedCarried(
  { columns, state }: PreviousOutput,
  computedNow: readonly string[],
): ColumnInfo[] {
  const isComputed = ({ name, type }: ColumnInfo): boolean =>
    state && findColumn(state.columns, name)
      ? columnsOf(state.pipeline).some((computed) => computed === name)
      : computedNow.includes(name) || (type.endsWith('[]') && COLUMN_NAMES.some((ours) => ours === name));
  return columns.filter((column) => !isComputed(column));
}

/** Whether each `value` in the rows comes back from another type as it was. Digests decide, since `=` can be lenient. */
export async function survivesCast(
  connection: DuckDBConnection,
  rows: Relation<never>,
  value: string,
  { from, to }: Record<'from' | 'to', string>,
): Promise<boolean> {
  const andBack = `TRY_CAST(TRY_CAST(${value} AS ${to}) AS ${from})`;
  try {
    return (await countRows(connection, `${rows.where(`${keySql(andBack)} != ${keySql(value)}`)}`)) === 0;
  } catch (error) {
    // Some types have no cast at all, such as structs without a common field.
    if (/^(Binder|Mismatch Type) Error/.test(messageOf(error))) return false;
    throw error;
  }
}

/** SQL for the snapshot's values in a stored column. They keep their own type only where that says something. */
async function valueFor(
  connection: DuckDBConnection,
  { rows, carried, roles }: Snapshot,
  { name, type }: ColumnInfo,
  isUnasked: boolean,
): Promise<string> {
  const own = findColumn(carried, name);
  if (!own) return `NULL::${type}`;
  const value = sourceColumn(own.name);
  if (own.type === type || own.name === roles.text) return value;
  if ((await countRows(connection, `${rows.where(`${value} IS NOT NULL`)}`)) === 0) return `NULL::${type}`;
  const fits = isUnasked && (await survivesCast(connection, rows, value, { from: own.type, to: type }));
  return fits ? `${value}::${type}` : value;
}

/**
 * The snapshot with the `stored` columns in their order and spelling, and then its new ones. It has NULL in those that
 * it lacked. The `unasked` ones, which no option names, take their stored type if their values fit it.
 */
export async function withStoredColumns(
  connection: DuckDBConnection,
  snapshot: Snapshot,
  stored: readonly ColumnInfo[],
  unasked: readonly ColumnInfo[],
): Promise<Snapshot> {
  const values = new Map<string, string>();
  for (const column of stored)
    values.set(column.name, await valueFor(connection, snapshot, column, unasked.includes(column)));
  for (const { name } of snapshot.carried)
    if (!findColumn(stored, name)) values.set(name, sourceColumn(name));
  const names = [...values.keys()];
  if (
    names.every(
      (name, index) => name === snapshot.carried[index]?.name && values.get(name) === sourceColumn(name),
    )
  )
    return snapshot;

  const spelled = (name: string): string => findColumn(stored, name)?.name ?? name;
  const [id, text] = [snapshot.roles.id.map(spelled), spelled(snapshot.roles.text)];
  const roles = { id, text, keep: names.filter((name) => name !== text && !id.includes(name)) };
  const columns = [...values].map(([name, value]) => `${value} AS ${quoteName(name)}`);
  const sql = `SELECT ${columns.join(', ')} FROM ${snapshot.rows}`;
  const taken = await takeSnapshot(connection, { sql, roles }, snapshot.maxChars);
  return { ...taken, carried: names.map((name) => findColumn(taken.carried, name)!) };
}

import type { DuckDBConnection } from '@duckdb/node-api';
import { selectNumbers } from '../db/query.js';
import { type ColumnInfo, findColumn } from '../db/tables.js';
import type { ColumnName } from '../nlp/columns.js';
import type { PipelineIdentity } from '../nlp/spec.js';
import {
  type Checksums,
  checksumSql,
  type Digest,
  DIGESTS,
  digestSql,
  keySql,
  type Roles,
  rowChecksumSql,
  shareSql,
} from './digests.js';
import { outputColumn, Relation } from './relation.js';
import type { Snapshot } from './snapshot.js';

/** What the last successful run says of the output that it left. */
export interface OutputState {
  readonly pipeline: PipelineIdentity;
  readonly columns: readonly ColumnInfo[];
  readonly roles: Roles;
  /** Whether it had `--keep-deleted`. */
  readonly keptDeleted?: boolean;
  /** Whether it was written with `--compress`. */
  readonly compressed?: true;
}

/** The output as a run finds it, whatever holds it. */
export interface PreviousOutput {
  /** Also has an outputColumn for each of `columns`. A row's `place` holds until the run publishes. */
  readonly rows: Relation<'place'>;
  /**
   * Set for an output that is slow to read by place. It gives the rows at some places, or all, to be scanned once.
   * Only these are sure to have the computed columns.
   */
  readonly fetch?: (places?: Relation<'place'>) => Promise<Relation<'place'>>;
  /** Where the checksums were just taken from the rows: their checksumColumns by place, which spares doing it again. */
  readonly measured?: Relation<'place'>;
  /** Whether the rows must follow the source's order, however many they are. */
  readonly keepsOrder?: boolean;
  readonly columns: readonly ColumnInfo[];
  readonly count: number;
  /** Deleted rows that still take up space. */
  readonly deadRows: number;
  /** Whether single rows can be replaced, and whether they should be even in a small output. */
  readonly patching: 'impossible' | 'possible' | 'preferred';
  /** Without both of these, no value is reused. */
  readonly state: OutputState | null;
  readonly checksums: Checksums | null;
}

/** An output whose values can be checked. */
export type CheckedOutput = PreviousOutput & { readonly state: OutputState; readonly checksums: Checksums };

export function isChecked(previous: PreviousOutput): previous is CheckedOutput {
  return previous.state !== null && previous.checksums !== null;
}

/** Rows of the previous output. One is `reusable` if its `checksum` is on record under its key. */
export type StoredRows = Relation<'place' | Digest | 'checksum' | 'reusable'>;

/** SQL for the previous output's value of a carried column, in the type that the source has now; NULL if it has none. */
export function asCarriedSql(previous: PreviousOutput, { name, type }: ColumnInfo): string {
  const column = findColumn(previous.columns, name);
  if (!column) return `NULL::${type}`;
  return column.type === type
    ? outputColumn(column.name)
    : `TRY_CAST(${outputColumn(column.name)} AS ${type})`;
}

function carriedDigestSql(previous: PreviousOutput, { carried }: Snapshot, names: readonly string[]): string {
  return digestSql(names.map((name) => asCarriedSql(previous, findColumn(carried, name)!)));
}

/** SQL for the `id` that a row of the previous output would have in the snapshot. */
export function previousIdSql(previous: PreviousOutput, snapshot: Snapshot): string {
  return carriedDigestSql(previous, snapshot, snapshot.roles.id);
}

export function hasIdOf(previous: PreviousOutput, { roles }: Snapshot): boolean {
  return roles.id.every((name) => findColumn(previous.columns, name));
}

/**
 * How many rows have an id that the snapshot lacks. If the output has other ids, by how many it shrinks.
 * `stored` spares reading the output again.
 */
export async function countDeleted(
  connection: DuckDBConnection,
  previous: PreviousOutput,
  snapshot: Snapshot,
  stored?: StoredRows,
): Promise<number> {
  if (!hasIdOf(previous, snapshot)) return Math.max(previous.count - snapshot.count, 0);
  const ids = stored ?? `(SELECT ${previousIdSql(previous, snapshot)} AS id FROM ${previous.rows})`;
  const { deleted } = await selectNumbers<'deleted'>(
    connection,
    `SELECT sum(surplus) FILTER (surplus > 0) AS deleted FROM (
       SELECT sum(rows) AS surplus FROM (
         SELECT id, 1 AS rows FROM ${ids}
         UNION ALL SELECT id, -1 FROM ${snapshot.rows})
       GROUP BY id)`,
  );
  return deleted;
}

/** Reads which rows the output has, and checks the values in `columns`. Both `rows` and `checksums` may be a part. */
export async function readStoredRows(
  connection: DuckDBConnection,
  previous: CheckedOutput,
  snapshot: Snapshot,
  columns: readonly ColumnName[],
): Promise<StoredRows> {
  const { rows, state, checksums, fetch, measured } = previous;
  const digests = `${previousIdSql(previous, snapshot)} AS id, ${keySql(outputColumn(state.roles.text))} AS key,
    ${carriedDigestSql(previous, snapshot, snapshot.roles.keep)} AS kept`;
  const shares = columns.map((name, index) => shareSql(checksumSql(outputColumn(name)), index));
  // A scan for each column lets all cores work on a table of few rows, and holds fewer lists in memory.
  const scans = [
    `SELECT place, ${digests} FROM ${rows}`,
    ...(measured
      ? [`SELECT place, ${rowChecksumSql(columns)} AS share FROM ${measured}`]
      : shares.map((share) => `SELECT place, ${share} AS share FROM ${rows}`)),
  ];
  const found = fetch
    ? `SELECT place, ${digests}, ${shares.reduce((a, b) => `xor(${a}, ${b})`)} AS checksum FROM ${await fetch()}`
    : `SELECT place, ${DIGESTS.map((name) => `any_value(${name}) AS ${name}`).join(', ')}, bit_xor(share) AS checksum
       FROM (${scans.join(' UNION ALL BY NAME ')}) GROUP BY place`;
  return Relation.of(
    ['place', ...DIGESTS, 'checksum', 'reusable'],
    `SELECT *, coalesce(recorded, false) AS reusable FROM (${found})
     LEFT JOIN (SELECT DISTINCT key, ${rowChecksumSql(columns)} AS checksum, true AS recorded FROM ${checksums} WHERE NOT failed)
     USING (key, checksum)`,
  ).materialized(connection, 'stored');
}

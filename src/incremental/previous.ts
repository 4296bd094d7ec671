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
  totalSql,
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

/** Texts up to this size have lists so short that all of a row's are best read at once. */
const SHORT_TEXT_BYTES = 500;

/** A query for each row's `place`, digests and `checksum`. */
async function measureSql(
  previous: CheckedOutput,
  snapshot: Snapshot,
  columns: readonly ColumnName[],
): Promise<string> {
  const { rows, state, fetch, measured } = previous;
  const digests = `${previousIdSql(previous, snapshot)} AS id, ${keySql(outputColumn(state.roles.text))} AS key,
    ${carriedDigestSql(previous, snapshot, snapshot.roles.keep)} AS kept`;
  const shares = columns.map((name, index) => shareSql(checksumSql(outputColumn(name)), index));
  if (fetch || (!measured && snapshot.bytes < SHORT_TEXT_BYTES * snapshot.count)) {
    const checksum = shares.reduce((a, b) => `xor(${a}, ${b})`);
    return `SELECT place, ${digests}, ${checksum} AS checksum FROM ${fetch ? await fetch() : rows}`;
  }
  // A scan for each column lets all cores work on a table of few rows, and holds fewer lists in memory.
  const scans = [
    `SELECT place, ${digests} FROM ${rows}`,
    ...(measured
      ? [`SELECT place, ${rowChecksumSql(columns)} AS share FROM ${measured}`]
      : shares.map((share) => `SELECT place, ${share} AS share FROM ${rows}`)),
  ];
  return `SELECT place, ${DIGESTS.map((name) => `any_value(${name}) AS ${name}`).join(', ')}, bit_xor(share) AS checksum
    FROM (${scans.join(' UNION ALL BY NAME ')}) GROUP BY place`;
}

/**
 * Reads which rows the output has, and checks the values in `columns`. Both `rows` and `checksums` may be a part.
 * The output is `edited` unless it has just the rows that the checksums record.
 */
export async function readStoredRows(
  connection: DuckDBConnection,
  previous: CheckedOutput,
  snapshot: Snapshot,
  columns: readonly ColumnName[],
): Promise<{ stored: StoredRows; edited: boolean }> {
  const { checksums } = previous;
  const row = ['place', ...DIGESTS, 'checksum'] as const;
  const found = await Relation.of(row, await measureSql(previous, snapshot, columns)).materialized(
    connection,
    'found',
  );
  const recorded = rowChecksumSql(columns);
  const { edited, anyFailed } = await selectNumbers<'edited' | 'anyFailed'>(
    connection,
    `SELECT ${totalSql(found, ...DIGESTS, 'checksum')} IS DISTINCT FROM ${totalSql(checksums, ...DIGESTS, recorded)} AS edited,
       EXISTS ${checksums.where('failed')} AS "anyFailed"`,
  );
  const isRecorded = (condition: string): string =>
    `EXISTS (FROM ${checksums.where(condition)} AS record WHERE record.key = found.key AND ${recorded} = found.checksum)`;
  // The totals spare an output that nobody touched the search for each row's record.
  const reusable = edited ? isRecorded('NOT failed') : anyFailed ? `NOT ${isRecorded('failed')}` : null;
  const judged = Relation.of(
    [...row, 'reusable'],
    `SELECT *, ${reusable ?? 'true'} AS reusable FROM ${found} AS found`,
  );
  const stored = reusable ? await judged.materialized(connection, 'stored') : judged;
  return { stored, edited: edited > 0 };
}

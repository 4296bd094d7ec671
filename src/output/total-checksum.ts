// An output that carries its own bookkeeping has no room for each row's checksums, so it records their total.
import type { DuckDBConnection } from '@duckdb/node-api';
import { selectRows } from '../db/query.js';
import { type ColumnInfo, findColumn } from '../db/tables.js';
import {
  checksumColumn,
  type Checksums,
  checksumsSql,
  type Digest,
  DIGESTS,
  digestsSql,
  rowChecksumSql,
} from '../incremental/digests.js';
import type { OutputState } from '../incremental/previous.js';
import { outputColumn, Relation } from '../incremental/relation.js';
import { columnsOf } from '../nlp/spec.js';

/** What an output says of itself. */
export interface TotalRecord {
  readonly state: OutputState;
  /** See totalChecksum. Programs that edit an output can leave its record as it was. */
  readonly checksum: string;
}

export interface MeasuredRows {
  /** Also has the checksumColumn of each computed column. */
  readonly rows: Relation<'place' | Digest | 'failed'>;
  /** SQL for whether a row is in a part that adds up to its recorded total. */
  readonly isVouched: string;
  readonly isIntact: boolean;
}

/** Dividing all 128 bits of a key would be slow. */
const partSql = (parts: number): string => `((key & 65535::UHUGEINT)::INTEGER % ${parts})`;

/**
 * A checksum of all texts with their values, in any order. With several `parts`, it is a list of one for each share
 * of the texts, so that an edit casts doubt on that share alone.
 */
export async function totalChecksum(
  connection: DuckDBConnection,
  state: OutputState,
  rows: Checksums,
  parts = 1,
): Promise<string> {
  const totals = await selectRows<{ part: number; total: string }>(
    connection,
    `SELECT ${partSql(parts)} AS part, sum(hash(hash(key), ${rowChecksumSql(columnsOf(state.pipeline))}))::VARCHAR AS total
     FROM ${rows} GROUP BY part`,
  );
  const totalOf = new Map(totals.map(({ part, total }) => [part, total]));
  return Array.from({ length: parts }, (_, part) => totalOf.get(part) ?? '0').join();
}

/** Whether an output with these columns still has the text and the values that a record is about. */
export function canMeasure({ state }: TotalRecord, columns: readonly ColumnInfo[]): boolean {
  return [state.roles.text, ...columnsOf(state.pipeline)].every(
    (name) => findColumn(columns, name)?.type === findColumn(state.columns, name)?.type,
  );
}

/**
 * Takes the checksums of an output's rows, and compares them with its record. A text may rightly have no values, as
 * in a language without a model, and only `anyFailed` tells that from a failure.
 */
export async function measureRows(
  connection: DuckDBConnection,
  { state, checksum, anyFailed }: TotalRecord & { readonly anyFailed: boolean },
  output: Relation<'place'>,
  columns: readonly ColumnInfo[],
): Promise<MeasuredRows> {
  const names = columnsOf(state.pipeline);
  const lacksValues = names.map((name) => `${outputColumn(name)} IS NULL`).join(' AND ');
  const failed = anyFailed ? `${outputColumn(state.roles.text)} IS NOT NULL AND ${lacksValues}` : 'false';
  const ifPresent = (name: string): string => (findColumn(columns, name) ? outputColumn(name) : 'NULL');
  const rows = await Relation.of(
    ['place', ...DIGESTS, 'failed'],
    `SELECT place, ${digestsSql(state.roles, ifPresent)}, ${failed} AS failed, ${checksumsSql(names, outputColumn)} FROM ${output}`,
    names.map(checksumColumn),
  ).materialized(connection, 'checksums');

  const recorded = checksum.split(',');
  const found = (await totalChecksum(connection, state, rows, recorded.length)).split(',');
  const altered = recorded.flatMap((total, part) => (total === found[part] ? [] : part));
  const isIntact = altered.length === 0;
  const isVouched = isIntact ? 'true' : `${partSql(recorded.length)} NOT IN (${altered.join()})`;
  return { rows, isVouched, isIntact };
}

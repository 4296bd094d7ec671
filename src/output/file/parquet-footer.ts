// A Parquet output keeps its books in the key-value metadata of its footer.
import { existsSync } from 'node:fs';
import type { DuckDBConnection } from '@duckdb/node-api';
import { selectRows } from '../../db/query.js';
import { quotePath, quoteText } from '../../db/quote.js';
import { type ColumnInfo, sameColumns } from '../../db/tables.js';
import { EnrichError } from '../../errors.js';
import {
  checksumColumn,
  type Checksums,
  checksumsSql,
  DIGESTS,
  digestsSql,
  rowChecksumSql,
} from '../../incremental/digests.js';
import type { OutputState } from '../../incremental/previous.js';
import { outputColumn, Relation } from '../../incremental/relation.js';
import { columnsOf } from '../../nlp/spec.js';
import type { RunWithFailures } from '../run-record.js';
import type { FileChecksums, FileRecord } from './format.js';

const MARK = 'enrich';
const RECORD = 'enrich.record';
const RECORD_VERSION = 1;
const MOST_RUNS = 20;

export interface FooterRecord extends Omit<FileRecord, 'checksums'> {
  readonly version: number;
  /** Of all texts with their values. Programs that edit a file can carry its metadata over. */
  readonly checksum: string;
}

async function totalChecksum(
  connection: DuckDBConnection,
  state: OutputState,
  rows: Checksums,
): Promise<string> {
  const sql = `SELECT coalesce(sum(hash(hash(key), ${rowChecksumSql(columnsOf(state.pipeline))})), 0)::VARCHAR AS total FROM ${rows}`;
  return (await selectRows<{ total: string }>(connection, sql))[0].total;
}

/** The value of COPY's option KV_METADATA. */
export async function footerSql(
  connection: DuckDBConnection,
  { state, checksums, runs }: FileRecord,
): Promise<string> {
  const record: FooterRecord = {
    version: RECORD_VERSION,
    state,
    checksum: await totalChecksum(connection, state, checksums),
    runs: runs.slice(0, MOST_RUNS),
  };
  return `{${MARK}: '1', ${quoteText(RECORD)}: ${quoteText(JSON.stringify(record))}}`;
}

function parseRecord(json: string): FooterRecord | undefined {
  try {
    const record = JSON.parse(json) as FooterRecord;
    if (record.version !== RECORD_VERSION) return undefined;
    return { ...record, runs: record.runs.map((run) => ({ ...run, startedAt: new Date(run.startedAt) })) };
  } catch {
    return undefined;
  }
}

/** Null if enrich did not write the file. It lacks `record` if the file has none that this release can read. */
export async function readFooter(
  connection: DuckDBConnection,
  path: string,
): Promise<{ record?: FooterRecord } | null> {
  const entries = await selectRows<{ key: string; value: string }>(
    connection,
    `SELECT key::VARCHAR AS key, decode(value) AS value FROM parquet_kv_metadata(${quotePath(path)})
     WHERE key IN ('${MARK}', '${RECORD}')`,
  ).catch(() => []);
  const valueOf = (wanted: string): string | undefined => entries.find(({ key }) => key === wanted)?.value;
  const json = valueOf(RECORD);
  return valueOf(MARK) === undefined ? null : { record: json === undefined ? undefined : parseRecord(json) };
}

/** The checksums of a file's rows if they add up to the recorded one, and otherwise none. */
export async function vouchedChecksums(
  connection: DuckDBConnection,
  { state, checksum, runs }: FooterRecord,
  rows: Relation<'place'>,
  columns: readonly ColumnInfo[],
): Promise<FileChecksums> {
  if (!sameColumns(columns, state.columns)) return { checksums: null };
  const names = columnsOf(state.pipeline);
  // A text may rightly have no values, as in a language without a model. Only the run's count tells it from a failure.
  const lacksValues = names.map((name) => `${outputColumn(name)} IS NULL`).join(' AND ');
  const failed =
    runs[0]?.failed === 0 ? 'false' : `${outputColumn(state.roles.text)} IS NOT NULL AND ${lacksValues}`;
  const checksums = await Relation.of(
    ['place', ...DIGESTS, 'failed'],
    `SELECT place, ${digestsSql(state.roles, outputColumn)}, ${failed} AS failed, ${checksumsSql(names, outputColumn)} FROM ${rows}`,
    names.map(checksumColumn),
  ).materialized(connection, 'checksums');
  const isIntact = (await totalChecksum(connection, state, checksums)) === checksum;
  return { checksums: checksums.where(`${isIntact}`), measured: checksums };
}

/** The runs that wrote a file, newest first. */
export async function readFileRuns(
  connection: DuckDBConnection,
  path: string,
): Promise<readonly RunWithFailures[]> {
  const footer = await readFooter(connection, path);
  if (footer) return footer.record?.runs ?? [];
  const cause = existsSync(path)
    ? `${path} is not a Parquet file that enrich wrote`
    : `There is no file ${path}`;
  throw new EnrichError('usage', `${cause}. --file takes the --out of a job that ends in .parquet.`);
}

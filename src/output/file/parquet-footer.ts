// A Parquet output keeps its bookkeeping in the key-value metadata of its footer.
import { existsSync } from 'node:fs';
import type { DuckDBConnection } from '@duckdb/node-api';
import { selectRows } from '../../db/query.js';
import { quotePath, quoteText } from '../../db/quote.js';
import { type ColumnInfo, sameColumns } from '../../db/tables.js';
import { EnrichError } from '../../errors.js';
import type { Relation } from '../../incremental/relation.js';
import type { RunWithFailures } from '../run-record.js';
import { measureRows, totalChecksum, type TotalRecord } from '../total-checksum.js';
import type { FileChecksums, FileRecord } from './format.js';

const MARK = 'enrich';
const RECORD = 'enrich.record';
const RECORD_VERSION = 1;
const MOST_RUNS = 20;

export interface FooterRecord extends TotalRecord, Pick<FileRecord, 'runs'> {
  readonly version: number;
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
  record: FooterRecord,
  rows: Relation<'place'>,
  columns: readonly ColumnInfo[],
): Promise<FileChecksums> {
  if (!sameColumns(columns, record.state.columns)) return { checksums: null };
  const anyFailed = record.runs[0]?.failed !== 0;
  const measured = await measureRows(connection, { ...record, anyFailed }, rows, columns);
  return { checksums: measured.rows.where(measured.isVouched), measured: measured.rows };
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

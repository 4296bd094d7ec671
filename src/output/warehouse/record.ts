// What a table of another system says of itself. It is written in the transaction that writes the rows.
import { randomUUID } from 'node:crypto';
import type { DuckDBConnection } from '@duckdb/node-api';
import { countRows } from '../../db/query.js';
import { EnrichError } from '../../errors.js';
import type { Checksums } from '../../incremental/digests.js';
import type { OutputState } from '../../incremental/previous.js';
import { totalChecksum, type TotalRecord } from '../total-checksum.js';

const RECORD_VERSION = 1;

/** A row that someone edits or deletes costs the analysis of one such part of the texts. */
const PARTS = 100;

export interface TableRecord extends TotalRecord {
  readonly version: number;
  /** Differs each time that the record is written. */
  readonly id: string;
  readonly anyFailed: boolean;
}

export async function recordOf(
  connection: DuckDBConnection,
  state: OutputState,
  checksums: Checksums,
): Promise<TableRecord> {
  return {
    version: RECORD_VERSION,
    id: randomUUID(),
    state,
    anyFailed: (await countRows(connection, `${checksums.where('failed')}`)) > 0,
    checksum: await totalChecksum(connection, state, checksums, PARTS),
  };
}

export function saysTheSame(a: TableRecord, b: TableRecord): boolean {
  return JSON.stringify({ ...a, id: b.id }) === JSON.stringify(b);
}

/** JSON in ASCII, which a database of any encoding can hold. */
export function formatRecord(record: TableRecord): string {
  return JSON.stringify(record).replace(
    /[\u0080-\uffff]/g,
    (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

/** Null if someone has put something else in its place. Its `version` may be a later release's. */
export function parseRecord(json: string | null): TableRecord | null {
  try {
    const record = JSON.parse(json ?? '') as TableRecord;
    const isWhole = typeof record.checksum === 'string' && Array.isArray(record.state?.columns);
    return isWhole || record.version > RECORD_VERSION ? record : null;
  } catch {
    return null;
  }
}

export function refuseNewer(record: TableRecord | null, label: string): void {
  if (!record || record.version <= RECORD_VERSION) return;
  throw new EnrichError(
    'failed',
    `The record of ${label} has format version ${record.version}, which is newer than this release's ${RECORD_VERSION}. Upgrade enrich.`,
  );
}

import type { DuckDBConnection } from '@duckdb/node-api';
import type { ColumnInfo } from '../../db/tables.js';
import type { Checksums } from '../../incremental/digests.js';
import type { OutputState, PreviousOutput } from '../../incremental/previous.js';
import type { RunWithFailures } from '../run-record.js';
import type { TypeRules } from '../stored-types.js';

/** What a file may keep of the run that writes it. */
export interface FileRecord {
  readonly state: OutputState;
  readonly checksums: Checksums;
  /** This run, and those that the file before it knew of. */
  readonly runs: readonly RunWithFailures[];
}

export interface FileWriter {
  /** Adds the rows of a table. */
  add(table: string): Promise<void>;
  /** Completes the file. */
  finish(record: FileRecord): Promise<void>;
}

/** A file that enrich wrote. */
export interface OurFile extends Pick<PreviousOutput, 'rows' | 'columns' | 'count'> {
  /** Left out by a file that keeps no record. */
  readonly record?: Omit<FileRecord, 'checksums'> & { readChecksums(): Promise<Checksums | null> };
}

/** What differs between the kinds of file that can be an output. */
export interface FileFormat {
  /** Added to the message that a file is not ours. */
  readonly doubt: string;
  /** Left out by a format that writes every value as it is. */
  readonly types?: TypeRules;
  /** Null if enrich did not write the file. `columns` are the names of those that this run would write. */
  recognize(connection: DuckDBConnection, path: string, columns: readonly string[]): Promise<OurFile | null>;
  /** May leave other files whose names start with `path`. */
  create(
    connection: DuckDBConnection,
    path: string,
    columns: readonly ColumnInfo[],
    bytesPerRow: number,
  ): Promise<FileWriter>;
}

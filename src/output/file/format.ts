import type { DuckDBConnection } from '@duckdb/node-api';
import type { ColumnInfo } from '../../db/tables.js';
import type { Checksums } from '../../incremental/digests.js';
import type { OutputState, PreviousOutput } from '../../incremental/previous.js';
import type { Target } from '../../incremental/written.js';
import type { RunWithFailures } from '../run-record.js';
import type { TypeRules } from '../stored-types.js';

/** What a file may keep of the run that writes it. */
export interface FileRecord {
  readonly state: OutputState;
  readonly checksums: Checksums;
  /** This run, and those that the file before it knew of. */
  readonly runs: readonly RunWithFailures[];
}

/** A file that is about to be written. `table` is empty, and has its columns. */
export interface NewFile {
  readonly path: string;
  readonly table: string;
  readonly columns: readonly ColumnInfo[];
  readonly bytesPerRow: number;
}

export interface FileWriter extends Omit<Target, 'table'> {
  /** Completes the file. */
  finish(record: FileRecord): Promise<void>;
}

export type FileChecksums = Pick<PreviousOutput, 'checksums' | 'measured'>;

/** A file that enrich can read back. */
export interface OurFile extends Pick<PreviousOutput, 'rows' | 'columns' | 'count'> {
  /** Whether it lacks enrich's mark. */
  readonly isForeign?: boolean;
  /** Left out by a file that keeps no record. */
  readonly record?: Omit<FileRecord, 'checksums'> & { readChecksums(): Promise<FileChecksums> };
}

/** What differs between the kinds of file that can be an output. */
export interface FileFormat {
  /** Added to the message that a file is not ours. */
  readonly doubt: string;
  /** Left out by a format that writes every value as it is. */
  readonly types?: TypeRules;
  /** Whether it heeds the state's `compressed`. */
  readonly canCompress?: true;
  /** Whether the files that this release writes have a `record`. */
  readonly keepsRecord?: true;
  /** Null if the file cannot be one that enrich wrote. `columns` are the names of those that this run would write. */
  recognize(connection: DuckDBConnection, path: string, columns: readonly string[]): Promise<OurFile | null>;
  /** May leave other files whose names start with `path`. */
  create(connection: DuckDBConnection, file: NewFile): Promise<FileWriter>;
}

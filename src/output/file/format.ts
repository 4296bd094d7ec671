import type { DuckDBConnection } from '@duckdb/node-api';
import type { ColumnInfo } from '../../db/tables.js';

export interface FileWriter {
  /** Adds the rows of a table. */
  add(table: string): Promise<void>;
  /** Completes the file. */
  finish(): Promise<void>;
}

/** A file that enrich wrote. */
export interface OurFile {
  /** A table function that reads it. */
  readonly scan: string;
  readonly columns: readonly ColumnInfo[];
  readonly count: number;
}

/** What differs between the kinds of file that can be an output. */
export interface FileFormat {
  /** Added to the message that a file is not ours. */
  readonly doubt: string;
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

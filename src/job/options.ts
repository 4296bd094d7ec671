import type { DuckDBInstance } from '@duckdb/node-api';
import type { Failure } from '../incremental/failures.js';
import type { NameList } from '../nlp/selection.js';
import type { RunCounts } from '../output/run-record.js';
import type { PipelineOptions } from '../pipeline/options.js';

/** The command's flags in camelCase. docs/options.md describes each. */
export interface JobOptions extends PipelineOptions {
  /** A database file, or an instance that stays open and keeps its settings. */
  readonly db?: string | DuckDBInstance;
  /** The source is one of `table`, `query` and `file`, or a `query` that reads the rows of `file` as `file`. */
  readonly table?: string;
  readonly query?: string;
  /** Files, folders or glob patterns. */
  readonly file?: string | readonly string[];
  readonly sheet?: string;
  readonly encoding?: string;
  readonly delimiter?: string;
  /** The character around quoted cells of CSV files, or `none`. */
  readonly quote?: string;
  readonly escape?: string;
  readonly skip?: number;
  /** A table, or a path ending in `.parquet` or `.jsonl`. Required, unless the named job has it. */
  readonly out?: string;
  /** A column or a path such as `fields.description`. Several are joined, in an output column `text`. */
  readonly text?: NameList;
  readonly id?: NameList;
  /** Columns or paths; `*` stands for every other column. */
  readonly keep?: NameList;
  /** Columns to keep with another type, each as `COLUMN=TYPE` or `COLUMN=TYPE:FORMAT`. */
  readonly cast?: NameList;
  /** A SQL condition on the source's rows. */
  readonly where?: string;
  readonly limit?: number;
  readonly workers?: number;
  /** The size of DuckDB's cache, such as `2GB`. */
  readonly memoryLimit?: string;
  readonly maxChars?: number;
  readonly replace?: boolean;
  /** Stores a DuckDB table or a Parquet file in less space, which takes longer. */
  readonly compress?: boolean;
  /** Keeps the rows whose id has left the source. The id must be unique. */
  readonly keepDeleted?: boolean;
  /** Refuses a run that would delete more than this percentage of the output's rows. */
  readonly maxDeleted?: number;
  readonly dryRun?: boolean;
  /** How many seconds to wait for a locked database. */
  readonly wait?: number;
  /** A file of SQL to run first. */
  readonly init?: string;
  /** A JSON file of named jobs, and the one to run. Other options win over its settings. */
  readonly config?: string;
  readonly job?: string;
  /** The MLflow experiment to log the run in, on the server at MLFLOW_TRACKING_URI. */
  readonly mlflow?: string;
  /** The id to record the run under, in place of a random one. */
  readonly runId?: string;
  /** Stops the run, which then rejects with the code `interrupted`. Its finished work is kept. */
  readonly signal?: AbortSignal;
  /** Called as the run starts, after each batch, and before the output is published. */
  readonly onProgress?: (progress: Progress) => void;
  readonly onWarning?: (message: string) => void;
}

/** The options that say how to read `file`. */
export const READING_OPTIONS = ['sheet', 'encoding', 'delimiter', 'quote', 'escape', 'skip'] as const;

export interface Progress {
  readonly runId: string;
  readonly phase: 'reading' | 'computing' | 'publishing';
  /** Distinct texts analysed so far, out of `totalTexts`, which is 0 while reading. */
  readonly texts: number;
  readonly totalTexts: number;
  readonly words: number;
  /** The share of the analysis that is done, from 0 to 1, by the size of the texts. */
  readonly fraction: number;
}

/** In a dry run, the counts are those that a real run would start out for, and `words` is 0. */
export interface Summary extends RunCounts {
  readonly runId: string;
  /** The table as SQL names it, or the file's path. */
  readonly output: string;
  readonly seconds: number;
  readonly dryRun: boolean;
  /** The columns that were chosen for want of the option; null where it was given. */
  readonly guessed: { readonly id: readonly string[] | null; readonly text: string | null };
  /** The first hundred rows that failed. */
  readonly failures: readonly Failure[];
  readonly warnings: readonly string[];
  /** Only with the language `auto`, and not in a dry run: the rows whose columns are NULL since their language has no model. */
  readonly withoutModel?: number;
  /** Only with the option `mlflow`; null if the run was not logged in full. */
  readonly mlflowRunId?: string | null;
}

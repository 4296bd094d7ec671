import type { Database } from '../db/open.js';
import type { JsonTypes } from '../db/postgres.js';
import type { Table } from '../db/tables.js';
import type { EnrichError } from '../errors.js';
import type { Computed } from '../incremental/compute.js';
import type { Journal } from '../incremental/journal.js';
import type { Plan } from '../incremental/plan.js';
import type { PreviousOutput } from '../incremental/previous.js';
import type { Snapshot } from '../incremental/snapshot.js';
import type { Target } from '../incremental/written.js';
import type { RunCounts, RunStart } from './run-record.js';

/** What a destination knows of the run. */
export interface OutputRequest {
  readonly database: Database;
  /** `--out` as it was given. */
  readonly out: string;
  readonly run: Omit<RunStart, 'output'>;
  readonly replace: boolean;
  readonly keepDeleted: boolean;
  readonly dryRun: boolean;
  /** How many seconds to wait for a lock. */
  readonly wait?: number;
  readonly signal?: AbortSignal;
  warn(message: string): void;
}

/** The table that `--out` names. */
export type OutputTable = Table & { readonly exists: boolean };

/** What a run reads, and so must not overwrite. */
export interface Inputs {
  /** Takes a table's quoted name. */
  readsTable(table: string): Promise<boolean>;
  /** Whether the source's SQL has this word. DuckDB cannot tell more of what it reads from another database. */
  mentions(name: string): Promise<boolean>;
  readsFile(path: string): Promise<boolean>;
  /** The source's columns that are JSON in PostgreSQL, and arrive from there as strings. */
  readonly jsonTypes: JsonTypes;
}

/** What is at the output's place before a run. */
export interface Found {
  readonly previous: PreviousOutput | null;
  /** Why there is nothing to reuse of an output that an earlier run left there, if that or its record is gone. */
  readonly gone: string | null;
}

/** A new output, or a patch to the old one, that nobody else sees yet. */
export interface Draft extends Target {
  /** Gives the output the rows that were written, and records the run as done. `computed` is null without work. */
  publish(computed: Computed | null, counts: RunCounts): Promise<void>;
}

/** Where results go. A job calls the methods in this order; a dry run only `inspect`, `conform` and `close`. */
export interface Destination {
  /** The output as messages name it. */
  readonly label: string;
  /** Known once the output is inspected, and again once it is prepared. Null where runs cannot resume. */
  readonly journal: Journal | null;
  /** Whether a `numeric` from PostgreSQL is always read as a decimal, and not only where a DOUBLE would round it. */
  readonly exactNumerics?: boolean;
  /** Whether `--compress` decides how it is stored. Known once the output is inspected. */
  readonly canCompress?: boolean;

  recordStart(): Promise<void>;

  /**
   * Leaves the output as it is, and refuses to go on where that would destroy something that enrich cannot make again.
   * `columns` are the names of those that the run would write, the computed ones last.
   */
  inspect(inputs: Inputs, columns: readonly string[]): Promise<Found>;

  /** The snapshot with its values as the output will give them back, so that the two compare equal. */
  conform(snapshot: Snapshot): Promise<Snapshot>;

  /** Sets up what a run needs once no guard has refused it. */
  prepare(): Promise<void>;

  /** Readers see all that `work` publishes, or nothing of it. It can be called again after a failure. */
  atomically<T>(work: (draft: (plan: Plan) => Promise<Draft>) => Promise<T>): Promise<T>;

  recordFailure(error: EnrichError): Promise<void>;

  close(): void;
}

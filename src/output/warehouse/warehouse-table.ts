import type { DuckDBConnection } from '@duckdb/node-api';
import type { JsonTypes } from '../../db/postgres.js';
import type { ColumnInfo } from '../../db/tables.js';
import type { Plan } from '../../incremental/plan.js';
import type { PreviousOutput } from '../../incremental/previous.js';
import type { Snapshot } from '../../incremental/snapshot.js';
import type { TypeRules } from '../stored-types.js';
import type { TableRecord } from './record.js';

/** A table of another system as a run finds it. */
export interface FoundTable extends Pick<PreviousOutput, 'rows' | 'columns' | 'count' | 'patching'> {
  readonly fetch: NonNullable<PreviousOutput['fetch']>;
  readonly comment: string | null;
  /** Whether its record is a part of it, and so cannot be that of an earlier table of this name. */
  readonly hasOwnRecord: boolean;
  /** The views of that system that read the table. */
  readonly views: readonly string[];
}

/** What a run takes from the source. */
export interface Carried {
  readonly names: readonly string[];
  readonly jsonTypes: JsonTypes;
}

/** What a run is about to do. */
export interface Intent {
  readonly plan: Plan;
  readonly snapshot: Snapshot;
  readonly previous: PreviousOutput | null;
}

/** What differs between the systems that can hold an output. A run calls the methods in this order. */
export interface WarehouseTable {
  /** Known once the table is found. */
  readonly types: TypeRules;
  /** Whether the user is allowed to write the table's record. Known once the table is surveyed. */
  readonly mayRecord: boolean;

  /** Tells the table from every other, under whatever name its database is attached. */
  address(): Promise<string>;

  /** Begins a transaction on `holder` that keeps other runs from the table until it ends. False if one has it. */
  tryLock(holder: DuckDBConnection): Promise<boolean>;

  /** Notes how the table is now, and returns its record. */
  survey(): Promise<TableRecord | null>;

  /** Null if there is no such table. `recorded` is what the last run left, if that is known. */
  find(recorded: PreviousOutput['state'], carried: Carried): Promise<FoundTable | null>;

  /** Throws if the plan cannot be carried out, before anything is computed for it. */
  check(intent: Intent): Promise<void>;

  /** Begins the transaction, and says whether the table is still as it was surveyed. */
  begin(): Promise<boolean>;

  /** Creates the table, or removes the rows that the plan replaces and gives it the plan's columns. */
  makeRoom(plan: Plan): Promise<void>;

  /** Takes a relation with these columns. */
  insert(rows: string, columns: readonly ColumnInfo[]): Promise<void>;

  /** Follows the last insert. Returns how many rows the table has. */
  finish(options: { readonly mark: boolean }): Promise<number>;

  /** May also follow `begin` directly. False if the system declines it, and the transaction goes on. */
  writeRecord(record: TableRecord): Promise<boolean>;

  commit(): Promise<void>;

  /** Call it once the transaction has ended, in either way. */
  end(): Promise<void>;

  /** Detaches what was attached for the run. Call it once the lock's transaction has ended. */
  release(): Promise<void>;
}

import type { ColumnInfo } from '../../db/tables.js';
import type { Plan } from '../../incremental/plan.js';
import type { PreviousOutput } from '../../incremental/previous.js';
import type { TypeRules } from '../stored-types.js';

/** A table of another system as a run finds it. */
export interface FoundTable extends Pick<PreviousOutput, 'rows' | 'columns' | 'count' | 'patching'> {
  readonly fetch: NonNullable<PreviousOutput['fetch']>;
  readonly comment: string | null;
  /** The views of that system that read the table. */
  readonly views: readonly string[];
}

/** What differs between the systems that can hold an output. A run calls the methods in this order. */
export interface WarehouseTable {
  readonly types: TypeRules;

  /** Tells the table from every other, under whatever name its database is attached. */
  address(): Promise<string>;

  /**
   * Null if there is no such table. `recorded` are the columns that the last run left, if they are known,
   * and `carried` the names of those that this run takes from the source.
   */
  find(recorded: readonly ColumnInfo[], carried: readonly string[]): Promise<FoundTable | null>;

  /** Throws if the plan cannot be carried out, before anything is computed for it. */
  check(plan: Plan): Promise<void>;

  /** Begins the transaction, and says whether the table is still as it was found. */
  begin(): Promise<boolean>;

  /** Creates the table, or removes the rows that the plan replaces and gives it the plan's columns. */
  makeRoom(plan: Plan): Promise<void>;

  /** Takes a relation with these columns. */
  insert(rows: string, columns: readonly ColumnInfo[]): Promise<void>;

  /** The last step inside the transaction. Returns how many rows the table has. */
  finish(options: { readonly mark: boolean; readonly runId: string }): Promise<number>;

  commit(): Promise<void>;

  /** Call it once the transaction has ended, in either way. */
  end(): Promise<void>;
}

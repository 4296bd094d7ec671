import { databaseError } from '../../db/failures.js';
import { inTransaction, rollBack, selectRows } from '../../db/query.js';
import { sameTable } from '../../db/quote.js';
import { type ColumnInfo, sameColumns } from '../../db/tables.js';
import { EnrichError } from '../../errors.js';
import type { Journal } from '../../incremental/journal.js';
import type { Plan } from '../../incremental/plan.js';
import type { Snapshot } from '../../incremental/snapshot.js';
import { columnsOf } from '../../nlp/spec.js';
import type { Destination, Draft, Found, Inputs, OutputRequest, OutputTable } from '../destination.js';
import {
  compactBookkeeping,
  elsewhere,
  type OutputRecord,
  readOutputRecords,
} from '../duckdb/bookkeeping.js';
import { Books } from '../duckdb/books.js';
import { readChecksums } from '../duckdb/checksums.js';
import { OUR_COMMENT } from '../duckdb/recognize.js';
import { refuseForeign, refuseSourceOrView } from '../guards.js';
import { asStored } from '../stored-types.js';
import { booksCatalog } from './books-catalog.js';
import { Staging } from './staging.js';
import type { FoundTable, WarehouseTable } from './warehouse-table.js';

/** These systems add a column only at the end, so the order of columns tells nothing. */
function inRecordedOrder(columns: readonly ColumnInfo[], recorded: readonly ColumnInfo[]): ColumnInfo[] {
  const known = recorded.flatMap(({ name }) => columns.filter((column) => column.name === name));
  return [...known, ...columns.filter((column) => !known.includes(column))];
}

/**
 * A table of another system, with its books in a DuckDB file. The table is committed first and the books second.
 * A run that dies between the two leaves rows that the books do not vouch for, and the journal that has their
 * values, so the next run writes them again without analysing anything.
 */
class WarehouseDestination implements Destination {
  readonly label: string;
  readonly exactNumerics = true;
  #found: FoundTable | null = null;
  #isOurs = false;

  constructor(
    private readonly request: OutputRequest,
    private readonly output: OutputTable,
    private readonly table: WarehouseTable,
    private readonly books: Books,
  ) {
    this.label = output.label;
  }

  get journal(): Journal | null {
    return this.books.journal;
  }

  recordStart(): Promise<void> {
    return this.books.recordStart();
  }

  async inspect(inputs: Inputs, names: readonly string[]): Promise<Found> {
    const { request, books, label } = this;
    await refuseSourceOrView(this.output, inputs);
    await books.findJournal();
    const recorded = await this.#readRecord();
    const carried = names.slice(0, -columnsOf(request.run.pipeline).length);
    const found = (this.#found = await this.table.find(recorded?.state.columns ?? [], carried));
    if (!found) return { previous: null, gone: recorded && 'the output was dropped' };

    const { rows, fetch, count, patching } = found;
    const columns = inRecordedOrder(found.columns, recorded?.state.columns ?? []);
    const isMarked = found.comment === OUR_COMMENT;
    const record = recorded && (isMarked || sameColumns(columns, recorded.state.columns)) ? recorded : null;
    // So it is when the books are lost, or when a run that changed the columns died before it could record that.
    const isAhead =
      (record ? books.journal !== null : isMarked) &&
      columns.length === names.length &&
      columns.every(({ name }) => names.includes(name));
    this.#isOurs = record !== null || isAhead;
    if (!request.replace && !isAhead) refuseForeign(`The table ${label}`, columns, record?.state.columns);
    if (!this.#isOurs) await this.#refuseIfRead(inputs, found);

    const checksums =
      record && !request.replace
        ? await readChecksums(request.database.connection, record, record.table, columns)
        : null;
    const state = record?.state ?? null;
    return {
      previous: {
        rows,
        fetch,
        columns,
        count,
        patching,
        deadRows: 0,
        state,
        checksums,
      },
      gone: isAhead && !record ? 'the database has no record of the output' : null,
    };
  }

  conform(snapshot: Snapshot): Promise<Snapshot> {
    return asStored(this.request, this.table.types, snapshot, this.#found?.columns);
  }

  prepare(): Promise<void> {
    return this.books.prepare();
  }

  async atomically<T>(work: (draft: (plan: Plan) => Promise<Draft>) => Promise<T>): Promise<T> {
    const { connection, settings } = this.request.database;
    let isOpen = false;
    let recordSuccess: () => Promise<void>;
    const draft = async (plan: Plan): Promise<Draft> => {
      if (plan.work) await this.table.check(plan);
      const staging = await Staging.open(connection, plan.state.columns);
      return {
        table: staging.table,
        afterPage: staging.afterPage,
        publish: async (computed, counts) => {
          recordSuccess = () => this.books.recordSuccess(plan, computed, counts);
          isOpen = computed !== null;
          if (isOpen) await settings.withEnoughMemory(() => this.#send(plan, staging));
        },
      };
    };
    try {
      const result = await work(draft);
      if (isOpen) await this.table.commit();
      await this.#closeBooks(recordSuccess!);
      return result;
    } catch (error) {
      if (isOpen) await rollBack(connection);
      throw error;
    } finally {
      if (isOpen) await this.table.end().catch(() => undefined);
    }
  }

  recordFailure(error: EnrichError): Promise<void> {
    return this.books.recordFailure(error);
  }

  close(): void {
    this.books.close();
  }

  async #readRecord(): Promise<OutputRecord | null> {
    const { existed, output } = this.books;
    const records = existed ? await readOutputRecords(this.request.database.connection, output.catalog) : [];
    return records.find(({ table }) => sameTable(table, output)) ?? null;
  }

  /** The source may reach the table through a second ATTACH, a view of that system or a query sent to it. */
  async #refuseIfRead(inputs: Inputs, { views }: FoundTable): Promise<void> {
    for (const name of [this.output.name, ...views]) {
      if (!(await inputs.mentions(name))) continue;
      throw new EnrichError(
        'usage',
        `${this.label} may be the source, which names "${name}", so --replace does not overwrite it. Drop it yourself, or choose another --out.`,
      );
    }
  }

  /** Leaves its transaction open, unless it fails. */
  async #send(plan: Plan, staging: Staging): Promise<void> {
    const { table, request } = this;
    try {
      if (!(await table.begin()))
        throw new EnrichError('locked', `${this.label} was changed while this run was going. Run it again.`);
      await table.makeRoom(plan);
      for (const batch of staging.batches()) await table.insert(batch, plan.state.columns);
      const mark = !this.#isOurs || this.#found?.comment === null;
      const rows = await table.finish({ mark, runId: request.run.runId });
      if (rows !== plan.count) {
        throw new EnrichError(
          'failed',
          `${this.label} would have ${rows} rows in place of ${plan.count}, so it is left as it was. A trigger or a policy on it may be the cause.`,
        );
      }
    } catch (error) {
      await rollBack(request.database.connection);
      throw error;
    }
  }

  /** The output is published, so this must not fail the run. */
  async #closeBooks(recordSuccess: () => Promise<void>): Promise<void> {
    const { database, warn } = this.request;
    await inTransaction(database.connection, async () => {
      await compactBookkeeping(database.connection, this.books.output.catalog);
      await recordSuccess();
    }).catch((error: unknown) => {
      warn(databaseError(error, `${this.label} is up to date, but the run could not be recorded`).message);
    });
  }
}

export async function openWarehouse(
  request: OutputRequest,
  output: OutputTable,
  table: WarehouseTable,
): Promise<Destination> {
  const sql = 'SELECT readonly FROM duckdb_databases() WHERE database_name = $1';
  const [{ readonly }] = await selectRows<{ readonly: boolean }>(request.database.connection, sql, [
    output.catalog,
  ]);
  if (readonly && !request.dryRun) {
    throw new EnrichError(
      'usage',
      `${output.label} is in a database that is attached READ_ONLY. Leave that out, or choose another --out.`,
    );
  }
  const name = elsewhere(await booksCatalog(request, output.label), await table.address());
  return new WarehouseDestination(request, output, table, await Books.open(request, name, output.label));
}

import { databaseError } from '../../db/failures.js';
import { rollBack, selectRows } from '../../db/query.js';
import { type ColumnInfo, sameColumns } from '../../db/tables.js';
import { EnrichError } from '../../errors.js';
import type { Computed } from '../../incremental/compute.js';
import type { Journal } from '../../incremental/journal.js';
import type { Plan } from '../../incremental/plan.js';
import type { PreviousOutput } from '../../incremental/previous.js';
import type { Snapshot } from '../../incremental/snapshot.js';
import { columnsOf } from '../../nlp/spec.js';
import type { Destination, Draft, Found, Inputs, OutputRequest, OutputTable } from '../destination.js';
import { elsewhere } from '../duckdb/bookkeeping.js';
import { Books } from '../duckdb/books.js';
import { OUR_COMMENT } from '../duckdb/recognize.js';
import { refuseForeign, refuseSourceOrView } from '../guards.js';
import type { RunCounts } from '../run-record.js';
import { asStored } from '../stored-types.js';
import { WarehouseBookkeeping } from './bookkeeping.js';
import { localCatalog } from './local-catalog.js';
import { refuseNewer, type TableRecord } from './record.js';
import { RunLock } from './run-lock.js';
import { Staging } from './staging.js';
import type { FoundTable, WarehouseTable } from './warehouse-table.js';

/** What a run has handed over for publishing. */
interface Outcome {
  readonly plan: Plan;
  readonly computed: Computed | null;
  readonly counts: RunCounts;
  /** Null if the table's record will do. */
  readonly record: TableRecord | null;
}

/** These systems add a column only at the end, so the order of columns tells nothing. */
function inRecordedOrder(columns: readonly ColumnInfo[], recorded: readonly ColumnInfo[]): ColumnInfo[] {
  const known = recorded.flatMap(({ name }) => columns.filter((column) => column.name === name));
  return [...known, ...columns.filter((column) => !known.includes(column))];
}

/**
 * A table of another system. Its rows and its record are committed together, and the schema `_enrich` after them.
 * A run that dies between the two leaves a cache that the next one sees to be stale.
 */
class WarehouseDestination implements Destination {
  readonly label: string;
  readonly exactNumerics = true;
  readonly #lock: RunLock;
  #bookkeeping!: WarehouseBookkeeping;
  #snapshot!: Snapshot;
  #previous: PreviousOutput | null = null;
  #needsMark = true;
  #isRecordWritten = false;

  constructor(
    private readonly request: OutputRequest,
    private readonly output: OutputTable,
    private readonly table: WarehouseTable,
    private readonly books: Books,
  ) {
    this.label = output.label;
    this.#lock = new RunLock(table);
  }

  get journal(): Journal | null {
    return this.books.journal;
  }

  async recordStart(): Promise<void> {
    await this.books.recordStart();
    await this.#lock.take(this.request, this.label);
  }

  async inspect(inputs: Inputs, names: readonly string[]): Promise<Found> {
    const { request, books, table, label } = this;
    await refuseSourceOrView(this.output, inputs);
    await books.findJournal();
    const record = await table.survey();
    refuseNewer(record, label);
    const bookkeeping = await WarehouseBookkeeping.read(request.database.connection, books, record);
    this.#bookkeeping = bookkeeping;
    const recorded = bookkeeping.state;
    const found = await table.find(recorded, {
      names: names.slice(0, -columnsOf(request.run.pipeline).length),
      jsonTypes: inputs.jsonTypes,
    });
    if (!found) return { previous: null, gone: recorded && 'the output was dropped' };

    const { rows, fetch, count, patching } = found;
    const columns = inRecordedOrder(found.columns, recorded?.columns ?? []);
    const isMarked = found.comment === OUR_COMMENT;
    const isRecognized = isMarked || found.hasOwnRecord || sameColumns(columns, recorded?.columns ?? []);
    const state = isRecognized ? recorded : null;
    // So is a table without a record when its cache is lost, or was not written after the columns changed.
    const isAhead =
      (state ? !record && books.journal !== null : isMarked) &&
      columns.length === names.length &&
      columns.every(({ name }) => names.includes(name));
    const isOurs = state !== null || isAhead;
    if (!request.replace && !isAhead) refuseForeign(`The table ${label}`, columns, state?.columns);
    if (!isOurs) await this.#refuseIfRead(inputs, found);
    this.#needsMark = !isOurs || found.comment === null;

    const checksums = state && !request.replace ? await bookkeeping.readChecksums(found, columns) : null;
    this.#previous = { rows, fetch, columns, count, patching, deadRows: 0, state, checksums };
    const edited = bookkeeping.isEdited ? "the output's rows were changed" : null;
    return {
      previous: this.#previous,
      gone: isAhead && !state ? 'the database has no record of the output' : edited,
    };
  }

  async conform(snapshot: Snapshot): Promise<Snapshot> {
    return (this.#snapshot = await asStored(
      this.request,
      this.table.types,
      snapshot,
      this.#previous?.columns,
    ));
  }

  prepare(): Promise<void> {
    return this.books.prepare();
  }

  async atomically<T>(work: (draft: (plan: Plan) => Promise<Draft>) => Promise<T>): Promise<T> {
    const { connection, settings } = this.request.database;
    let isOpen = false;
    let outcome!: Outcome;
    const draft = async (plan: Plan): Promise<Draft> => {
      if (plan.work) await this.table.check({ plan, snapshot: this.#snapshot, previous: this.#previous });
      const staging = await Staging.open(connection, plan.state.columns);
      return {
        table: staging.table,
        afterPage: staging.afterPage,
        publish: async (computed, counts) => {
          outcome = { plan, computed, counts, record: await this.#bookkeeping.nextRecord(plan, computed) };
          isOpen = computed !== null;
          if (isOpen) await settings.withEnoughMemory(() => this.#send(outcome, staging));
        },
      };
    };
    let result: T;
    try {
      result = await work(draft);
      if (isOpen) await this.table.commit();
    } catch (error) {
      if (isOpen) await rollBack(connection);
      throw error;
    } finally {
      if (isOpen) await this.table.end().catch(() => undefined);
    }
    await this.#recordSuccess(outcome);
    await this.#lock.release();
    return result;
  }

  async recordFailure(error: EnrichError): Promise<void> {
    await this.#lock.release();
    await this.books.recordFailure(error);
  }

  close(): void {
    this.books.close();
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

  /** Leaves the transaction open, unless `write` fails. */
  async #inNewTransaction(write: () => Promise<void>): Promise<void> {
    try {
      if (!(await this.table.begin()))
        throw new EnrichError('locked', `${this.label} was changed while this run was going. Run it again.`);
      await write();
    } catch (error) {
      await rollBack(this.request.database.connection);
      throw error;
    }
  }

  #send({ plan, record }: Outcome, staging: Staging): Promise<void> {
    const { table } = this;
    return this.#inNewTransaction(async () => {
      await table.makeRoom(plan);
      for (const batch of staging.batches()) await table.insert(batch, plan.state.columns);
      const rows = await table.finish({ mark: this.#needsMark });
      if (rows !== plan.count) {
        throw new EnrichError(
          'failed',
          `${this.label} would have ${rows} rows in place of ${plan.count}, so it is left as it was. A trigger or a policy on it may be the cause.`,
        );
      }
      this.#isRecordWritten = table.mayRecord && (await table.writeRecord(record!));
    });
  }

  /** For a run that changes no row. A failure here only puts the record off until the next run. */
  async #sendRecord(record: TableRecord): Promise<void> {
    const { table } = this;
    await this.#inNewTransaction(async () => {
      const isWritten = await table.writeRecord(record);
      await table.commit();
      this.#isRecordWritten = isWritten;
    }).catch(() => undefined);
  }

  /** The rows are up to date, so nothing here may fail the run. */
  async #recordSuccess({ plan, computed, counts, record }: Outcome): Promise<void> {
    const { label } = this;
    const { warn } = this.request;
    if (record && !computed && this.table.mayRecord) await this.#sendRecord(record);
    const written = this.#isRecordWritten ? record : null;
    const isUnrecorded = record !== written;
    if (isUnrecorded && !this.#bookkeeping.wasUnrecorded) {
      const cause = this.table.mayRecord
        ? 'The next run tries again'
        : 'That takes its owner, on a server that is not read-only';
      warn(
        `${label} is up to date, but its record could not be written. ${cause}. Until then, keep this --db: a run without it analyses texts again.`,
      );
    }
    await this.#bookkeeping
      .recordSuccess(plan, computed, counts, { written, isUnrecorded })
      .catch((error: unknown) => {
        warn(databaseError(error, `${label} is up to date, but the run could not be recorded`).message);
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
  const name = elsewhere(await localCatalog(request, output.label), await table.address());
  return new WarehouseDestination(request, output, table, await Books.open(request, name, output.label));
}

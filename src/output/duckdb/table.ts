import type { DuckDBConnection } from '@duckdb/node-api';
import { inTransaction, selectNumbers } from '../../db/query.js';
import { sameTable } from '../../db/quote.js';
import { describeCatalog, describeColumns, findColumn } from '../../db/tables.js';
import { EnrichError } from '../../errors.js';
import type { Journal } from '../../incremental/journal.js';
import type { Plan } from '../../incremental/plan.js';
import type { PreviousOutput } from '../../incremental/previous.js';
import { outputRows } from '../../incremental/relation.js';
import type { Snapshot } from '../../incremental/snapshot.js';
import type { Destination, Draft, Found, Inputs, OutputRequest, OutputTable } from '../destination.js';
import { refuseForeign, refuseSourceOrView } from '../guards.js';
import { NO_ADDITIONS, readAdditions } from './additions.js';
import { compactBookkeeping, isBookkeeping, moveOutputRecord, type OutputRecord } from './bookkeeping.js';
import { Books } from './books.js';
import { readChecksums } from './checksums.js';
import { OUR_COMMENT, type Recognition, recognizeOutput } from './recognize.js';
import { openTableWriter, type Standing } from './table-writer.js';

/** A table in a DuckDB file, with its bookkeeping in the schema `_enrich` of the same file. */
class TableDestination implements Destination {
  readonly label: string;
  readonly #connection: DuckDBConnection;
  #recognition: Recognition = { record: null, left: null };
  #standing: Standing;

  constructor(
    private readonly request: OutputRequest,
    private readonly output: OutputTable,
    private readonly books: Books,
  ) {
    this.label = output.label;
    this.#connection = request.database.connection;
    this.#standing = { output, columns: [], additions: NO_ADDITIONS };
  }

  get journal(): Journal | null {
    return this.books.journal;
  }

  recordStart(): Promise<void> {
    return this.books.recordStart();
  }

  async inspect(inputs: Inputs): Promise<Found> {
    const { output } = this;
    await refuseSourceOrView(output, inputs);
    if (this.books.existed) this.#recognition = await recognizeOutput(this.#connection, output);
    if (!this.request.dryRun) await this.#followRename();
    const { record, left } = this.#recognition;
    await this.books.findJournal(record?.table);
    if (output.exists) return { previous: await this.#readPrevious(record), gone: null };
    const fate = left?.renamedTo ? `renamed to ${left.renamedTo.name}` : 'dropped';
    return { previous: null, gone: left && `the output was ${fate}` };
  }

  conform(snapshot: Snapshot): Promise<Snapshot> {
    return Promise.resolve(snapshot);
  }

  prepare(): Promise<void> {
    return this.books.prepare();
  }

  /** One transaction, which also records the run as done. Whatever ends it early, the journal has what was computed. */
  async atomically<T>(work: (draft: (plan: Plan) => Promise<Draft>) => Promise<T>): Promise<T> {
    const { database } = this.request;
    try {
      return await inTransaction(this.#connection, async () => {
        // Being a change of the catalog, this also holds off checkpoints, which could renumber the output's rows.
        await compactBookkeeping(this.#connection, this.output.catalog);
        const result = await work((plan) => this.#draft(plan));
        await database.beforeCheckpoint();
        return result;
      });
    } finally {
      // If the output is published, nothing that follows may fail the run.
      await database.settings.commitToLog().catch(() => undefined);
    }
  }

  /** A table that a foreign key points to cannot be replaced, and keeps the storage that it was made with. */
  get canCompress(): boolean {
    return this.#standing.additions.referrers.length === 0;
  }

  recordFailure(error: EnrichError): Promise<void> {
    return this.books.recordFailure(error);
  }

  close(): void {
    this.books.close();
  }

  async #readPrevious(record: OutputRecord | null): Promise<PreviousOutput> {
    const { output } = this;
    const connection = this.#connection;
    const columns = await describeColumns(connection, output.sql);
    if (!this.request.replace) refuseForeign(`The table ${output.label}`, columns, record?.state.columns);
    const found = await readAdditions(connection, output);
    const additions =
      record || found.comment === OUR_COMMENT ? found : { ...NO_ADDITIONS, referrers: found.referrers };
    this.#standing = { output, columns, additions };
    const checksums =
      record && !this.request.replace ? await readChecksums(connection, record, output, columns) : null;

    const rows = outputRows(output.sql, columns);
    const size = await selectNumbers<'count' | 'deadRows'>(
      connection,
      `SELECT count(*) AS count, max(place) + 1 - count(*) AS "deadRows" FROM ${rows}`,
    );
    // A column named rowid hides the real one from DELETE.
    const hidesPlaces = findColumn(columns, 'rowid') !== undefined;
    const patching = hidesPlaces ? 'impossible' : additions.referrers.length > 0 ? 'preferred' : 'possible';
    return {
      rows,
      columns,
      ...size,
      patching,
      state: record?.state ?? null,
      checksums,
    };
  }

  async #followRename(): Promise<void> {
    const { record, left } = this.#recognition;
    const [moved, to] = left ? [left.record, left.renamedTo] : [record, this.output];
    if (!moved || !to || sameTable(moved.table, to)) return;
    await inTransaction(this.#connection, () => moveOutputRecord(this.#connection, moved, to));
    if (record) this.#recognition = { record: { ...record, table: to }, left };
  }

  async #draft(plan: Plan): Promise<Draft> {
    const { output, request } = this;
    const writer = plan.work && (await openTableWriter(request, this.#standing, plan));
    return {
      table: writer?.table ?? output.sql,
      publish: async (computed, counts) => {
        await writer?.finish();
        await this.books.recordSuccess(plan, computed, counts);
        if (computed) await request.database.settings.commitToFile();
      },
    };
  }
}

export async function openTable(request: OutputRequest, output: OutputTable): Promise<Destination> {
  const { connection, shared } = request.database;
  const { path } = await describeCatalog(connection, output.catalog);
  if (path === null && !shared && !request.dryRun) {
    throw new EnrichError(
      'usage',
      `There is no database file to hold ${output.label}. Name one with --db or ENRICH_DB.`,
    );
  }
  if (isBookkeeping(output))
    throw new EnrichError('usage', `The schema ${output.schema} is enrich's own. Choose another --out.`);
  return new TableDestination(request, output, await Books.open(request, output, output.label));
}

import type { DuckDBConnection } from '@duckdb/node-api';
import { inTransaction, selectNumbers } from '../../db/query.js';
import { quoteTable, sameTable, type TableName } from '../../db/quote.js';
import {
  type ColumnInfo,
  describeCatalog,
  describeColumns,
  dropTable,
  findColumn,
  resolveTarget,
  type Table,
  tableExists,
} from '../../db/tables.js';
import { EnrichError, listed } from '../../errors.js';
import { Journal, JOURNAL_COLUMNS } from '../../incremental/journal.js';
import type { Plan } from '../../incremental/plan.js';
import type { PreviousOutput } from '../../incremental/previous.js';
import { outputRows } from '../../incremental/relation.js';
import type { Destination, Draft, Found, Inputs, OutputRequest } from '../destination.js';
import { NO_ADDITIONS, readAdditions } from './additions.js';
import {
  compactBookkeeping,
  hasBookkeeping,
  isBookkeeping,
  moveOutputRecord,
  type OutputRecord,
  tableOf,
  writeOutputRecord,
} from './bookkeeping.js';
import { patchChecksums, readChecksums, type RecordedChecksums, replaceChecksums } from './checksums.js';
import { OUR_COMMENT, type Recognition, recognizeOutput } from './recognize.js';
import { RunLog } from './run-log.js';
import { openTableWriter, type Standing } from './table-writer.js';

type Output = Table & { readonly exists: boolean };

function refuseForeign(output: Output, columns: readonly ColumnInfo[], record: OutputRecord | null): void {
  const remedy = 'Use --replace to overwrite it, or another --out.';
  if (!record)
    throw new EnrichError(
      'failed',
      `The table ${output.label} exists, and enrich did not make it. ${remedy}`,
    );
  const added = columns
    .map(({ name }) => name)
    .filter((name) => !record.state.columns.some((ours) => ours.name === name));
  if (added.length === 0) return;
  throw new EnrichError(
    'failed',
    `The table ${output.label} has columns that enrich did not make: ${listed(added)}. ${remedy}`,
  );
}

/** A table in a DuckDB file, with its bookkeeping in the schema `_enrich` of the same file. */
class TableDestination implements Destination {
  readonly label: string;
  journal: Journal | null = null;
  readonly #connection: DuckDBConnection;
  readonly #log: RunLog;
  #recognition: Recognition = { record: null, left: null };
  #checksums: RecordedChecksums | null = null;
  #standing: Standing;

  constructor(
    private readonly request: OutputRequest,
    private readonly output: Output,
    private readonly hadBookkeeping: boolean,
    /** Commits the journal and the run's record, whatever becomes of the output's transaction. */
    private readonly logConnection: DuckDBConnection,
  ) {
    this.label = output.label;
    this.#connection = request.database.connection;
    this.#log = new RunLog(logConnection, output.catalog, { ...request.run, output: output.label });
    this.#standing = { output, columns: [], additions: NO_ADDITIONS };
  }

  /** A refused run is recorded too, but leaves no trace in a database that has had no run yet. */
  async recordStart(): Promise<void> {
    if (this.hadBookkeeping) await this.#log.start();
  }

  async inspect(inputs: Inputs): Promise<Found> {
    const { output } = this;
    if (output.exists && (await inputs.readsTable(output.sql))) {
      throw new EnrichError(
        'usage',
        `${output.label} is the source, so it cannot be the output too. Choose another --out.`,
      );
    }
    if (output.isView)
      throw new EnrichError('failed', `${output.label} is a view. Drop it, or choose another --out.`);
    if (this.hadBookkeeping) this.#recognition = await recognizeOutput(this.#connection, output);
    if (!this.request.dryRun) await this.#followRename();
    const { record, left } = this.#recognition;
    const journal = tableOf(record?.table ?? output, 'journal');
    if (this.hadBookkeeping && (await tableExists(this.#connection, journal))) this.#useJournal(journal);
    if (output.exists) return { previous: await this.#readPrevious(record), gone: null };
    const fate = left?.renamedTo ? `renamed to ${left.renamedTo.name}` : 'dropped';
    return { previous: null, gone: left && `the output was ${fate}` };
  }

  async prepare(): Promise<void> {
    await this.#log.start();
    const journal = tableOf(this.output, 'journal');
    await this.logConnection.run(`CREATE TABLE IF NOT EXISTS ${quoteTable(journal)} (${JOURNAL_COLUMNS})`);
    this.#useJournal(journal);
  }

  /** One transaction, which also records the run as done. Whatever ends it early, the journal has what was computed. */
  async atomically<T>(work: (draft: (plan: Plan) => Promise<Draft>) => Promise<T>): Promise<T> {
    const result = await inTransaction(this.#connection, async () => {
      // Being a change of the catalog, this also holds off checkpoints, which could renumber the output's rows.
      await compactBookkeeping(this.#connection, this.output.catalog);
      return work((plan) => this.#draft(plan));
    });
    // The output is published, so nothing that follows may fail the run.
    await this.request.database.settings
      .commitToLog()
      .then(() => this.#log.noteDuration())
      .catch(() => undefined);
    return result;
  }

  async recordFailure(error: EnrichError): Promise<void> {
    if (error.code === 'interrupted') await this.request.database.settings.skipClosingCheckpoint();
    await this.#log.fail(error);
  }

  close(): void {
    this.#log.close();
    this.logConnection.closeSync();
  }

  #useJournal(table: TableName): void {
    this.journal = new Journal(this.logConnection, quoteTable(table));
  }

  async #readPrevious(record: OutputRecord | null): Promise<PreviousOutput> {
    const { output } = this;
    const connection = this.#connection;
    const columns = await describeColumns(connection, output.sql);
    if (!this.request.replace) refuseForeign(output, columns, record);
    const found = await readAdditions(connection, output);
    const additions =
      record || found.comment === OUR_COMMENT ? found : { ...NO_ADDITIONS, referrers: found.referrers };
    this.#standing = { output, columns, additions };
    this.#checksums =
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
      checksums: this.#checksums?.rows ?? null,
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
    const connection = this.#connection;
    const writer = plan.work && (await openTableWriter(request, this.#standing, plan));
    return {
      table: writer?.table ?? output.sql,
      publish: async (computed, counts) => {
        await writer?.finish();
        if (plan.patch && this.#checksums?.migrated)
          await replaceChecksums(connection, output, this.#checksums.rows);
        if (computed && plan.patch)
          await patchChecksums(connection, output, plan.patch.ids, computed.checksums);
        else if (computed) await replaceChecksums(connection, output, computed.checksums);
        await writeOutputRecord(connection, { table: output, state: plan.state });
        await dropTable(connection, tableOf(output, 'journal'));
        await this.#log.finish(connection, counts, computed?.failed.rows);
        if (computed) await request.database.settings.commitToFile();
      },
    };
  }
}

export async function openTable(request: OutputRequest): Promise<Destination> {
  const { connection, settings, instance, shared } = request.database;
  const output = await settings.asUser(() => resolveTarget(connection, request.out));
  const { type, path } = await describeCatalog(connection, output.catalog);
  if (type !== 'duckdb') {
    throw new EnrichError(
      'usage',
      `${output.label} is in a ${type} database. The output must be in DuckDB, or a .parquet or .jsonl file.`,
    );
  }
  if (path === null && !shared && !request.dryRun) {
    throw new EnrichError(
      'usage',
      `There is no database file to hold ${output.label}. Name one with --db or ENRICH_DB.`,
    );
  }
  if (isBookkeeping(output))
    throw new EnrichError('usage', `The schema ${output.schema} is enrich's own. Choose another --out.`);
  const hadBookkeeping = await hasBookkeeping(connection, output.catalog);
  const logConnection = await instance.connect();
  await settings.assumeOn(logConnection).catch((error: unknown) => {
    logConnection.closeSync();
    throw error;
  });
  return new TableDestination(request, output, hadBookkeeping, logConnection);
}

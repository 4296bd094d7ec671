import type { DuckDBConnection } from '@duckdb/node-api';
import { connectAgain, type Database } from '../../db/open.js';
import { quoteTable, type TableName } from '../../db/quote.js';
import { dropTable, tableExists } from '../../db/tables.js';
import type { EnrichError } from '../../errors.js';
import type { Computed } from '../../incremental/compute.js';
import { Journal, JOURNAL_COLUMNS } from '../../incremental/journal.js';
import type { Plan } from '../../incremental/plan.js';
import type { OutputRequest } from '../destination.js';
import type { RunCounts } from '../run-record.js';
import { hasBookkeeping, tableOf, writeOutputRecord } from './bookkeeping.js';
import { patchChecksums, replaceChecksums } from './checksums.js';
import { RunLog } from './run-log.js';

/** What one run reads from and writes to the schema `_enrich`, wherever its output is. */
export class Books {
  journal: Journal | null = null;

  private constructor(
    private readonly database: Database,
    /** The output as the books know it. They are in its catalog. */
    readonly output: TableName,
    /** Whether that catalog had bookkeeping before this run. */
    readonly existed: boolean,
    /** Commits the journal and the run's record, whatever becomes of the output's transaction. */
    private readonly logConnection: DuckDBConnection,
    private readonly log: RunLog,
  ) {}

  static async open({ database, run }: OutputRequest, output: TableName, label: string): Promise<Books> {
    const existed = await hasBookkeeping(database.connection, output.catalog);
    const logConnection = await connectAgain(database);
    const log = new RunLog(logConnection, output.catalog, { ...run, output: label });
    return new Books(database, output, existed, logConnection, log);
  }

  /** A refused run is recorded too, but leaves no trace in a database that has had no run yet. */
  async recordStart(): Promise<void> {
    if (this.existed) await this.log.start();
  }

  /** Takes up the journal of a run that did not finish, which may be under the name that the output had then. */
  async findJournal(output = this.output): Promise<void> {
    const table = tableOf(output, 'journal');
    if (this.existed && (await tableExists(this.database.connection, table))) this.#useJournal(table);
  }

  async prepare(): Promise<void> {
    await this.log.start();
    const table = tableOf(this.output, 'journal');
    await this.logConnection.run(`CREATE TABLE IF NOT EXISTS ${quoteTable(table)} (${JOURNAL_COLUMNS})`);
    this.#useJournal(table);
  }

  /** Call it inside a transaction. */
  async recordSuccess(plan: Plan, computed: Computed | null, counts: RunCounts): Promise<void> {
    const { connection } = this.database;
    const { output } = this;
    if (computed && plan.patch) await patchChecksums(connection, output, plan.patch.ids, computed.checksums);
    else if (computed) await replaceChecksums(connection, output, computed.checksums);
    await writeOutputRecord(connection, { table: output, state: plan.state });
    await dropTable(connection, tableOf(output, 'journal'));
    await this.log.finish(connection, counts, computed?.failed.rows);
  }

  async recordFailure(error: EnrichError): Promise<void> {
    await this.log.fail(error);
    if (error.code === 'interrupted') await this.database.settings.skipClosingCheckpoint();
  }

  close(): void {
    this.log.close();
    this.logConnection.closeSync();
  }

  #useJournal(table: TableName): void {
    this.journal = new Journal(this.logConnection, quoteTable(table));
  }
}

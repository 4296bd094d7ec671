import type { DuckDBConnection, DuckDBMaterializedResult, DuckDBValue } from '@duckdb/node-api';
import { connectAgain, type Database } from '../db/open.js';
import { selectNumbers } from '../db/query.js';
import { quoteName, quoteText } from '../db/quote.js';
import { type ColumnName, COLUMNS } from '../nlp/columns.js';
import { AUTO, LANGUAGES } from '../nlp/lang/index.js';
import {
  checksumColumn,
  type Checksums,
  checksumsIn,
  checksumsSql,
  type Digest,
  DIGESTS,
  digestsSql,
  rowChecksumSql,
  totalSql,
} from './digests.js';
import type { FailedTexts } from './failures.js';
import { Relation, type TempTable } from './relation.js';
import { countWithModel } from './without-model.js';
import type { Work } from './work.js';

/** Where a run's rows go. */
export interface Target {
  /** A DuckDB table with the output's columns, which each page is inserted into. */
  readonly table: string;
  /** Takes each page in place of `table`, and returns a relation that reads it back on any connection. */
  write?(query: string, parameters: DuckDBValue[]): Promise<string>;
  afterPage?(): Promise<void>;
}

/** Writes a run's rows to a target, and keeps account of what really arrived there. */
export class WrittenRows {
  /** The account of the last page, while it is being read back. */
  #readBack: Promise<DuckDBMaterializedResult> | undefined;

  private constructor(
    private readonly connection: DuckDBConnection,
    /** Reads a page back on another core, while the next one is written. */
    private readonly reader: DuckDBConnection | null,
    private readonly work: Work,
    private readonly target: Target,
    /** Also has the checksumColumn of each computed column. */
    private readonly account: TempTable<Digest | 'has_values'>,
  ) {}

  static async open(database: Database, work: Work, target: Target): Promise<WrittenRows> {
    const account = await Relation.of(
      [...DIGESTS, 'has_values'],
      `SELECT ${accountSql(work)} FROM ${target.table} LIMIT 0`,
      work.spec.columns.map(checksumColumn),
    ).materialized(database.connection, 'written');
    const reader = target.write ? await connectAgain(database) : null;
    return new WrittenRows(database.connection, reader, work, target, account);
  }

  async insert(query: string, parameters: DuckDBValue[]): Promise<void> {
    const { target, work } = this;
    if (!target.write) {
      // The rows are checksummed as they go in, which spares reading them back.
      const sql = `INSERT INTO ${target.table} ${query} RETURNING ${accountSql(work)}`;
      return this.#addToAccount(await this.connection.run(sql, parameters));
    }
    const written = await target.write(query, parameters);
    await this.#finishReading();
    this.#readBack = this.reader!.run(`SELECT ${accountSql(work)} FROM ${written}`);
    // Its failure is raised when it is next waited for.
    this.#readBack.catch(() => undefined);
  }

  async close(): Promise<void> {
    this.reader?.interrupt();
    await this.#readBack?.catch(() => undefined);
    this.reader?.closeSync();
  }

  /**
   * Throws unless each row of the work was written once, has values or a recorded failure, and,
   * where it reuses values, has the ones that were checked. Returns the rows' checksums.
   */
  async verify(failed: FailedTexts): Promise<Checksums> {
    const { rows, reusable, spec } = this.work;
    await this.#finishReading();
    const written = Relation.of(
      [...DIGESTS, 'failed', 'has_values'],
      `SELECT *, reason IS NOT NULL AS failed FROM ${this.account} LEFT JOIN ${failed} ON hex_key = hex(key)`,
      spec.columns.map(checksumColumn),
    );
    const altered = reusable
      ? `(SELECT count(*) FROM ${written.where('NOT failed')}
          JOIN (SELECT DISTINCT key, checksum FROM ${reusable.stored.where('reusable')}) USING (key)
          WHERE checksum != ${rowChecksumSql(reusable.columns)})`
      : '0';
    const valueless = written.where('key != 0 AND NOT has_values AND NOT failed');
    const faults = await selectNumbers<'others' | 'empty' | 'altered'>(
      this.connection,
      `SELECT ${totalSql(this.account, ...DIGESTS)} IS DISTINCT FROM ${totalSql(rows, ...DIGESTS)} AS others, ${altered} AS altered,
         (SELECT count(*) FROM ${valueless}) AS empty`,
    );
    // Without the column `language`, only their texts can tell whether rows are rightly empty.
    if (faults.empty > 0 && spec.language === AUTO && !spec.columns.includes('language'))
      faults.empty = await countWithModel(this.connection, this.work, valueless);
    const fault =
      (faults.others && "the rows written are not the source's") ||
      (faults.empty && `${faults.empty} rows have neither values nor a recorded failure`) ||
      (faults.altered && `${faults.altered} rows were given another row's values`);
    if (fault)
      throw new Error(`Its last check found that ${fault}. This is a fault in enrich; please report it.`);
    return checksumsIn(spec.columns, `FROM ${written}`);
  }

  async #finishReading(): Promise<void> {
    if (this.#readBack) await this.#addToAccount(await this.#readBack);
    this.#readBack = undefined;
  }

  async #addToAccount(result: DuckDBMaterializedResult): Promise<void> {
    const appender = await this.connection.createAppender(this.account.name, 'main', 'temp');
    try {
      for (let index = 0; index < result.chunkCount; index++)
        appender.appendDataChunk(result.getChunk(index));
      appender.flushSync();
    } finally {
      appender.clear();
      appender.closeSync();
    }
  }
}

function accountSql({ roles, spec }: Work): string {
  const isSet = (name: ColumnName): string => `${quoteName(name)} IS NOT NULL`;
  const allSet = ['true', ...spec.columns.filter((name) => !COLUMNS[name].mayBeNull).map(isSet)].join(
    ' AND ',
  );
  const modelled = [...LANGUAGES.keys()].map(quoteText).join(', ');
  const lacksModel =
    spec.language === AUTO && spec.columns.includes('language')
      ? `coalesce(${quoteName('language')} NOT IN (${modelled}), false)`
      : 'false';
  const hasValues = `(${allSet} OR ${lacksModel})`;
  return `${digestsSql(roles, quoteName)}, ${hasValues} AS has_values, ${checksumsSql(spec.columns, quoteName)}`;
}

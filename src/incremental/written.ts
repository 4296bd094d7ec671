import type { DuckDBConnection, DuckDBValue } from '@duckdb/node-api';
import { selectNumbers } from '../db/query.js';
import { quoteName } from '../db/quote.js';
import {
  checksumColumn,
  type Checksums,
  checksumsSql,
  type Digest,
  DIGESTS,
  digestsSql,
  rowChecksumSql,
} from './digests.js';
import type { FailedTexts } from './failures.js';
import { Relation, type TempTable } from './relation.js';
import type { Work } from './work.js';

/** Where a run's rows go. */
export interface Target {
  /** A DuckDB table with the output's columns, which each page is inserted into. */
  readonly table: string;
  /** Takes the pages in place of `table`. `readBack` gives a relation with all that was written. */
  readonly sink?: { write(query: string, parameters: DuckDBValue[]): Promise<void>; readBack(): string };
  afterPage?(): Promise<void>;
}

/** Writes a run's rows to a target, and keeps account of what really arrived there. */
export class WrittenRows {
  private constructor(
    private readonly connection: DuckDBConnection,
    private readonly work: Work,
    private readonly target: Target,
    /** Also has the checksumColumn of each computed column. */
    private readonly account: TempTable<Digest | 'has_values'>,
  ) {}

  static async open(connection: DuckDBConnection, work: Work, target: Target): Promise<WrittenRows> {
    const none = Relation.of(
      [...DIGESTS, 'has_values'],
      `SELECT ${accountSql(work)} FROM ${target.table} LIMIT 0`,
      work.spec.columns.map(checksumColumn),
    );
    return new WrittenRows(connection, work, target, await none.materialized(connection, 'written'));
  }

  async insert(query: string, parameters: DuckDBValue[]): Promise<void> {
    if (this.target.sink) return this.target.sink.write(query, parameters);
    // The rows are checksummed as they go in, which spares reading them back.
    const result = await this.connection.run(
      `INSERT INTO ${this.target.table} ${query} RETURNING ${accountSql(this.work)}`,
      parameters,
    );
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

  /**
   * Throws unless each row of the work was written once, has values or a recorded failure, and,
   * where it reuses values, has the ones that were checked. Returns the rows' checksums.
   */
  async verify(failed: FailedTexts): Promise<Checksums> {
    const { rows, reusable, spec } = this.work;
    const { sink } = this.target;
    if (sink)
      await this.connection.run(
        `INSERT INTO ${this.account} SELECT ${accountSql(this.work)} FROM ${sink.readBack()}`,
      );
    const written = Relation.of(
      [...DIGESTS, 'failed', 'has_values'],
      `SELECT *, reason IS NOT NULL AS failed FROM ${this.account} LEFT JOIN ${failed} ON hex_key = hex(key)`,
      spec.columns.map(checksumColumn),
    );
    const summary = (relation: Relation<Digest>): string =>
      `(SELECT (count(*), sum(hash(hash(id, key), kept))) FROM ${relation})`;
    const altered = reusable
      ? `(SELECT count(*) FROM ${written.where('NOT failed')}
          JOIN (SELECT DISTINCT key, checksum FROM ${reusable.stored.where('reusable')}) USING (key)
          WHERE checksum != ${rowChecksumSql(reusable.columns)})`
      : '0';
    const faults = await selectNumbers<'others' | 'empty' | 'altered'>(
      this.connection,
      `SELECT ${summary(this.account)} IS DISTINCT FROM ${summary(rows)} AS others, ${altered} AS altered,
         (SELECT count(*) FROM ${written.where('key != 0 AND NOT has_values AND NOT failed')}) AS empty`,
    );
    const fault =
      (faults.others && "the rows written are not the source's") ||
      (faults.empty && `${faults.empty} rows have neither values nor a recorded failure`) ||
      (faults.altered && `${faults.altered} rows were given another row's values`);
    if (fault)
      throw new Error(`Its last check found that ${fault}. This is a fault in enrich; please report it.`);
    return Relation.of([...DIGESTS, 'failed'], `FROM ${written}`, spec.columns.map(checksumColumn));
  }
}

function accountSql({ roles, spec }: Work): string {
  const hasValues = spec.columns.map((name) => `${quoteName(name)} IS NOT NULL`).join(' AND ');
  return `${digestsSql(roles, quoteName)}, ${hasValues} AS has_values, ${checksumsSql(spec.columns, quoteName)}`;
}

import type { DuckDBConnection } from '@duckdb/node-api';
import { inTransaction } from '../../db/query.js';
import { sameTable } from '../../db/quote.js';
import type { ColumnInfo } from '../../db/tables.js';
import type { Computed } from '../../incremental/compute.js';
import { type Checksums, checksumsIn } from '../../incremental/digests.js';
import { checksumsAfter, type Plan } from '../../incremental/plan.js';
import type { OutputState } from '../../incremental/previous.js';
import { columnsOf } from '../../nlp/spec.js';
import { compactBookkeeping, type OutputRecord, readOutputRecords } from '../duckdb/bookkeeping.js';
import type { Books } from '../duckdb/books.js';
import { readChecksums, replaceChecksums } from '../duckdb/checksums.js';
import type { RunCounts } from '../run-record.js';
import { canMeasure, measureRows } from '../total-checksum.js';
import { recordOf, saysTheSame, type TableRecord } from './record.js';
import type { FoundTable } from './warehouse-table.js';

interface CachedState extends OutputState {
  /** The id of the table's record as the run left it. Release 0.2 wrote none. */
  readonly recordId?: string;
  /** Whether the run could not write that record. */
  readonly isUnrecorded?: boolean;
}

type Cache = OutputRecord & { readonly state: CachedState };

/**
 * What is known of a table in another system. Its own record is the truth. The schema `_enrich` caches each row's
 * checksums, and counts only if no other worker has written the record since, or if the table has none.
 */
export class WarehouseBookkeeping {
  /** Whether the rows do not add up to the record. Known once the checksums are read. */
  isEdited = false;
  readonly #cache: Cache | null;
  #checksums: Checksums | null = null;
  #isMeasured = false;

  private constructor(
    private readonly connection: DuckDBConnection,
    private readonly books: Books,
    readonly record: TableRecord | null,
    private readonly local: Cache | null,
  ) {
    this.#cache = !record || local?.state.recordId === record.id ? local : null;
  }

  static async read(
    connection: DuckDBConnection,
    books: Books,
    record: TableRecord | null,
  ): Promise<WarehouseBookkeeping> {
    const records = books.existed ? await readOutputRecords(connection, books.output.catalog) : [];
    const local = records.find(({ table }) => sameTable(table, books.output)) ?? null;
    return new WarehouseBookkeeping(connection, books, record, local);
  }

  get state(): OutputState | null {
    return (this.#cache ?? this.record)?.state ?? null;
  }

  /** Whether the last run with this cache could not write the record either. */
  get wasUnrecorded(): boolean {
    return this.local?.state.isUnrecorded ?? false;
  }

  /** Without a cache, this reads the whole table. */
  async readChecksums(found: FoundTable, columns: readonly ColumnInfo[]): Promise<Checksums | null> {
    const { connection, record } = this;
    const cache = this.#cache;
    const cached = cache && (await readChecksums(connection, cache, cache.table, columns));
    if (cached) return (this.#checksums = cached);
    // A role that cannot write the record may have moved on to another pipeline.
    if (!record || cache?.state.isUnrecorded || !canMeasure(record, columns)) return null;

    const { rows, isVouched, isIntact } = await measureRows(connection, record, await found.fetch(), columns);
    this.isEdited = !isIntact;
    this.#isMeasured = true;
    // Counting a doubtful row as failed has it computed again even in the history, so the next total is whole.
    const query = `SELECT * REPLACE (failed OR NOT (${isVouched}) AS failed) FROM ${rows}`;
    return (this.#checksums = checksumsIn(columnsOf(record.state.pipeline), query));
  }

  /** The record of the table once the plan is carried out. Null if the one that it has will do. */
  async nextRecord(plan: Plan, computed: Computed | null): Promise<TableRecord | null> {
    const checksums = checksumsAfter(plan, this.#checksums, computed?.checksums);
    const next = await recordOf(this.connection, plan.state, checksums);
    return !computed && this.record && saysTheSame(next, this.record) ? null : next;
  }

  /** Brings the cache up to date, and logs the run as done. */
  async recordSuccess(
    plan: Plan,
    computed: Computed | null,
    counts: RunCounts,
    { written, isUnrecorded }: { written: TableRecord | null; isUnrecorded: boolean },
  ): Promise<void> {
    const { connection, books } = this;
    const state: CachedState = { ...plan.state, recordId: (written ?? this.record)?.id, isUnrecorded };
    await inTransaction(connection, async () => {
      await compactBookkeeping(connection, books.output.catalog);
      if (plan.patch && this.#isMeasured) await replaceChecksums(connection, books.output, this.#checksums!);
      await books.recordSuccess({ ...plan, state }, computed, counts);
    });
  }
}

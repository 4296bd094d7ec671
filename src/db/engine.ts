import { totalmem } from 'node:os';
import type { DuckDBConnection } from '@duckdb/node-api';
import { messageOf } from '../errors.js';
import { grantedCores } from '../pool/cores.js';
import { isOutOfMemory } from './failures.js';
import type { Database } from './open.js';
import { quoteText } from './quote.js';

const DEFAULT_CACHE_MB = 256;
const ROWS_READ_AT_ONCE = 2048;

function mostCacheMb(): number {
  return Math.floor((0.8 * Math.min(totalmem(), process.constrainedMemory() || Infinity)) / 1e6);
}

/**
 * DuckDB's settings during a run. They hold for a whole instance, so one that belongs to the
 * caller is left as it is, but for a memory limit that was asked for.
 */
export class Engine {
  readonly #connection: DuckDBConnection;
  readonly #ours: boolean;
  /** Undefined where the limit is not ours to raise. */
  #cacheMb: number | undefined;

  constructor({ connection, shared }: Database) {
    this.#connection = connection;
    this.#ours = !shared;
  }

  async start(memoryLimit: string | undefined, spillFolder?: string): Promise<void> {
    if (memoryLimit !== undefined) await this.#connection.run(`SET memory_limit = ${quoteText(memoryLimit)}`);
    else if (this.#ours) await this.#setCache(DEFAULT_CACHE_MB);
    if (spillFolder !== undefined) await this.#set(`temp_directory = ${quoteText(spillFolder)}`);
    // Otherwise a checkpoint merges the few rows added to an output with all the others, and so rewrites them.
    await this.#set('max_vacuum_tasks = 0', `threads = ${grantedCores()}`);
  }

  /** Makes the default cache large enough to read an output, whose rows are ten times the size of their texts. */
  async fitOutput({ rows, bytes }: { rows: number; bytes: number }): Promise<void> {
    const neededMb = Math.ceil(
      DEFAULT_CACHE_MB + ((bytes / Math.max(rows, ROWS_READ_AT_ONCE)) * ROWS_READ_AT_ONCE * 10) / 1e6,
    );
    if (this.#cacheMb !== undefined)
      await this.#setCache(Math.max(this.#cacheMb, Math.min(neededMb, mostCacheMb())));
  }

  /** Repeats `work` with a larger default cache if it runs out of memory, as thousands of very long texts make it. */
  async withEnoughMemory<T>(work: () => Promise<T>): Promise<T> {
    for (;;) {
      try {
        return await work();
      } catch (error) {
        const larger = (this.#cacheMb ?? Infinity) * 2;
        if (!isOutOfMemory(messageOf(error)) || larger > mostCacheMb()) throw error;
        await this.#setCache(larger);
      }
    }
  }

  /**
   * While a second thread runs a statement the first one spins, which takes a core from the workers.
   * The two optimizers would only copy each page's megabytes of parameters, several times over.
   */
  async beforePages(): Promise<void> {
    await this.#set('threads = 1', `disabled_optimizers = 'common_subplan,expression_rewriter'`);
  }

  /** With `large`, the commit writes straight to the file and not to the log first, which halves its cost. */
  async beforeCommit(large: boolean): Promise<void> {
    await this.#set(`threads = ${grantedCores()}`, `disabled_optimizers = ''`);
    if (large) await this.#set(`checkpoint_threshold = '1B'`, 'auto_checkpoint_skip_wal_threshold = 0');
  }

  async afterCommit(): Promise<void> {
    await this.#set(`checkpoint_threshold = '16MB'`, 'auto_checkpoint_skip_wal_threshold = 100000');
  }

  /** Makes closing quick: what was committed stays in the write-ahead log until the file is next opened. */
  async skipClosingCheckpoint(connection: DuckDBConnection): Promise<void> {
    if (this.#ours) await connection.run('PRAGMA disable_checkpoint_on_shutdown');
  }

  async #setCache(megabytes: number): Promise<void> {
    await this.#set(`memory_limit = '${megabytes}MB'`);
    this.#cacheMb = megabytes;
  }

  async #set(...settings: string[]): Promise<void> {
    if (this.#ours) await this.#connection.run(settings.map((setting) => `SET ${setting}`).join(';'));
  }
}

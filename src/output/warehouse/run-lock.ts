import type { DuckDBConnection } from '@duckdb/node-api';
import { retryWhileLocked } from '../../db/open.js';
import { rollBack } from '../../db/query.js';
import { EnrichError } from '../../errors.js';
import type { OutputRequest } from '../destination.js';
import type { WarehouseTable } from './warehouse-table.js';

/** Short, because every new reader waits behind a change of columns that waits for its lock. */
export const DEFAULT_WAIT_SECONDS = 10;

/** Makes the runs into one table take turns, wherever they run. The lock ends with its process, however that ends. */
export class RunLock {
  #holder: DuckDBConnection | undefined;

  constructor(private readonly table: WarehouseTable) {}

  async take({ database, wait = DEFAULT_WAIT_SECONDS, signal }: OutputRequest, label: string): Promise<void> {
    const holder = (this.#holder = await database.instance.connect());
    await retryWhileLocked(
      async () => {
        if (await this.table.tryLock(holder)) return;
        await rollBack(holder);
        throw new EnrichError('locked', `Another run is writing ${label}. Run again, or use --wait SECONDS.`);
      },
      { wait, signal },
    );
  }

  /** Never throws, and does nothing the second time. */
  async release(): Promise<void> {
    const holder = this.#holder;
    this.#holder = undefined;
    if (!holder) return;
    await rollBack(holder);
    holder.closeSync();
    await this.table.release().catch(() => undefined);
  }
}

import type { DuckDBConnection } from '@duckdb/node-api';
import { databaseError } from '../../db/failures.js';
import { runInit } from '../../db/init.js';
import type { Database } from '../../db/open.js';
import { keepInterrupting } from '../../db/query.js';
import type { EnrichError } from '../../errors.js';
import type { JobOptions } from '../options.js';
import { Gaps } from './gaps.js';

/** How a command tells that it did not reach its end. */
export interface Endings {
  readonly failure: string;
  interruption(): EnrichError;
}

/** An open database and the options that name a source in it: what every step of reading that source needs. */
export class SourceContext {
  readonly connection: DuckDBConnection;
  readonly gaps: Gaps;
  protected readonly warnings = new Set<string>();
  #stopInterrupts: (() => void) | undefined;

  constructor(
    readonly options: JobOptions,
    readonly database: Database,
    /** The text of the `--init` file. */
    readonly init: string,
    private readonly endings: Endings,
  ) {
    this.connection = database.connection;
    this.gaps = new Gaps(options.keepDeleted ?? false);
    options.signal?.addEventListener('abort', this.#interrupt);
  }

  /** Runs the `--init` file, and makes the settings that our SQL assumes. */
  async prepare(): Promise<void> {
    const { database, options } = this;
    await database.settings.tuneForJob(options.memoryLimit);
    await runInit(database, this.init, options);
    await database.settings.assumeForJob();
  }

  /** Call it before a commit or a rollback, which must run to its end. */
  stopInterrupting(): void {
    this.options.signal?.removeEventListener('abort', this.#interrupt);
    this.#stopInterrupts?.();
  }

  throwIfAborted(): void {
    this.options.signal?.throwIfAborted();
  }

  readonly warn = (message: string): void => {
    if (!this.warnings.has(message)) this.options.onWarning?.(message);
    this.warnings.add(message);
  };

  /** Any failure as an EnrichError that holds no text and no secret. */
  explain(error: unknown, context = this.endings.failure): EnrichError {
    const { signal, query = '', where = '' } = this.options;
    return signal?.aborted
      ? this.endings.interruption()
      : databaseError(error, context, [this.init, query, where]);
  }

  readonly #interrupt = (): void => {
    this.#stopInterrupts = keepInterrupting(this.connection);
  };
}

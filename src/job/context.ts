import type { DuckDBConnection } from '@duckdb/node-api';
import { databaseError } from '../db/failures.js';
import type { Database } from '../db/open.js';
import { EnrichError } from '../errors.js';
import type { Advance } from '../incremental/compute.js';
import type { Roles } from '../incremental/digests.js';
import type { Failure } from '../incremental/failures.js';
import { withRowNumber } from '../incremental/snapshot.js';
import type { PipelineSpec } from '../nlp/spec.js';
import type { RunCounts } from '../output/run-record.js';
import type { Pool } from '../pool/pool.js';
import type { JobOptions, Progress, Summary } from './options.js';

/** A job that is about to run. */
export interface Job {
  readonly id: string;
  readonly startedAt: Date;
  readonly options: JobOptions & { readonly out: string };
  readonly spec: PipelineSpec;
  readonly pool: Pool;
  readonly largeBytes: number;
}

export function interruption(): EnrichError {
  return new EnrichError(
    'interrupted',
    'Interrupted; the output is as it was. Run the same command again to go on.',
  );
}

/** A job with its database open: what every step of it needs. */
export class RunContext {
  readonly connection: DuckDBConnection;
  #advance: Advance = { texts: 0, totalTexts: 0, words: 0, fraction: 0 };
  readonly #warnings = new Set<string>();
  #guessed: Summary['guessed'] = { id: null, text: null };
  #interrupter: NodeJS.Timeout | undefined;

  constructor(
    readonly job: Job,
    readonly database: Database,
    /** The text of the `--init` file. */
    readonly init: string,
  ) {
    this.connection = database.connection;
    job.options.signal?.addEventListener('abort', this.#interrupt);
  }

  /** Call it before a commit or a rollback, which must run to its end. */
  stopInterrupting(): void {
    this.job.options.signal?.removeEventListener('abort', this.#interrupt);
    clearInterval(this.#interrupter);
  }

  throwIfAborted(): void {
    this.job.options.signal?.throwIfAborted();
  }

  reportReading(): void {
    this.#report('reading');
  }

  readonly reportAdvance = (advance: Advance): void => {
    this.#advance = advance;
    this.#report('computing');
  };

  reportPublishing(): void {
    this.#advance = { ...this.#advance, fraction: 1 };
    this.#report('publishing');
  }

  readonly warn = (message: string): void => {
    if (!this.#warnings.has(message)) this.job.options.onWarning?.(message);
    this.#warnings.add(message);
  };

  /** Has the summary name the roles that no option gave. */
  noteRoles(roles: Roles): void {
    const { id, text } = this.job.options;
    this.#guessed = {
      id: id === undefined ? withRowNumber(roles).id : null,
      text: text === undefined ? roles.text : null,
    };
  }

  /** Any failure as an EnrichError that holds no text and no secret. */
  explain(error: unknown, context = 'The run failed and the output is as it was'): EnrichError {
    const { signal, query = '', where = '' } = this.job.options;
    return signal?.aborted ? interruption() : databaseError(error, context, [this.init, query, where]);
  }

  summarize(output: string, counts: RunCounts, failures: readonly Failure[] = []): Summary {
    const { id: runId, startedAt, options } = this.job;
    const dryRun = options.dryRun ?? false;
    return {
      ...counts,
      seconds: (Date.now() - startedAt.getTime()) / 1000,
      runId,
      output,
      dryRun,
      guessed: this.#guessed,
      failures,
      warnings: [...this.#warnings],
    };
  }

  #report(phase: Progress['phase']): void {
    this.job.options.onProgress?.({ runId: this.job.id, phase, ...this.#advance });
  }

  /** An interrupt that falls between two statements is lost, so it is repeated. */
  readonly #interrupt = (): void => {
    this.connection.interrupt();
    this.#interrupter = setInterval(() => this.connection.interrupt(), 20);
  };
}

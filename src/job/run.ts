import type { DuckDBConnection } from '@duckdb/node-api';
import { Engine } from '../db/engine.js';
import { databaseError } from '../db/failures.js';
import type { Database } from '../db/open.js';
import type { Failure, RunCounts } from '../db/runs.js';
import { redactor } from '../db/secrets.js';
import type { ColumnInfo } from '../db/tables.js';
import { EnrichError, messageOf } from '../errors.js';
import { COLUMNS } from '../nlp/columns.js';
import type { PipelineSpec } from '../nlp/spec.js';
import { sqlType } from '../nlp/value-types.js';
import { DEFAULT_MAX_CHARS } from '../pool/batches.js';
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
export class Run {
  readonly connection: DuckDBConnection;
  readonly engine: Engine;
  readonly maxChars: number;
  readonly computedColumns: readonly ColumnInfo[];
  /** What has been analysed and journalled. An attempt that ran out of memory leaves its work to the next. */
  readonly saved = { texts: 0, words: 0 };
  readonly #warnings = new Set<string>();
  #interrupter: NodeJS.Timeout | undefined;

  constructor(
    readonly job: Job,
    readonly database: Database,
    /** The text of the `--init` file. */
    readonly init: string,
  ) {
    this.connection = database.connection;
    this.engine = new Engine(database);
    this.maxChars = job.options.maxChars ?? DEFAULT_MAX_CHARS;
    this.computedColumns = job.spec.columns.map((name) => ({ name, type: sqlType(COLUMNS[name].type) }));
    job.options.signal?.addEventListener('abort', this.#interrupt);
  }

  get seconds(): number {
    return (Date.now() - this.job.startedAt.getTime()) / 1000;
  }

  /** Call it before a commit or a rollback, which must run to its end. */
  stopInterrupting(): void {
    this.job.options.signal?.removeEventListener('abort', this.#interrupt);
    clearInterval(this.#interrupter);
  }

  throwIfAborted(): void {
    this.job.options.signal?.throwIfAborted();
  }

  report(phase: Progress['phase'], progress?: Omit<Progress, 'runId' | 'phase'>): void {
    this.job.options.onProgress?.({
      runId: this.job.id,
      phase,
      texts: 0,
      totalTexts: 0,
      words: 0,
      fraction: 0,
      ...progress,
    });
  }

  warn(message: string): void {
    if (!this.#warnings.has(message)) this.job.options.onWarning?.(message);
    this.#warnings.add(message);
  }

  /** Any failure as an EnrichError that holds no secret. It has no `cause`, since that would. */
  explain(error: unknown, context = 'The run failed and the output is as it was'): EnrichError {
    const { signal, query, where } = this.job.options;
    if (signal?.aborted) return interruption();
    const redact = redactor([this.init, query ?? '', where ?? '']);
    const explained = databaseError(error instanceof EnrichError ? error : redact(messageOf(error)), context);
    const message = redact(explained.message);
    return message === explained.message ? explained : new EnrichError(explained.code, message);
  }

  summarize(output: string, counts: RunCounts, failures: readonly Failure[]): Summary {
    const { id: runId, options } = this.job;
    const dryRun = options.dryRun ?? false;
    return {
      ...counts,
      seconds: this.seconds,
      runId,
      output,
      dryRun,
      failures,
      warnings: [...this.#warnings],
    };
  }

  /** An interrupt that falls between two statements is lost, so it is repeated. */
  readonly #interrupt = (): void => {
    this.connection.interrupt();
    this.#interrupter = setInterval(() => this.connection.interrupt(), 20);
  };
}

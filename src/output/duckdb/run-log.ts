import type { DuckDBConnection } from '@duckdb/node-api';
import { inTransaction } from '../../db/query.js';
import type { EnrichError } from '../../errors.js';
import type { Failure } from '../../incremental/failures.js';
import type { Relation } from '../../incremental/relation.js';
import type { RunCounts, RunStart } from '../run-record.js';
import { createBookkeeping } from './bookkeeping.js';
import { liveRuns, recordFailures, startRun, updateRun } from './runs.js';

/** One run's row in `_enrich.runs`, from its start to its end. */
export class RunLog {
  #isStarted = false;

  constructor(
    private readonly connection: DuckDBConnection,
    private readonly catalog: string,
    private readonly run: RunStart,
  ) {}

  /** Creates the schema if it is missing. A second call does nothing. */
  async start(): Promise<void> {
    if (this.#isStarted) return;
    await inTransaction(this.connection, async () => {
      await createBookkeeping(this.connection, this.catalog);
      await startRun(this.connection, this.catalog, this.run);
    });
    this.#isStarted = true;
    liveRuns.add(this.run.runId);
  }

  /** Records the run as done inside the transaction that publishes its output. */
  async finish(
    publishing: DuckDBConnection,
    counts: RunCounts,
    failures?: Relation<keyof Failure>,
  ): Promise<void> {
    if (failures && counts.failed > 0)
      await recordFailures(publishing, this.catalog, this.run.runId, failures);
    await updateRun(publishing, this.catalog, this.run.runId, {
      ...counts,
      status: 'done',
      seconds: this.#seconds,
    });
  }

  async fail({ code, message }: EnrichError): Promise<void> {
    if (!this.#isStarted) return;
    const end = code === 'interrupted' ? { status: code } : { status: 'failed' as const, error: message };
    await updateRun(this.connection, this.catalog, this.run.runId, { ...end, seconds: this.#seconds });
  }

  close(): void {
    if (this.#isStarted) liveRuns.delete(this.run.runId);
  }

  get #seconds(): number {
    return (Date.now() - this.run.startedAt.getTime()) / 1000;
  }
}

import { randomUUID } from 'node:crypto';
import { DUCKDB_BYTES, needAddresses, THREAD_BYTES } from '../address-space.js';
import { resolvePipeline } from '../pipeline/resolve.js';
import { Pool } from '../pool/pool.js';
import type { JobOptions, Summary } from './options.js';
import type { Job } from './context.js';
import { checkUsage } from './usage.js';

export interface JobSurroundings {
  /** A pool to share, which stays open. Without it the job has its own, of `options.workers` threads. */
  readonly pool?: Pool;
  /** From how many bytes of text an output is patched rather than written again. */
  readonly largeBytes?: number;
}

/** Writing this much again takes about a second. */
const LARGE_BYTES = 16_000_000;

async function runInPool(
  job: Omit<Job, 'pool' | 'ownsPool' | 'largeBytes'>,
  surroundings: JobSurroundings,
): Promise<Summary> {
  const { options, spec, warn } = job;
  const { pool: shared, largeBytes = LARGE_BYTES } = surroundings;
  const ownsPool = !shared;
  // They start together, so neither would see what the other is about to take.
  if (ownsPool) needAddresses(DUCKDB_BYTES + THREAD_BYTES, 'DuckDB and a worker thread');
  const pool = shared ?? new Pool({ workers: options.workers, warn });
  try {
    // The first worker loads its model while DuckDB loads. If it cannot, the first batch reports that.
    if (ownsPool && !options.dryRun) pool.warm(spec).catch(() => undefined);
    const { runInDatabase } = await import('./open.js');
    return await runInDatabase({ ...job, pool, ownsPool, largeBytes });
  } finally {
    if (ownsPool) await pool.close();
  }
}

/** Runs a job whose options have the right types and already include those of a named job. */
export async function runJob(options: JobOptions, surroundings: JobSurroundings = {}): Promise<Summary> {
  const startedAt = new Date();
  checkUsage(options);
  // What is warned of outside the database, where the run keeps its own warnings.
  const warnings = new Set<string>();
  const warn = (message: string): void => {
    if (!warnings.has(message)) options.onWarning?.(message);
    warnings.add(message);
  };
  const spec = await resolvePipeline(options, { warn, signal: options.signal });
  const job = { id: options.runId ?? randomUUID(), startedAt, options, spec, warn };
  const work = (): Promise<Summary> => runInPool(job, surroundings);
  const summary = await (options.mlflow === undefined || options.dryRun
    ? work()
    : (await import('./tracking.js')).trackedJob(options.mlflow, job, warn, work));
  return { ...summary, warnings: [...summary.warnings, ...warnings] };
}

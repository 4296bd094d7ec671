import { randomUUID } from 'node:crypto';
import { resolvePipeline } from '../input/pipeline-options.js';
import { Pool } from '../pool/pool.js';
import type { JobOptions, Summary } from './options.js';
import { checkUsage } from './usage.js';

export interface JobSurroundings {
  /** A pool to share, which stays open. Without it the job has its own, of `options.workers` threads. */
  readonly pool?: Pool;
  /** From how many bytes of text an output is patched rather than written again. */
  readonly largeBytes?: number;
}

/** Writing this much again takes about a second. */
const LARGE_BYTES = 16_000_000;

/** Runs a job whose options have the right types and already include those of a named job. */
export async function runJob(options: JobOptions, surroundings: JobSurroundings = {}): Promise<Summary> {
  const startedAt = new Date();
  checkUsage(options);
  const spec = resolvePipeline(options);
  const pool = surroundings.pool ?? new Pool({ workers: options.workers });
  try {
    // The first worker loads its model while DuckDB loads. If it cannot, the first batch reports that.
    if (!surroundings.pool && !options.dryRun) pool.warm(spec).catch(() => undefined);
    const { runInDatabase } = await import('./session.js');
    const id = options.runId ?? randomUUID();
    return await runInDatabase({
      id,
      startedAt,
      options,
      spec,
      pool,
      largeBytes: surroundings.largeBytes ?? LARGE_BYTES,
    });
  } finally {
    if (!surroundings.pool) await pool.close();
  }
}

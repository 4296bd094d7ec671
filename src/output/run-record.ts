import type { Failure } from '../incremental/failures.js';
import type { PipelineIdentity } from '../nlp/spec.js';

export const RUN_STATUSES = ['running', 'done', 'failed', 'interrupted', 'killed'] as const;
export type RunStatus = (typeof RUN_STATUSES)[number];

export interface RunStart {
  readonly runId: string;
  readonly startedAt: Date;
  /** The job's name in the config file. */
  readonly job: string | null;
  readonly source: string;
  readonly output: string;
  readonly pipeline: PipelineIdentity;
}

export interface RunCounts {
  /** Rows in the output: the sum of `computed`, `reused` and `failed`. */
  readonly rows: number;
  /** Rows whose text this run analysed, for all columns or for some. */
  readonly computed: number;
  /** Rows whose values came from the previous output, from a run that was cut short, or from an equal text. */
  readonly reused: number;
  /** Rows that were given NULL columns, and that the next run tries again. */
  readonly failed: number;
  /** Rows of the previous output whose id has left the source. */
  readonly deleted: number;
  /** Words in the texts that this run analysed. */
  readonly words: number;
  /** Why the output was built again, or null. */
  readonly rebuilt: string | null;
}

/** The counts are null unless the run is done. */
export type RunRecord = RunStart & { [Name in keyof RunCounts]: RunCounts[Name] | null } & {
  readonly status: RunStatus;
  readonly seconds: number | null;
  readonly error: string | null;
};

export type RunWithFailures = RunRecord & { readonly failures: readonly Failure[] };

/** Which runs are asked for. `limit` counts those that meet the other conditions. */
export interface RunFilter {
  readonly runId?: string;
  readonly job?: string;
  readonly statuses?: readonly RunStatus[];
  readonly limit?: number;
}

export function filterRuns<Run extends RunRecord>(runs: readonly Run[], filter: RunFilter): Run[] {
  const { runId, job, statuses = RUN_STATUSES, limit } = filter;
  return runs
    .filter((run) => run.runId === (runId ?? run.runId) && run.job === (job ?? run.job))
    .filter(({ status }) => statuses.includes(status))
    .slice(0, limit);
}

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
import { SourceContext } from './source/context.js';

/** A job that is about to run. */
export interface Job {
  readonly id: string;
  readonly startedAt: Date;
  readonly options: JobOptions & { readonly out: string };
  readonly spec: PipelineSpec;
  readonly pool: Pool;
  readonly ownsPool: boolean;
  readonly largeBytes: number;
  /** For what arises outside the database, or while it is opened or closed. */
  readonly warn: (message: string) => void;
}

export function interruption(): EnrichError {
  return new EnrichError(
    'interrupted',
    'Interrupted; the output is as it was. Run the same command again to go on.',
  );
}

/** A job with its database open: what every step of it needs. */
export class RunContext extends SourceContext {
  #advance: Advance = { texts: 0, totalTexts: 0, words: 0, fraction: 0 };
  #guessed: Summary['guessed'] = { id: null, text: null };

  constructor(
    readonly job: Job,
    database: Database,
    init: string,
  ) {
    super(job.options, database, init, {
      failure: 'The run failed and the output is as it was',
      interruption,
    });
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

  /** Has the summary name the roles that no option gave. */
  noteRoles(roles: Roles): void {
    const { id, text } = this.job.options;
    this.#guessed = {
      id: id === undefined ? withRowNumber(roles).id : null,
      text: text === undefined ? roles.text : null,
    };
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
      warnings: [...this.warnings],
    };
  }

  #report(phase: Progress['phase']): void {
    this.job.options.onProgress?.({ runId: this.job.id, phase, ...this.#advance });
  }
}

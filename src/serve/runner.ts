import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { EnrichError, listed, messageOf } from '../errors.js';
import type { JobOptions } from '../job/options.js';
import { runJob } from '../job/run-job.js';
import type { Pool } from '../pool/pool.js';
import { HttpError, quoted } from './http-error.js';
import type { RunState, RunStore } from './run-store.js';

/** How long a request to cancel waits for the run to end. */
const CANCEL_WAIT_MS = 5000;

interface LiveRun {
  state: RunState;
  readonly stop: AbortController;
  ended?: Promise<void>;
}

export const runPath = (runId: string): string => `/v1/runs/${runId}`;

function failure(error: unknown): Partial<RunState> {
  const errorCode = error instanceof EnrichError ? error.code : 'failed';
  if (errorCode === 'interrupted') return { status: errorCode };
  return { status: 'failed', error: messageOf(error), errorCode };
}

/** Runs the jobs of the config file, each at most once at a time. */
export class Runner {
  /** The runs in progress, and any whose end could not be saved. */
  readonly #live = new Map<string, LiveRun>();
  #stopping = false;

  constructor(
    private readonly jobs: ReadonlyMap<string, JobOptions>,
    private readonly store: RunStore,
    private readonly pool: Pool,
    private readonly log: (message: string) => void,
  ) {}

  async prepare(): Promise<void> {
    if (this.jobs.size === 0) return;
    this.store.prepare();
    // Loading DuckDB blocks the main thread, so it is not left to the first run.
    (await import('../job/open.js')).loadDriverFor([...this.jobs.values()]);
  }

  /** Resolves once the run is on record, and not when it ends. */
  async start(job: string): Promise<RunState> {
    const options = this.#optionsToStart(job);
    const state: RunState = {
      runId: randomUUID(),
      job,
      status: 'running',
      startedAt: new Date().toISOString(),
      progress: { phase: 'waiting', texts: 0, totalTexts: 0, words: 0, fraction: 0 },
      summary: null,
      error: null,
      errorCode: null,
    };
    const run: LiveRun = { state, stop: new AbortController() };
    this.#live.set(state.runId, run);
    // What is saved is what holds if this process dies before the run ends.
    const saved = this.store.save({ ...state, status: 'killed', progress: null });
    run.ended = saved.then(
      () => this.#carryOut(run, options),
      () => void this.#live.delete(state.runId),
    );
    await saved.catch((error: unknown) => {
      throw new EnrichError(
        'failed',
        `The run was not started, as it cannot be recorded: ${messageOf(error)}`,
      );
    });
    return state;
  }

  async find(runId: string): Promise<RunState> {
    const state = this.#live.get(runId)?.state ?? (await this.store.find(runId));
    if (state) return state;
    throw new HttpError('not_found', `There is no run ${quoted(runId)}.`);
  }

  /** A run that has ended stays as it is. */
  async cancel(runId: string): Promise<RunState> {
    const run = this.#live.get(runId);
    if (!run) return this.find(runId);
    run.stop.abort();
    await Promise.race([run.ended, sleep(CANCEL_WAIT_MS, undefined, { ref: false })]);
    return run.state;
  }

  /** Interrupts every run. Their finished work is kept for the next. */
  async stop(): Promise<void> {
    this.#stopping = true;
    const runs = [...this.#live.values()];
    for (const { stop } of runs) stop.abort();
    await Promise.all(runs.map(({ ended }) => ended));
  }

  #optionsToStart(job: string): JobOptions {
    const options = this.jobs.get(job);
    if (!options) {
      const known = listed([...this.jobs.keys()]) || 'none; name them in the file given to --config';
      throw new HttpError('not_found', `There is no job ${quoted(job)}. The jobs are: ${known}.`);
    }
    if (this.#stopping) throw new HttpError('stopping', 'The server is stopping. Try again.');
    for (const { state } of this.#live.values()) {
      if (state.job !== job || state.status !== 'running') continue;
      throw new HttpError(
        'already_running',
        `The job ${quoted(job)} is running. Wait for it, or cancel it.`,
        {
          headers: { location: runPath(state.runId) },
          details: { runId: state.runId },
        },
      );
    }
    return options;
  }

  async #carryOut(run: LiveRun, options: JobOptions): Promise<void> {
    const { runId, job } = run.state;
    const name = `run ${runId} of job ${job}`;
    this.log(`${name}: started`);
    const onProgress: JobOptions['onProgress'] = ({ phase, texts, totalTexts, words, fraction }) => {
      run.state = { ...run.state, progress: { phase, texts, totalTexts, words, fraction } };
    };
    const end = await runJob(
      { ...options, runId, signal: run.stop.signal, onProgress },
      { pool: this.pool },
    ).then((summary): Partial<RunState> => ({ status: 'done', summary }), failure);
    const state = { ...run.state, progress: null, ...end };
    // Saved before it is shown, so that no restart takes back what a caller has seen.
    await this.store.save(state).then(
      () => this.#live.delete(runId),
      (error: unknown) => this.log(`${name}: its end could not be recorded: ${messageOf(error)}`),
    );
    run.state = state;
    // The cause is left out, since DuckDB's messages may quote a text.
    this.log(`${name}: ${state.status}${state.error ? `; GET ${runPath(runId)} gives the cause` : ''}`);
    await this.store.prune().catch(() => undefined);
  }
}

import { EnrichError } from '../errors.js';
import { type Metric, metricBatches, parameterBatches } from './batches.js';
import { causeOf } from './http.js';
import type { Artifact } from './model-folder.js';
import { artifactPath, ifRefused, type RunInfo, Server } from './server.js';

/** How long MLflow may take once the work is done. An interrupted run must still stop within two seconds. */
const PATIENCE_MS = { finished: 10_000, uploading: 120_000, interrupted: 700 };
const EXPERIMENT_CHARS = 500;

export interface Outcome {
  readonly metrics: readonly Metric[];
  /** Those that are known only at the end. */
  readonly parameters?: Readonly<Record<string, unknown>>;
  artifactsOf?(runId: string): readonly Artifact[];
}

export interface Tracking<Result> {
  readonly experiment: string;
  readonly runName: string;
  /** They must hold no secret. */
  readonly parameters: Readonly<Record<string, unknown>>;
  outcomeOf(result: Result): Outcome;
  onWarning(message: string): void;
}

/** One run on the server. It starts at once, beside the work, so that a slow server does not delay that. */
class TrackedRun {
  readonly #server = new Server('--mlflow');
  readonly #stop = new AbortController();
  readonly #startTime = Date.now();
  readonly #created: Promise<RunInfo | undefined>;

  constructor(private readonly tracking: Omit<Tracking<never>, 'outcomeOf'>) {
    this.#created = this.#create().catch(() => undefined);
  }

  /** Resolves to the run's id if all was logged; never rejects. */
  async end(status: 'FINISHED' | 'FAILED' | 'KILLED', outcome?: Outcome): Promise<string | undefined> {
    const endTime = Date.now();
    let timer = this.#giveUpAfter(status === 'KILLED' ? PATIENCE_MS.interrupted : PATIENCE_MS.finished);
    try {
      // A server that was away at the start may be back by now.
      const run = (await this.#created) ?? (await this.#create());
      const parameters = parameterBatches({ ...this.tracking.parameters, ...outcome?.parameters });
      let ending = 'FAILED';
      try {
        for (const batch of [...parameters, ...metricBatches(outcome?.metrics ?? [], endTime)]) {
          await this.#post('runs/log-batch', { run_id: run.run_id, ...batch });
        }
        for (const artifact of outcome?.artifactsOf?.(run.run_id) ?? []) {
          clearTimeout(timer);
          timer = this.#giveUpAfter(PATIENCE_MS.uploading);
          await this.#upload(run, artifact);
        }
        ending = status;
      } finally {
        await this.#post('runs/update', { run_id: run.run_id, status: ending, end_time: endTime });
      }
      return run.run_id;
    } catch (error) {
      this.tracking.onWarning(
        `The run was not logged in full to MLflow at ${this.#server.place}: ${causeOf(error)}.`,
      );
      return undefined;
    } finally {
      clearTimeout(timer);
    }
  }

  #giveUpAfter(ms: number): NodeJS.Timeout {
    return setTimeout(() => this.#stop.abort(new Error(`no answer within ${ms / 1000} s`)), ms);
  }

  #post<Reply>(endpoint: string, body: object): Promise<Reply> {
    return this.#server.post<Reply>(endpoint, body, this.#stop.signal);
  }

  async #experimentId(): Promise<string> {
    const name = this.tracking.experiment;
    const find = async (): Promise<string> => {
      type Reply = { experiment: { experiment_id: string } };
      const reply = await this.#server.get<Reply>(
        'experiments/get-by-name',
        { experiment_name: name },
        this.#stop.signal,
      );
      return reply.experiment.experiment_id;
    };
    const create = async (): Promise<string> =>
      (await this.#post<{ experiment_id: string }>('experiments/create', { name })).experiment_id;
    // Another job may create it between the two requests.
    return find()
      .catch(ifRefused('RESOURCE_DOES_NOT_EXIST', create))
      .catch(ifRefused('RESOURCE_ALREADY_EXISTS', find));
  }

  async #create(): Promise<RunInfo> {
    const { run } = await this.#post<{ run: { info: RunInfo } }>('runs/create', {
      experiment_id: await this.#experimentId(),
      run_name: this.tracking.runName.slice(0, 250).toWellFormed(),
      start_time: this.#startTime,
      tags: [{ key: 'mlflow.source.name', value: 'enrich' }],
    });
    return run.info;
  }

  async #upload(run: RunInfo, { name, bytes }: Artifact): Promise<void> {
    const path = artifactPath(run.artifact_uri, name);
    if (!path)
      throw new Error(
        'the server takes no uploads for this experiment; start it with --serve-artifacts and use a new one',
      );
    await this.#server.send('PUT', path, this.#stop.signal, bytes);
  }
}

/** Does the work as a run in MLflow. Trouble with the server costs a warning and a bounded wait, never the result. */
export async function tracked<Result extends object>(
  tracking: Tracking<Result>,
  work: () => Promise<Result>,
): Promise<Result & { mlflowRunId: string | null }> {
  if (!tracking.experiment.trim() || tracking.experiment.length > EXPERIMENT_CHARS) {
    throw new EnrichError(
      'usage',
      `--mlflow takes an experiment name of 1 to ${EXPERIMENT_CHARS} characters.`,
    );
  }
  const run = new TrackedRun(tracking);
  let result: Result;
  try {
    result = await work();
  } catch (error) {
    await run.end(error instanceof EnrichError && error.code === 'interrupted' ? 'KILLED' : 'FAILED');
    throw error;
  }
  return { ...result, mlflowRunId: (await run.end('FINISHED', tracking.outcomeOf(result))) ?? null };
}

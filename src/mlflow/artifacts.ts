// Where a model's bytes are, for each kind of address.
import { EnrichError } from '../errors.js';
import { PATIENCE_MS, within } from './deadline.js';
import { MODEL_IN_FOLDER } from './model-folder.js';
import { type RunArtifact, runArtifactOf } from './model-uri.js';
import type { ModelVersion } from './registry.js';
import { artifactPath, Refusal, type RunInfo, type Server } from './server.js';

interface LoggedModel {
  readonly model_id: string;
  readonly name: string;
  readonly artifact_uri: string;
  readonly status: string;
  readonly creation_timestamp_ms: number;
}

interface Run {
  readonly info: RunInfo;
  readonly outputs?: { readonly model_outputs?: readonly { readonly model_id: string }[] };
}

/** Resolves to the bytes, or to undefined if there is no such file. */
type Attempt = () => Promise<Buffer | undefined>;

const noneAt =
  (status: number) =>
  (error: unknown): undefined => {
    if (!(error instanceof Refusal && error.status === status)) throw error;
  };

/** The server answers 400 when it is asked for a folder. */
const unlessFolder =
  (attempt: Attempt): Attempt =>
  () =>
    attempt().catch(noneAt(400));

/** Some stores answer 500 for a file that they lack, so a refusal counts only if no other attempt succeeds. */
async function firstOf(...attempts: Attempt[]): Promise<Buffer | undefined> {
  let refusal: Refusal | undefined;
  for (const attempt of attempts) {
    const bytes = await attempt().catch((error: unknown) => {
      if (!(error instanceof Refusal)) throw error;
      refusal ??= error;
    });
    if (bytes) return bytes;
  }
  if (refusal) throw refusal;
  return undefined;
}

/**
 * Downloads the file that should be a model, or finds that there is none. Artifacts that the server does not serve
 * itself come by the routes of MLflow's web pages, which reach any store.
 */
export class Artifacts {
  constructor(
    private readonly tracking: Server,
    private readonly stop: AbortSignal | undefined,
  ) {}

  /** The path may be that of a file or a model folder, or the name of a model that the run logged. */
  async ofRun({ runId, path }: RunArtifact): Promise<Buffer | undefined> {
    const run = await this.#run(runId);
    const [file, inFolder] = [path, `${path}/${MODEL_IN_FOLDER}`].map((name) => this.#inRun(run, name));
    return firstOf(unlessFolder(file), inFolder, () => this.#ofOutput(run, path));
  }

  async ofLoggedModel(id: string): Promise<Buffer | undefined> {
    return this.#inLoggedModel(await this.#loggedModel(id));
  }

  /** A version's source may be a model folder, a logged model or the file itself. */
  async ofVersion(registry: Server, { name, version, run_id }: ModelVersion): Promise<Buffer | undefined> {
    const { artifact_uri: root } = await registry.ask<{ artifact_uri: string }>(
      'model-versions/get-download-uri',
      { name, version },
      this.stop,
    );
    const inRun = runArtifactOf(root);
    if (inRun) return this.ofRun(inRun);
    const [inFolder, itself] = [MODEL_IN_FOLDER, ''].map((path) => artifactPath(root, path));
    if (inFolder && itself)
      return firstOf(this.#file(this.tracking, inFolder), unlessFolder(this.#file(this.tracking, itself)));
    const query = new URLSearchParams({ name, version, path: MODEL_IN_FOLDER });
    return firstOf(
      this.#file(registry, `/model-versions/get-artifact?${query}`),
      unlessFolder(() => this.#storedInRun(root, run_id)),
    );
  }

  /** The registry's route gives only files inside a source, so a source that is a file comes from its run. */
  async #storedInRun(place: string, runId: string | undefined): Promise<Buffer | undefined> {
    const run = runId ? await this.#run(runId).catch(noneAt(404)) : undefined;
    const folder = `${run?.info.artifact_uri}/`;
    return run && place.startsWith(folder) ? this.#inRun(run, place.slice(folder.length))() : undefined;
  }

  async #run(id: string): Promise<Run> {
    return (await this.tracking.ask<{ run: Run }>('runs/get', { run_id: id }, this.stop)).run;
  }

  #inRun({ info: { run_id, artifact_uri } }: Run, path: string): Attempt {
    const route =
      artifactPath(artifact_uri, path) ?? `/get-artifact?${new URLSearchParams({ run_id, path })}`;
    return this.#file(this.tracking, route);
  }

  async #ofOutput({ outputs }: Run, name: string): Promise<Buffer | undefined> {
    const named: LoggedModel[] = [];
    for (const id of new Set(outputs?.model_outputs?.map(({ model_id }) => model_id))) {
      const model = await this.#loggedModel(id).catch(noneAt(404));
      if (model?.name === name) named.push(model);
    }
    const last = named.sort((a, b) => a.creation_timestamp_ms - b.creation_timestamp_ms).at(-1);
    return last && this.#inLoggedModel(last);
  }

  async #loggedModel(id: string): Promise<LoggedModel> {
    type Reply = { model: { info: LoggedModel } };
    return (await this.tracking.ask<Reply>(`logged-models/${id}`, {}, this.stop)).model.info;
  }

  #inLoggedModel({ model_id, artifact_uri, status }: LoggedModel): Promise<Buffer | undefined> {
    if (status !== 'LOGGED_MODEL_READY') {
      throw new EnrichError(
        'failed',
        `models:/${model_id} is not ready: its status is ${status}. Wait until it is logged in full, or log it again.`,
      );
    }
    const query = new URLSearchParams({ artifact_file_path: MODEL_IN_FOLDER });
    return this.#file(
      this.tracking,
      artifactPath(artifact_uri, MODEL_IN_FOLDER) ??
        `/ajax-api/2.0/mlflow/logged-models/${model_id}/artifacts/files?${query}`,
    )();
  }

  #file(server: Server, path: string): Attempt {
    return () =>
      within(PATIENCE_MS.transfer, this.stop, (signal) => server.send('GET', path, signal)).catch(
        noneAt(404),
      );
  }
}

import { setTimeout } from 'node:timers/promises';
import { EnrichError, listed } from '../errors.js';
import { PATIENCE_MS, within } from './deadline.js';
import type { RunArtifact, VersionChoice } from './model-uri.js';
import { ifRefused, Refusal, type RunInfo, Server } from './server.js';

const NAME_CHARS = 256;
const POLL_MS = 1000;

export interface ModelVersion {
  readonly name: string;
  readonly version: string;
  readonly creation_timestamp: number;
  readonly source: string;
  readonly run_id?: string;
  readonly status?: string;
  readonly status_message?: string;
}

interface RegisteredModel {
  readonly latest_versions?: readonly ModelVersion[];
  readonly aliases?: readonly { readonly alias: string }[];
}

type VersionReply = { model_version: ModelVersion };

function newest(versions: readonly ModelVersion[] = []): ModelVersion | undefined {
  return versions.toSorted((a, b) => Number(a.version) - Number(b.version)).at(-1);
}

async function lookUp(
  registry: Server,
  { name, version, alias, stage }: VersionChoice,
  stop: AbortSignal | undefined,
): Promise<ModelVersion | undefined> {
  if (version)
    return (await registry.ask<VersionReply>('model-versions/get', { name, version }, stop)).model_version;
  if (alias)
    return (await registry.ask<VersionReply>('registered-models/alias', { name, alias }, stop)).model_version;
  const { model_versions } = await within(PATIENCE_MS.answer, stop, (signal) =>
    registry.post<{ model_versions?: ModelVersion[] }>(
      'registered-models/get-latest-versions',
      { name, stages: stage ? [stage] : [] },
      signal,
    ),
  );
  return newest(model_versions);
}

/** Says whether the model or its version is missing, and what there is in its place. */
async function explainAbsence(
  registry: Server,
  { name, version, alias, stage }: VersionChoice,
  stop: AbortSignal | undefined,
): Promise<string> {
  const model = `model ${JSON.stringify(name)}`;
  const found = await registry
    .ask<{ registered_model: RegisteredModel }>('registered-models/get', { name }, stop)
    .catch((error: unknown) => {
      // A workspace that does not exist has the same code.
      const isAbsent = error instanceof Refusal && error.code === 'RESOURCE_DOES_NOT_EXIST';
      if (!isAbsent || /, workspace '/i.test(error.message)) throw error;
    });
  if (!found)
    return `The registry at ${registry.place} has no ${model}. Check the name, or make one with enrich train --register.`;
  const { latest_versions, aliases = [] } = found.registered_model;
  const latest = newest(latest_versions)?.version;
  const lacks = `The ${model} at ${registry.place} has no`;
  if (!latest) return `${lacks} versions. Add one with enrich train --register.`;
  if (alias) {
    const known = listed(aliases.map((entry) => entry.alias)) || 'none';
    return `${lacks} alias ${JSON.stringify(alias)}. Set it in MLflow, or name a version. Its aliases: ${known}.`;
  }
  return `${lacks} version ${version ?? `in the stage ${stage}`}. Its latest is models:/${name}/${latest}.`;
}

function stateOf({ status, status_message }: ModelVersion): string {
  return status_message ? `${status} (${status_message})` : String(status);
}

const isReady = ({ status = 'READY' }: ModelVersion): boolean => status === 'READY';

/** The version that the choice stands for now. Throws an EnrichError if there is none, or it is not ready. */
export async function findVersion(
  registry: Server,
  choice: VersionChoice,
  stop: AbortSignal | undefined,
): Promise<ModelVersion> {
  const found = await lookUp(registry, choice, stop).catch((error: unknown) => {
    const isAbsent = (code?: string): boolean =>
      code === 'RESOURCE_DOES_NOT_EXIST' ||
      (code === 'INVALID_PARAMETER_VALUE' && choice.alias !== undefined);
    if (!(error instanceof Refusal && isAbsent(error.code))) throw error;
  });
  if (!found) throw new EnrichError('failed', await explainAbsence(registry, choice, stop));
  if (isReady(found)) return found;
  const remedy = found.status === 'PENDING_REGISTRATION' ? 'Try again later' : 'Register it again';
  throw new EnrichError(
    'failed',
    `models:/${found.name}/${found.version} is not ready: its status is ${stateOf(found)}. ${remedy}, or name another version.`,
  );
}

/** Adds versions to a registered model. What can be checked without the server is checked on construction. */
export class Registration {
  readonly registry: Server;
  readonly #tracking: Server;

  constructor(readonly name: string) {
    if (!name.trim() || name.length > NAME_CHARS || /[/:]|^\.$|^\.\./.test(name)) {
      throw new EnrichError(
        'usage',
        `--register takes a model's name, such as tickets: 1 to ${NAME_CHARS} characters, without "/" or ":", and not "." or starting with "..".`,
      );
    }
    this.#tracking = new Server('--register');
    this.registry = Server.registry('--register');
  }

  /** Makes a run's model folder the next version, and resolves to its `models:/` address once it is ready. */
  async add({ runId, path }: RunArtifact, stop: AbortSignal | undefined): Promise<string> {
    const { name, registry } = this;
    const source = await this.#sourceOf({ runId, path }, stop);
    const post = <Reply>(endpoint: string, body: object): Promise<Reply> =>
      within(PATIENCE_MS.answer, stop, (signal) => registry.post<Reply>(endpoint, body, signal));
    await post('registered-models/create', { name }).catch(
      ifRefused('RESOURCE_ALREADY_EXISTS', () => undefined),
    );
    let made = (await post<VersionReply>('model-versions/create', { name, source, run_id: runId }))
      .model_version;
    const { version } = made;
    // Some registries copy the files before a version can be used.
    for (
      let waited = 0;
      made.status === 'PENDING_REGISTRATION' && waited < PATIENCE_MS.transfer;
      waited += POLL_MS
    ) {
      await setTimeout(POLL_MS, undefined, { signal: stop });
      made = (await registry.ask<VersionReply>('model-versions/get', { name, version }, stop)).model_version;
    }
    if (!isReady(made)) throw new Error(`version ${version} has the status ${stateOf(made)}`);
    return `models:/${name}/${version}`;
  }

  /** A registry refuses the place of the files unless it knows the run, but takes a run's address on trust. */
  async #sourceOf({ runId, path }: RunArtifact, stop: AbortSignal | undefined): Promise<string> {
    if (this.registry.address !== this.#tracking.address) return `runs:/${runId}/${path}`;
    const { run } = await this.#tracking.ask<{ run: { info: RunInfo } }>('runs/get', { run_id: runId }, stop);
    return `${run.info.artifact_uri}/${path}`;
  }
}

import { createHash } from 'node:crypto';
import { mkdirSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, join } from 'node:path';
import { EnrichError } from '../errors.js';
import { isIntactModel, readModel } from '../nlp/model/model-file.js';
import { writeWholeFile } from '../write-file.js';
import { Artifacts } from './artifacts.js';
import { causeOf } from './http.js';
import { MODEL_IN_FOLDER } from './model-folder.js';
import { parseModelUri, type VersionChoice } from './model-uri.js';
import { findVersion } from './registry.js';
import { Server } from './server.js';

/** A model in MLflow. */
interface Remote {
  /** Stands for these bytes for good, so that a cached copy cannot be stale. */
  readonly key: string;
  readonly shown: string;
  download(): Promise<Buffer | undefined>;
}

/** A handler for `catch` that names the server that failed. */
function blaming(uri: string, server: Server, remedy: string, signal: AbortSignal | undefined) {
  return (error: unknown): never => {
    if (signal?.aborted) throw new EnrichError('interrupted', 'Interrupted while fetching the model.');
    if (error instanceof EnrichError) throw error;
    throw new EnrichError('failed', `Cannot fetch ${uri} from ${server.place}: ${causeOf(error)}. ${remedy}`);
  };
}

/** Always asks the registry: an alias moves, and a model that is deleted and made again reuses its numbers. */
async function inRegistry(
  uri: string,
  choice: VersionChoice,
  signal: AbortSignal | undefined,
): Promise<Remote> {
  const registry = Server.registry(`--model ${uri}`);
  const tracking = Server.behindRegistry(`--model ${uri}`);
  const remedy =
    'Check the server: it is asked at every run, since a name in the registry can change its model.';
  const found = await findVersion(registry, choice, signal).catch(blaming(uri, registry, remedy, signal));
  const { name, version, creation_timestamp, source } = found;
  return {
    key: JSON.stringify([registry.place, name, version, creation_timestamp, source]),
    shown: choice.version ? uri : `${uri} (version ${version})`,
    download: () =>
      new Artifacts(tracking, signal)
        .ofVersion(registry, found)
        .catch(
          blaming(uri, tracking, `Check that the server can read the files of version ${version}.`, signal),
        ),
  };
}

async function locate(uri: string, signal: AbortSignal | undefined): Promise<Remote> {
  const address = parseModelUri(uri);
  if ('name' in address) return inRegistry(uri, address, signal);
  const server = new Server(`--model ${uri}`);
  const artifacts = new Artifacts(server, signal);
  const isRun = 'runId' in address;
  const remedy = `Check the server${isRun ? ", the run's id and the artifact's path" : " and the model's id"}.`;
  const download = async (): Promise<Buffer | undefined> => {
    if (!isRun) return artifacts.ofLoggedModel(address.modelId);
    const bytes = await artifacts.ofRun(address);
    if (!bytes) throw new Error('the run has no model at that path');
    return bytes;
  };
  return {
    key: `${server.place} ${uri}`,
    shown: uri,
    download: () => download().catch(blaming(uri, server, remedy, signal)),
  };
}

function cachePath(key: string): string {
  const { ENRICH_CACHE, XDG_CACHE_HOME } = process.env;
  const cache = ENRICH_CACHE || join(XDG_CACHE_HOME || join(homedir(), '.cache'), 'enrich');
  return join(cache, 'models', `${createHash('sha256').update(key).digest('hex')}.model`);
}

function isCached(path: string): boolean {
  try {
    return Boolean(readModel(path));
  } catch {
    return false;
  }
}

/** The path of a verified copy of the model at a `runs:/` or `models:/` address. */
export async function fetchModel(uri: string, signal?: AbortSignal): Promise<string> {
  const { key, shown, download } = await locate(uri, signal);
  const path = cachePath(key);
  if (isCached(path)) return path;
  const bytes = await download();
  if (!bytes || !isIntactModel(bytes)) {
    const fault = bytes ? ', or is damaged' : `: it has no file ${MODEL_IN_FOLDER}`;
    throw new EnrichError(
      'failed',
      `${shown} is not an enrich model${fault}. Name one that enrich train uploaded or registered.`,
    );
  }
  try {
    mkdirSync(dirname(path), { recursive: true });
  } catch (error) {
    throw new EnrichError(
      'failed',
      `Cannot cache the model (${causeOf(error)}). Set ENRICH_CACHE to a folder that you can write to.`,
    );
  }
  writeWholeFile(path, bytes);
  return path;
}

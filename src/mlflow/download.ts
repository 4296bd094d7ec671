import { createHash } from 'node:crypto';
import { mkdirSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, join } from 'node:path';
import { EnrichError } from '../errors.js';
import { isIntactModel, readModel } from '../nlp/model/model-file.js';
import { writeWholeFile } from '../write-file.js';
import { artifactPath, causeOf, type RunInfo, Server } from './server.js';

const PATIENCE_MS = { answer: 10_000, download: 120_000 };

/** Several times the size of any model. */
const MAX_BYTES = 100_000_000;

function parse(uri: string): { runId: string; name: string } {
  const [, runId, name] = /^runs:\/([A-Za-z\d][\w-]*)\/(.+)$/.exec(uri) ?? [];
  if (!name || name.split('/').some((part) => /^\.{0,2}$/.test(part))) {
    throw new EnrichError(
      'usage',
      `--model ${uri} is not of the form runs:/RUN_ID/PATH, such as runs:/4f2a9c/tickets.model.`,
    );
  }
  return { runId, name };
}

function cachePath(server: Server, uri: string): string {
  const { ENRICH_CACHE, XDG_CACHE_HOME } = process.env;
  const cache = ENRICH_CACHE || join(XDG_CACHE_HOME || join(homedir(), '.cache'), 'enrich');
  return join(
    cache,
    'models',
    `${createHash('sha256').update(`${server.address} ${uri}`).digest('hex')}.model`,
  );
}

async function download(server: Server, uri: string, stop: AbortSignal | undefined): Promise<Buffer> {
  const { runId, name } = parse(uri);
  const within = (ms: number): AbortSignal =>
    AbortSignal.any([AbortSignal.timeout(ms), ...(stop ? [stop] : [])]);
  const { run } = await server.get<{ run: { info: RunInfo } }>(
    'runs/get',
    { run_id: runId },
    within(PATIENCE_MS.answer),
  );
  // The second route, which MLflow's web pages use, reaches artifacts in any store.
  const path =
    artifactPath(run.info, name) ?? `/get-artifact?${new URLSearchParams({ run_id: runId, path: name })}`;
  const response = await server.send('GET', path, within(PATIENCE_MS.download));
  const pieces: Uint8Array[] = [];
  let size = 0;
  for await (const piece of response.body ?? []) {
    pieces.push(piece as Uint8Array);
    size += (piece as Uint8Array).length;
    if (size > MAX_BYTES) throw new Error(`it is over ${MAX_BYTES / 1e6} MB, so it is no model`);
  }
  return Buffer.concat(pieces);
}

function isCached(path: string): boolean {
  try {
    return Boolean(readModel(path));
  } catch {
    return false;
  }
}

/** The path of a verified copy of the model at `runs:/RUN_ID/PATH`. Once cached, it needs no server. */
export async function fetchModel(uri: string, signal?: AbortSignal): Promise<string> {
  parse(uri);
  const server = new Server(`--model ${uri}`);
  const path = cachePath(server, uri);
  if (isCached(path)) return path;
  const bytes = await download(server, uri, signal).catch((error: unknown) => {
    if (signal?.aborted) throw new EnrichError('interrupted', 'Interrupted while fetching the model.');
    const remedy = "Check the server, the run's id and the artifact's path.";
    throw new EnrichError(
      'failed',
      `Cannot fetch ${uri} from ${server.address}: ${causeOf(error)}. ${remedy}`,
    );
  });
  if (!isIntactModel(bytes)) {
    throw new EnrichError(
      'failed',
      `${uri} is not an enrich model, or is damaged. Name a file that enrich train uploaded.`,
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

import { EnrichError } from '../errors.js';

export interface RunArtifact {
  readonly runId: string;
  readonly path: string;
}

/** With none of the optional keys it is the latest version. */
export interface VersionChoice {
  readonly name: string;
  readonly version?: string;
  readonly alias?: string;
  readonly stage?: string;
}

type ModelAddress = RunArtifact | VersionChoice | { readonly modelId: string };

export function runArtifactOf(uri: string): RunArtifact | undefined {
  const [, runId, path] = /^runs:\/([A-Za-z\d][\w-]*)\/(.+?)\/?$/.exec(uri) ?? [];
  return !path || path.split('/').some((part) => /^\.{0,2}$/.test(part)) ? undefined : { runId, path };
}

/** As in mlflow/store/artifact/utils/models.py, a name stands as it is, without percent-encoding. */
function registryAddressOf(uri: string): ModelAddress | undefined {
  const [, name, suffix] = /^models:\/([^/]+)(?:\/([^/]+))?\/?$/.exec(uri) ?? [];
  if (!name?.trim()) return undefined;
  if (suffix === undefined) {
    if (/^m-[\w-]+$/.test(name)) return { modelId: name };
    const [, model, alias] = /^(.+)@([^@]+)$/.exec(name) ?? [];
    return alias ? { name: model, alias } : undefined;
  }
  if (/^\d+$/.test(suffix)) return { name, version: suffix };
  if (/^latest$/i.test(suffix)) return { name };
  return /^(?:none|staging|production|archived)$/i.test(suffix) ? { name, stage: suffix } : undefined;
}

/** What a `runs:/` or `models:/` address names. */
export function parseModelUri(uri: string): ModelAddress {
  const isRun = uri.startsWith('runs:');
  const address = isRun ? runArtifactOf(uri) : registryAddressOf(uri);
  if (address) return address;
  const forms = isRun
    ? 'runs:/RUN_ID/PATH, such as runs:/4f2a9c/tickets.model'
    : 'models:/NAME/VERSION, models:/NAME@ALIAS or models:/MODEL_ID. VERSION is a number, latest, or a stage such as Production';
  throw new EnrichError('usage', `--model ${uri} is not of the form ${forms}.`);
}

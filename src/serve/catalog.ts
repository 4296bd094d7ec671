import { EnrichError } from '../errors.js';
import { type Config, readConfig } from '../job/config.js';
import type { JobOptions } from '../job/options.js';
import { checkUsage } from '../job/usage.js';
import type { PipelineSpec } from '../nlp/spec.js';
import type { PipelineOptions } from '../pipeline/options.js';
import { resolvePipeline } from '../pipeline/resolve.js';

export const DEFAULT_PIPELINE = 'default';

/** All that a request can name. */
export interface Catalog {
  readonly pipelines: ReadonlyMap<string, PipelineSpec>;
  readonly jobs: ReadonlyMap<string, JobOptions>;
}

/** The pipelines and jobs of a config file, if there is one, with `flags` laid over the default pipeline. */
export function declaredIn(
  file: string | undefined,
  flags: PipelineOptions,
  warn: (message: string) => void,
): Config {
  const config = file === undefined ? undefined : readConfig(file, warn);
  const pipelines = new Map<string, PipelineOptions>([[DEFAULT_PIPELINE, {}], ...(config?.pipelines ?? [])]);
  pipelines.set(DEFAULT_PIPELINE, { ...pipelines.get(DEFAULT_PIPELINE), ...flags });
  return { pipelines, jobs: config?.jobs ?? new Map() };
}

async function blaming<T>(kind: string, name: string, check: () => T | Promise<T>): Promise<T> {
  try {
    return await check();
  } catch (error) {
    if (!(error instanceof EnrichError)) throw error;
    throw new EnrichError(error.code, `The ${kind} ${JSON.stringify(name)}: ${error.message}`);
  }
}

/** Checks every pipeline and job, so that a mistake stops the start and not a request in the night. */
export async function resolveCatalog(
  { pipelines, jobs }: Config,
  warn: (message: string) => void,
): Promise<Catalog> {
  const resolve = (options: PipelineOptions): Promise<PipelineSpec> => resolvePipeline(options, { warn });
  const specs = new Map<string, PipelineSpec>();
  for (const [name, options] of pipelines) {
    const spec = await blaming('pipeline', name, () => resolve(options));
    specs.set(name, spec);
  }
  for (const [name, options] of jobs) {
    await blaming('job', name, () => checkUsage(options));
    await blaming('job', name, () => resolve(options));
  }
  return { pipelines: specs, jobs };
}

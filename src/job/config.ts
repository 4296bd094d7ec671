import { dirname, resolve } from 'node:path';
import { z } from 'zod';
import { IN_MEMORY } from '../db/locate.js';
import { EnrichError } from '../errors.js';
import { fileFormatOf } from '../output/names.js';
import {
  anchored,
  name,
  names,
  parse,
  pick,
  pipelineSchema,
  readConfigFile,
  withAnchoredPipeline,
} from '../pipeline/config-file.js';
import type { PipelineOptions } from '../pipeline/options.js';
import { type JobOptions, READING_OPTIONS } from './options.js';

const jobSchema = z
  .strictObject({
    ...pipelineSchema.shape,
    db: name,
    table: name,
    query: name,
    file: names,
    sheet: name,
    encoding: name,
    delimiter: name,
    quote: name,
    escape: name,
    skip: z.int().min(0),
    out: name,
    text: names,
    id: names,
    keep: names,
    cast: names,
    where: name,
    limit: z.int().min(0),
    workers: z.int().min(1),
    memoryLimit: name,
    maxChars: z.int().min(1),
    replace: z.boolean(),
    compress: z.boolean(),
    keepDeleted: z.boolean(),
    maxDeleted: z.number().min(0).max(100),
    dryRun: z.boolean(),
    wait: z.number().min(0),
    init: name,
    mlflow: name,
  })
  .partial();

const configSchema = z.strictObject({
  pipelines: z.record(name, pipelineSchema).default({}),
  jobs: z.record(name, jobSchema.extend({ pipeline: name.optional() })).default({}),
});

const callback = z.custom((value) => typeof value === 'function', 'expected a function');
const librarySchema = jobSchema
  .extend({
    // The caller's copy of DuckDB may not be ours, so an instance is known by what it can do.
    db: z.union([name, z.object({ connect: callback })], { error: 'expected a path or a DuckDBInstance' }),
    config: name,
    job: name,
    runId: name,
    signal: z.instanceof(AbortSignal),
    onProgress: callback,
    onWarning: callback,
  })
  .partial();

/** A config file, with its paths made absolute and each job's pipeline merged into the job. */
export interface Config {
  readonly pipelines: ReadonlyMap<string, PipelineOptions>;
  readonly jobs: ReadonlyMap<string, JobOptions>;
}

function withAnchoredPaths(options: z.infer<typeof jobSchema>, folder: string): JobOptions {
  const { db, init, out, file } = options;
  return {
    ...withAnchoredPipeline(options, folder),
    ...(db && db !== IN_MEMORY && { db: anchored(db, folder) }),
    ...(init && { init: anchored(init, folder) }),
    ...(out && fileFormatOf(out) && { out: anchored(out, folder) }),
    ...(file && { file: [file].flat().map((path) => anchored(path, folder)) }),
  };
}

export function readConfig(path: string, warn: (message: string) => void): Config {
  const config = readConfigFile(path, configSchema, warn);
  const folder = dirname(resolve(path));
  const pipelines = new Map(
    Object.entries(config.pipelines).map(([key, options]) => [key, withAnchoredPipeline(options, folder)]),
  );
  const jobs = Object.entries(config.jobs).map(([job, { pipeline, ...options }]): [string, JobOptions] => [
    job,
    {
      ...(pipeline === undefined ? {} : pick(pipelines, 'pipeline', pipeline)),
      ...withAnchoredPaths(options, folder),
      job,
    },
  ]);
  return { pipelines, jobs: new Map(jobs) };
}

/** Unsets what a given source takes the place of. A job that queries its files keeps the half that is not given. */
function replacedSource(job: JobOptions, given: JobOptions): JobOptions {
  const queriesFiles = job.file !== undefined && job.query !== undefined;
  if (given.table === undefined && (queriesFiles || (given.query ?? given.file) === undefined)) return {};
  const unset = ['table', 'query', 'file', ...(given.file === undefined ? READING_OPTIONS : [])];
  return Object.fromEntries(unset.map((option) => [option, undefined]));
}

/** The options laid over those of the job that they name, if any. A source given here replaces the job's. */
export function withNamedJob(options: JobOptions, warn: (message: string) => void): JobOptions {
  const { config, ...given } = options;
  if (config === undefined) {
    if (given.job === undefined) return options;
    throw new EnrichError('usage', '--job needs --config FILE.');
  }
  const job = pick(readConfig(config, warn).jobs, 'job', given.job);
  return {
    ...job,
    ...replacedSource(job, given),
    ...Object.fromEntries(Object.entries(given).filter(([, value]) => value !== undefined)),
  };
}

/** Refuses unknown keys and wrong types, which the compiler cannot do for callers in plain JavaScript. */
export function checkLibraryOptions(options: JobOptions): void {
  parse(librarySchema, options, 'The options are wrong');
}

import { readFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { z } from 'zod';
import { IN_MEMORY } from '../db/locate.js';
import { isConnectionString } from '../db/secrets.js';
import { EnrichError, listed, messageOf } from '../errors.js';
import type { PipelineOptions } from '../input/pipeline-options.js';
import type { JobOptions } from './options.js';
import { fileFormatOf } from './usage.js';

const name = z.string().min(1);
const names = z.union([name, z.array(name)], { error: 'expected a string or an array of strings' });
const pipelineSchema = z.strictObject({ columns: names, pos: names, model: name, terms: name }).partial();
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
    skip: z.int().min(0),
    out: name,
    text: name,
    id: names,
    keep: names,
    where: name,
    limit: z.int().min(0),
    workers: z.int().min(1),
    memoryLimit: name,
    maxChars: z.int().min(1),
    replace: z.boolean(),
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

function parse<T>(schema: z.ZodType<T>, value: unknown, what: string): T {
  const result = schema.safeParse(value);
  if (result.success) return result.data;
  const problems = result.error.issues.map((issue) => {
    const problem =
      issue.code === 'unrecognized_keys'
        ? `unknown key ${listed(issue.keys.map((key) => JSON.stringify(key)))}`
        : issue.message;
    return issue.path.length > 0 ? `${issue.path.join('.')}: ${problem}` : problem;
  });
  throw new EnrichError('usage', `${what}: ${problems.slice(0, 3).join('; ')}.`);
}

function readJson(path: string): unknown {
  try {
    return JSON.parse(readFileSync(path, 'utf8').replace(/^\uFEFF/, ''));
  } catch (error) {
    // The parser may quote the file, and the file may hold a password.
    const place = /at position \d+/.exec(messageOf(error))?.[0];
    const cause =
      error instanceof SyntaxError ? `it is not valid JSON${place ? ` ${place}` : ''}` : messageOf(error);
    throw new EnrichError('usage', `Cannot read the config file ${path}: ${cause}.`);
  }
}

/** Cron starts in another folder than the user does, so paths count from the config file's. */
function anchored<Options extends z.infer<typeof jobSchema>>(options: Options, folder: string): Options {
  const result = { ...options };
  for (const key of ['db', 'init', 'model', 'terms', 'out'] as const) {
    const value = options[key];
    const isPath =
      value !== undefined &&
      value !== IN_MEMORY &&
      !isConnectionString(value) &&
      !/^\w{2,}:\//.test(value) &&
      (key !== 'out' || fileFormatOf(value));
    if (isPath) result[key] = resolve(folder, value);
  }
  if (options.file !== undefined)
    result.file = [options.file]
      .flat()
      .map((path) => (isConnectionString(path) ? path : resolve(folder, path)));
  return result;
}

/** The entry of that name, or an error that lists the names. */
export function pick<T>(
  entries: ReadonlyMap<string, T>,
  kind: 'job' | 'pipeline',
  wanted: string | undefined,
): T {
  const entry = wanted === undefined ? undefined : entries.get(wanted);
  if (entry) return entry;
  const problem =
    wanted === undefined
      ? `--config needs --${kind} NAME.`
      : `The config file has no ${kind} ${JSON.stringify(wanted)}.`;
  throw new EnrichError('usage', `${problem} Its ${kind}s: ${listed([...entries.keys()]) || 'none'}.`);
}

export function readConfig(path: string): Config {
  const config = parse(configSchema, readJson(path), `The config file ${path} is wrong`);
  const folder = dirname(resolve(path));
  const pipelines = new Map(
    Object.entries(config.pipelines).map(([key, options]) => [key, anchored(options, folder)]),
  );
  const jobs = Object.entries(config.jobs).map(([job, { pipeline, ...options }]): [string, JobOptions] => [
    job,
    {
      ...(pipeline === undefined ? {} : pick(pipelines, 'pipeline', pipeline)),
      ...anchored(options, folder),
      job,
    },
  ]);
  return { pipelines, jobs: new Map(jobs) };
}

/** The options laid over those of the job that they name, if any. A source given here replaces the job's. */
export function withNamedJob(options: JobOptions): JobOptions {
  const { config, ...given } = options;
  if (config === undefined) {
    if (given.job === undefined) return options;
    throw new EnrichError('usage', '--job needs --config FILE.');
  }
  const job = pick(readConfig(config).jobs, 'job', given.job);
  const noSource = { table: undefined, query: undefined, file: undefined };
  const noReading = { sheet: undefined, encoding: undefined, delimiter: undefined, skip: undefined };
  const replaced = (given.table ?? given.query) ? { ...noSource, ...noReading } : given.file ? noSource : {};
  return {
    ...job,
    ...replaced,
    ...Object.fromEntries(Object.entries(given).filter(([, value]) => value !== undefined)),
  };
}

/** Refuses unknown keys and wrong types, which the compiler cannot do for callers in plain JavaScript. */
export function checkLibraryOptions(options: JobOptions): void {
  parse(librarySchema, options, 'The options are wrong');
}

import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { z } from 'zod';
import { isConnectionString } from '../db/secrets.js';
import { EnrichError, jsonFaultOf, listed, messageOf } from '../errors.js';

export const name = z.string().min(1);
export const names = z.union([name, z.array(name)], { error: 'expected a string or an array of strings' });

/** PipelineOptions, as a config file has them. */
export const pipelineSchema = z
  .strictObject({ columns: names, pos: names, model: name, terms: name })
  .partial();

/** The value, or an error that starts with `what` and names the keys that are wrong. */
export function parse<T>(schema: z.ZodType<T>, value: unknown, what: string): T {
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
    const cause =
      error instanceof SyntaxError ? `it is not valid JSON${jsonFaultOf(error)}` : messageOf(error);
    throw new EnrichError('usage', `Cannot read the config file ${path}: ${cause}.`);
  }
}

export function readConfigFile<T>(path: string, schema: z.ZodType<T>): T {
  return parse(schema, readJson(path), `The config file ${path} is wrong`);
}

/** Cron starts in another folder than the user does, so paths count from the config file's. An address stays. */
export function anchored(path: string, folder: string): string {
  return isConnectionString(path) || /^\w{2,}:\//.test(path) ? path : resolve(folder, path);
}

export function withAnchoredPipeline<Options extends z.infer<typeof pipelineSchema>>(
  options: Options,
  folder: string,
): Options {
  const { model, terms } = options;
  return {
    ...options,
    ...(model && { model: anchored(model, folder) }),
    ...(terms && { terms: anchored(terms, folder) }),
  };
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

import { resolve } from 'node:path';
import { z } from 'zod';
import { isConnectionString } from '../db/secrets.js';
import { EnrichError, listed } from '../errors.js';
import { type JsonDocument, type JsonPath, readJsonDocument } from '../input/json/document.js';
import { LIMITS, printable } from '../input/source.js';
import { LANGUAGE_CHOICES } from '../nlp/lang/index.js';
import { MARKUP_MODES } from '../nlp/noise/clean-text.js';
import { TERMS_MATCHES } from '../nlp/spec.js';

export const name = z.string().min(1);
export const names = z.union([name, z.array(name)], { error: 'expected a string or an array of strings' });

/** PipelineOptions, as a config file has them. */
export const pipelineSchema = z
  .strictObject({
    columns: names,
    language: z.enum(LANGUAGE_CHOICES),
    pos: names,
    markup: z.enum(MARKUP_MODES),
    mask: names,
    model: name,
    terms: name,
    termsMatch: z.enum(TERMS_MATCHES),
  })
  .partial();

/** What is wrong with a value, each with the key to look at. */
function problemsOf({ issues }: z.ZodError): { key: JsonPath; text: string }[] {
  return issues.slice(0, 3).map((issue) => {
    const unknown = issue.code === 'unrecognized_keys' ? issue.keys : [];
    const problem =
      unknown.length > 0 ? `unknown key ${listed(unknown.map((key) => JSON.stringify(key)))}` : issue.message;
    const text = issue.path.length > 0 ? `${issue.path.join('.')}: ${problem}` : problem;
    return { key: [...issue.path, ...unknown.slice(0, 1)], text: printable(text) };
  });
}

/** The value, or an error that starts with `what` and names the keys that are wrong. */
export function parse<T>(schema: z.ZodType<T>, value: unknown, what: string): T {
  const result = schema.safeParse(value);
  if (result.success) return result.data;
  const problems = problemsOf(result.error).map(({ text }) => text);
  throw new EnrichError('usage', `${what}: ${problems.join('; ')}.`);
}

/** Reads JSON that may have comments, in any encoding that `--file` detects. `warn` is told if that is a guess. */
export function readConfigFile<T>(path: string, schema: z.ZodType<T>, warn: (message: string) => void): T {
  let document: JsonDocument;
  try {
    document = readJsonDocument(path, LIMITS.configBytes, 'Check --config.', warn);
  } catch (error) {
    throw error instanceof EnrichError ? new EnrichError('usage', `The config file ${error.message}`) : error;
  }
  const result = schema.safeParse(document.value);
  if (result.success) return result.data;
  const problems = problemsOf(result.error).map(({ key, text }) => `line ${document.lineOf(key)}: ${text}`);
  throw new EnrichError('usage', `The config file ${printable(path)}, ${problems.join('; ')}.`);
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

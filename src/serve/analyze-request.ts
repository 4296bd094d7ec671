import { z } from 'zod';
import { listed } from '../errors.js';
import { isObject } from './body.js';
import { HttpError, quoted } from './http-error.js';
import { checkTextCount, type Limits } from './limits.js';

const columnNames = z.string().max(1000);

const requestSchema = z.strictObject(
  {
    texts: z.array(z.string('must be a string or null').nullable(), 'must be an array of strings'),
    pipeline: z.string('must be the name of a pipeline').nullish(),
    columns: z.union([z.array(columnNames).max(100), columnNames], 'must be an array of names').nullish(),
  },
  'must be an object such as {"texts": ["The dog sleeps."]}',
);

export type AnalyzeRequest = z.infer<typeof requestSchema>;

function describe(issue: z.core.$ZodIssue): string {
  if (issue.code === 'unrecognized_keys') {
    const keys = listed(issue.keys.slice(0, 5).map(quoted));
    return `Unknown key ${keys}: the keys are texts, pipeline and columns.`;
  }
  const [key = 'The body', index] = issue.path.map(String);
  return `${key}${index === undefined ? '' : `[${index}]`} ${issue.message}.`;
}

/** Checks the parsed body of a request to analyse texts. */
export function toAnalyzeRequest(body: unknown, limits: Limits): AnalyzeRequest {
  if (isObject(body) && Array.isArray(body.texts)) checkTextCount(body.texts.length, limits);
  const result = requestSchema.safeParse(body);
  if (result.success) return result.data;
  throw new HttpError('bad_request', result.error.issues.slice(0, 3).map(describe).join(' '));
}

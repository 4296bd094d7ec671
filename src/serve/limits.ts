import { DEFAULT_MAX_CHARS } from '../pool/batches.js';
import { HttpError } from './http-error.js';

/** Each is a flag of the command. */
export interface Limits {
  readonly maxBodyBytes: number;
  readonly maxTexts: number;
  /** How many requests may be with the workers, or on their way to or from them. */
  readonly maxQueue: number;
  readonly maxChars: number;
}

export const DEFAULT_LIMITS: Limits = {
  maxBodyBytes: 10 * 1024 * 1024,
  maxTexts: 1000,
  maxQueue: 128,
  maxChars: DEFAULT_MAX_CHARS,
};

/** How long a client may take to send a request, or stop reading a reply. */
export const CLIENT_TIMEOUT_MS = 60_000;

/** Parsing costs by the value and not by the byte: ten megabytes of `[],` would hold the main thread for seconds. */
export function mostValues({ maxTexts }: Limits): number {
  return Math.max(100_000, maxTexts * 100);
}

export function tooManyValues(limits: Limits): HttpError {
  return new HttpError(
    'too_large',
    `The body holds more than ${mostValues(limits)} values. Send fewer rows, or only the texts.`,
  );
}

export function checkTextCount(count: number, { maxTexts }: Limits): void {
  if (count <= maxTexts) return;
  throw new HttpError(
    'too_large',
    `A request may hold ${maxTexts} texts (--max-texts). Send these in several requests.`,
  );
}

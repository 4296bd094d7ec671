import { isUtf8 } from 'node:buffer';
import type { FastifyRequest } from 'fastify';
import { jsonFaultOf } from '../errors.js';
import { HttpError, quoted } from './http-error.js';
import { type Limits, mostValues, tooManyValues } from './limits.js';

export const JSON_TYPE = 'application/json';

const [QUOTE, COMMA, OPEN_ARRAY, BACKSLASH, OPEN_OBJECT, ...NON_FINITE_STARTS] = Buffer.from('",[\\{NI-');
const NON_FINITE = ['NaN', 'Infinity', '-Infinity'];

/** The body's text and which of the accepted media types it has. */
export function readBody(
  { headers, body }: FastifyRequest,
  accepted: readonly string[],
): { type: string; text: string } {
  const declared = headers['content-type'] ?? '';
  const type = declared.split(';', 1)[0].trim().toLowerCase();
  const charset = /;\s*charset="?([^";\s]*)/i.exec(declared)?.[1] ?? 'utf-8';
  if (!accepted.includes(type) || !/^utf-?8$/i.test(charset)) {
    const remedy = `Send "Content-Type: ${accepted.join('" or "')}", in UTF-8.`;
    throw new HttpError('unsupported_media_type', `The content type is ${quoted(declared)}. ${remedy}`);
  }
  if ((headers['content-encoding'] ?? 'identity') !== 'identity')
    throw new HttpError('unsupported_media_type', 'The body has a Content-Encoding. Send it uncompressed.');
  if (!Buffer.isBuffer(body) || body.length === 0) throw new HttpError('bad_request', 'The body is empty.');
  if (!isUtf8(body)) throw new HttpError('bad_request', 'The body is not valid UTF-8.');
  return { type, text: body.toString().replace(/^\uFEFF/, '') };
}

/** The place of the quote that closes the string opened at `open`, or the end of the text. */
function closingQuote(json: string, open: number): number {
  for (let at = json.indexOf('"', open + 1); at >= 0; at = json.indexOf('"', at + 1)) {
    let backslashes = 0;
    while (json.charCodeAt(at - backslashes - 1) === BACKSLASH) backslashes++;
    if (backslashes % 2 === 0) return at;
  }
  return json.length;
}

/** Refuses too many values before any is built, and turns each bare NaN or Infinity into null if asked to. */
function screen(json: string, limits: Limits, nanIsNull: boolean): string {
  const pieces: string[] = [];
  let copied = 0;
  let room = mostValues(limits);
  for (let at = 0; at < json.length; at++) {
    const code = json.charCodeAt(at);
    if (code === QUOTE) at = closingQuote(json, at);
    else if (code === COMMA || code === OPEN_ARRAY || code === OPEN_OBJECT) room--;
    else if (nanIsNull && NON_FINITE_STARTS.includes(code)) {
      const word = NON_FINITE.find((name) => json.startsWith(name, at));
      if (!word) continue;
      pieces.push(json.slice(copied, at), 'null');
      copied = at + word.length;
      at = copied - 1;
      // So many without commas are not JSON, as the parser will say.
      if (pieces.length > 2 * mostValues(limits)) break;
    }
    if (room < 0) throw tooManyValues(limits);
  }
  return pieces.join('') + json.slice(copied);
}

/** `nanIsNull` is for Python's clients, which write a missing value of a data frame as NaN, and may write Infinity. */
export function parseJson(json: string, limits: Limits, { nanIsNull = false } = {}): unknown {
  const screened = screen(json, limits, nanIsNull);
  try {
    return JSON.parse(screened);
  } catch (error) {
    throw new HttpError('bad_request', `The body is not valid JSON${jsonFaultOf(error)}.`);
  }
}

export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

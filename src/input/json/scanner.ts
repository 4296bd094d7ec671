// JSON.parse would turn the id 1.10 into 1.1 and round one of 23 digits, so records are scanned here.
import { type Cell, excerpt, LIMITS } from '../source.js';

/** A member of an object. A string is unescaped; a number, a boolean or a nested value is as typed. */
export interface Member {
  readonly key: string;
  readonly value: Cell;
  readonly isNested: boolean;
  /** Where the value starts. */
  readonly at: number;
}

/** What people leave in JSON, by what stands at the fault. */
function remedyAt(text: string, at: number): string {
  if (text.startsWith('```', at)) return 'Remove the fences of the Markdown block.';
  if (/^(\/[/*]|#)/.test(text.slice(at, at + 2))) return 'Remove the comment.';
  const followsComma = text
    .slice(Math.max(0, at - 200), at)
    .trimEnd()
    .endsWith(',');
  if (followsComma && (text[at] === '}' || text[at] === ']')) return 'Remove the comma before it.';
  return 'Correct or remove this record.';
}

export class JsonFault extends Error {
  constructor(
    readonly at: number,
    message: string,
  ) {
    super(message);
  }

  static expected(what: string, text: string, at: number): JsonFault {
    // What follows may be a user's text, which no message quotes.
    const found = excerpt(text.slice(at, at + 1).toWellFormed());
    return new JsonFault(at, `invalid JSON: expected ${what}, found ${found}. ${remedyAt(text, at)}`);
  }
}

export function skipSpace(text: string, at: number): number {
  for (let code; (code = text.charCodeAt(at)) === 32 || code === 10 || code === 13 || code === 9;) at++;
  return at;
}

/** The end of the string that opens at `at`, or -1. */
function stringEnd(text: string, at: number): number {
  for (let quote = text.indexOf('"', at + 1); quote >= 0; quote = text.indexOf('"', quote + 1)) {
    let before = quote - 1;
    while (text.charCodeAt(before) === 92) before--;
    if ((quote - before) % 2 === 1) return quote + 1;
  }
  return -1;
}

const ESCAPE_OR_LINE_END = /[\\\n\r]/;

function stringAt(text: string, at: number, end: number): string {
  const inner = text.slice(at + 1, end - 1);
  if (!ESCAPE_OR_LINE_END.test(inner)) return inner;
  try {
    return JSON.parse(text.slice(at, end));
  } catch {
    throw JsonFault.expected('a string with valid escapes that closes on its line', text, at);
  }
}

const WORD = /[\w.+-]*/y;
/** Python writes NaN and Infinity, though JSON has neither. */
const LITERAL = /^(?:-?\d+(?:\.\d+)?(?:[eE][+-]?\d+)?|true|false|null|NaN|-?Infinity)$/;

/** The end of the number or the word at `at`, or -1 if it may go on. */
function wordEnd(text: string, at: number): number {
  WORD.lastIndex = at;
  WORD.test(text);
  return WORD.lastIndex === text.length ? -1 : WORD.lastIndex;
}

// eslint-disable-next-line no-control-regex -- JSON forbids exactly these in a string
const ESCAPE_OR_CONTROL = /[\\\0-\x1f]/;

/** A nested value is kept as JSON, so it is held to the standard more strictly than a member is. */
function isValidScalar(written: string): boolean {
  if (written[0] !== '"') return LITERAL.test(written) && !/^-?0\d/.test(written);
  try {
    return !ESCAPE_OR_CONTROL.test(written) || typeof JSON.parse(written) === 'string';
  } catch {
    return false;
  }
}

/**
 * Checks the value at `at`, in or as the nested value of `key`, and gives its end or -1.
 * JSON.parse would build it, which can take thirty times the size of its text.
 */
function nestedEnd(text: string, at: number, key: string, depth = 1): number {
  const invalid = (): JsonFault => JsonFault.expected(`a valid value for ${excerpt(key)}`, text, at);
  const isObject = text[at] === '{';
  if (!isObject && text[at] !== '[') {
    const end = text[at] === '"' ? stringEnd(text, at) : wordEnd(text, at);
    if (end >= 0 && !isValidScalar(text.slice(at, end))) throw invalid();
    return end;
  }
  if (depth >= LIMITS.jsonDepth) {
    throw new JsonFault(
      at,
      `the JSON is nested deeper than the limit of ${LIMITS.jsonDepth} levels. Flatten it.`,
    );
  }
  const close = isObject ? '}' : ']';
  if (text[(at = skipSpace(text, at + 1))] === close) return at + 1;
  // In an object, keys and values take turns.
  for (let isKey = isObject; at < text.length; isKey = isObject && !isKey) {
    if (isKey && text[at] !== '"') throw invalid();
    const end = nestedEnd(text, at, key, depth + 1);
    if (end < 0 || (at = skipSpace(text, end)) === text.length) break;
    if (!isKey && text[at] === close) return at + 1;
    if (text[at] !== (isKey ? ':' : ',')) throw invalid();
    at = skipSpace(text, at + 1);
  }
  return -1;
}

/** Adds the value at `at` to `members` and gives its end, or -1. */
function scanValue(text: string, at: number, key: string, members: Member[]): number {
  const isNested = text[at] === '{' || text[at] === '[';
  let end: number;
  let value: Cell;
  if (text[at] === '"') {
    if ((end = stringEnd(text, at)) < 0) return -1;
    value = stringAt(text, at, end);
  } else if (isNested) {
    if ((end = nestedEnd(text, at, key)) < 0) return -1;
    value = text.slice(at, end);
  } else {
    if ((end = wordEnd(text, at)) < 0) return -1;
    value = text.slice(at, end);
    if (!LITERAL.test(value)) throw JsonFault.expected('a value', text, at);
    if (value === 'null' || value === 'NaN') value = null;
  }
  members.push({ key, value, isNested, at });
  return end;
}

/** The object or string at `start`; null if the text ends before it does. Throws a JsonFault. */
export function scanRecord(text: string, start: number): { members: Member[]; end: number } | null {
  const members: Member[] = [];
  if (text[start] === '"') {
    const end = scanValue(text, start, 'text', members);
    return end < 0 ? null : { members, end };
  }
  if (text[start] === '[') nestedEnd(text, start, 'a row');
  if (text[start] !== '{') throw JsonFault.expected('an object for each row', text, start);
  let at = skipSpace(text, start + 1);
  if (text[at] === '}') return { members, end: at + 1 };
  while (at < text.length) {
    if (text[at] !== '"') throw JsonFault.expected('a key in double quotes', text, at);
    if (members.length === LIMITS.rowCells) {
      const cause = `an object has more keys than the limit of ${LIMITS.columns} columns`;
      throw new JsonFault(start, `${cause}. Write one object for each row, with fewer keys.`);
    }
    const keyEnd = stringEnd(text, at);
    if (keyEnd < 0) break;
    const key = stringAt(text, at, keyEnd);
    if ((at = skipSpace(text, keyEnd)) === text.length) break;
    if (text[at] !== ':') throw JsonFault.expected('a colon', text, at);
    const end = scanValue(text, skipSpace(text, at + 1), key, members);
    if (end < 0 || (at = skipSpace(text, end)) === text.length) break;
    if (text[at] === '}') return { members, end: at + 1 };
    if (text[at] !== ',') throw JsonFault.expected('a comma or "}"', text, at);
    at = skipSpace(text, at + 1);
  }
  return null;
}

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
    return new JsonFault(
      at,
      `invalid JSON: expected ${what}, found ${found}. Correct or remove this record.`,
    );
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

/** The end of the object or array that opens at `start`, or -1. */
function nestedEnd(text: string, start: number): number {
  let depth = 0;
  for (let at = start; at < text.length; at++) {
    const char = text[at];
    if (char === '"') {
      at = stringEnd(text, at) - 1;
      if (at < 0) break;
    } else if (char === '{' || char === '[') {
      if (++depth < LIMITS.jsonDepth) continue;
      throw new JsonFault(
        at,
        `the JSON is nested deeper than the limit of ${LIMITS.jsonDepth} levels. Flatten it.`,
      );
    } else if ((char === '}' || char === ']') && --depth === 0) {
      return at + 1;
    }
  }
  return -1;
}

const WORD = /[\w.+-]*/y;
/** Python writes NaN and Infinity, though JSON has neither. */
const LITERAL = /^(?:-?\d+(?:\.\d+)?(?:[eE][+-]?\d+)?|true|false|null|NaN|-?Infinity)$/;

/** Adds the value at `at` to `members` and gives its end, or -1. */
function scanValue(text: string, at: number, key: string, members: Member[]): number {
  const isNested = text[at] === '{' || text[at] === '[';
  let end: number;
  let value: Cell;
  if (text[at] === '"') {
    if ((end = stringEnd(text, at)) < 0) return -1;
    value = stringAt(text, at, end);
  } else if (isNested) {
    if ((end = nestedEnd(text, at)) < 0) return -1;
    value = text.slice(at, end);
    try {
      JSON.parse(value.replace(/\b(?:NaN|Infinity)\b/g, '0'));
    } catch {
      throw JsonFault.expected(`a valid value for ${excerpt(key)}`, text, at);
    }
  } else {
    WORD.lastIndex = at;
    WORD.test(text);
    if ((end = WORD.lastIndex) === text.length) return -1;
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
  if (text[start] === '[') nestedEnd(text, start);
  if (text[start] !== '{') throw JsonFault.expected('an object for each row', text, start);
  let at = skipSpace(text, start + 1);
  if (text[at] === '}') return { members, end: at + 1 };
  while (at < text.length) {
    if (text[at] !== '"') throw JsonFault.expected('a key in double quotes', text, at);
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

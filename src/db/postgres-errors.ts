// A PostgreSQL server translates its messages, the word ERROR included, so nothing here goes by their words.
import { HIDDEN, withoutLiterals } from './secrets.js';

/** The extension's own words, the statement if it gives one, and what libpq said. */
const STATEMENT = String.raw`Failed to (?:execute query|prepare COPY|prepare query) "([^]*?)"`;
const TRANSFER =
  'Failed to (?:fetch header for COPY|copy data)|Unable to read binary COPY data from Postgres';
/** libpq puts two spaces after a severity or a label, in every language. */
const LABEL = String.raw`[^\s:][^\n:]{0,30}: {2}`;
const FROM_SERVER = new RegExp(`(?:${STATEMENT}|${TRANSFER}): [^\\s:]+: {2}([^]*)`);
const FROM_CLIENT = new RegExp(
  `(?:${STATEMENT}|${TRANSFER}): ((?:server closed|no connection|SSL|could not).*)`,
);

const QUOTE = /["«»„“”「」]|(?<!\p{L})'/gu;
const QUOTED_NAME = /^["«»„“「]\s?([\p{L}_][\p{L}\d_$.]*)\s?["«»“”」]/u;

/** The context of an error that a user's function made up, and may have put any value into. */
export const RAISED = 'PL/pgSQL.*RAISE';

/** The first line of a server's message. Of what that quotes, only these names are shown. */
export function withoutQuotedValues(said: string, names: readonly string[]): string {
  const [line, ...rest] = said.trimEnd().split('\n');
  const quotes = [...line.matchAll(QUOTE)].map(({ index }) => index);
  for (let next = 0; next < quotes.length; next += 2) {
    const name = QUOTED_NAME.exec(line.slice(quotes[next]))?.[1];
    if (name?.split('.').every((part) => names.includes(part))) continue;
    // A value may hold quotes and line breaks, so where it ends is known only in a message of one line.
    const isClosed = rest.length === 0 && quotes.length - next > 1 && line[quotes.at(-1)!] !== "'";
    return line.slice(0, quotes[next]) + HIDDEN + (isClosed ? line.slice(quotes.at(-1)! + 1) : '');
  }
  return line;
}

/** What is told of a message that a function raised. `context` is the server's line that names the function. */
export function raisedIn(context: string): string {
  return `a function raised an error, whose message is withheld as it may quote a text (${context})`;
}

/**
 * The cause that the server gave, without values: it shows the statement's names, and those that are `known`.
 * Undefined if DuckDB's message is about something else.
 */
export function serverCause(message: string, known: readonly string[] = []): string | undefined {
  const [, statement = '', said] = FROM_SERVER.exec(message) ?? FROM_CLIENT.exec(message) ?? [];
  if (said === undefined) return undefined;
  const context = new RegExp(`\\n${LABEL}(.*${RAISED}.*)`).exec(said)?.[1];
  if (context !== undefined) return raisedIn(context);
  return withoutQuotedValues(said, [...known, ...(withoutLiterals(statement).match(/[\p{L}\d_$]+/gu) ?? [])]);
}

import { EnrichError } from '../../errors.js';
import { excerpt, type FileOptions } from '../source.js';

/** How a file marks a delimiter or a line break that belongs to a cell. A quote inside quotes may always be doubled. */
export interface Quoting {
  readonly quote: string | undefined;
  readonly escape: string | undefined;
}

export const STANDARD_QUOTING: Quoting = { quote: '"', escape: undefined };

export const DELIMITERS = new Map([
  ['comma', ','],
  ['semicolon', ';'],
  ['tab', '\t'],
  ['pipe', '|'],
]);

/** The character that the user's --delimiter stands for. */
export function delimiterNamed(name: string): string {
  const char = name === '\\t' ? '\t' : (DELIMITERS.get(name.toLowerCase()) ?? name);
  if (char.length === 1 && !'\r\n'.includes(char)) return char;
  throw new EnrichError(
    'usage',
    `--delimiter takes one character, or comma, semicolon, tab or pipe; not ${excerpt(name)}.`,
  );
}

export function nameOfDelimiter(char: string): string {
  return [...DELIMITERS].find(([, known]) => known === char)?.[0] ?? excerpt(char);
}

function markNamed(flag: string, name: string, example: string): string | undefined {
  if (name.toLowerCase() === 'none') return undefined;
  // Shells and JSON differ on whether a backslash is written twice.
  const char = /^(backslash|\\\\)$/i.test(name) ? '\\' : name;
  if (char.length === 1 && !/[\sA-Za-z\d]/.test(char)) return char;
  throw new EnrichError(
    'usage',
    `${flag} takes none, or one character that is no letter, digit or space, as in ${flag} ${example}; not ${excerpt(name)}.`,
  );
}

/** What the user's --quote and --escape stand for. Throws if they, or --delimiter, are wrong or clash. */
export function quotingOf(options: FileOptions): Quoting {
  const quote = markNamed('--quote', options.quote ?? '"', `"'"`);
  const escape = markNamed('--escape', options.escape ?? 'none', `'\\'`);
  // To escape a quote with itself is to double it.
  const quoting = { quote, escape: escape === quote ? undefined : escape };
  const clash = options.delimiter !== undefined && clashWith(delimiterNamed(options.delimiter), quoting);
  if (clash) throw new EnrichError('usage', `--delimiter ${clash}`);
  return quoting;
}

/** Why a character cannot be the delimiter, if it cannot. */
export function clashWith(delimiter: string, quoting: Quoting): string | undefined {
  const role = (['quote', 'escape'] as const).find((role) => quoting[role] === delimiter);
  return (
    role &&
    `${nameOfDelimiter(delimiter)} is also the ${role} character. Give another --${role}, or --${role} none.`
  );
}

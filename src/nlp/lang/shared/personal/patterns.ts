import { anyOf } from '../../../personal/matches.js';

export const [WORD_START, WORD_END] = [String.raw`(?<![\p{L}\d])`, String.raw`(?!\p{L})`];

/** A word with a capital, and one in any letter case. */
export const CAPITALISED = String.raw`\p{Lu}[\p{L}\p{M}'’-]{0,30}`;
export const ANY_WORD = String.raw`\p{L}[\p{L}\p{M}'’-]{0,30}`;

const PLAIN_SPELLINGS: Readonly<Record<string, string>> = { ä: 'ae?', ö: 'oe?', ü: 'ue?', ß: 'ss' };

/** As `anyOf`, but accents may be left out, and an apostrophe may be curly. */
export function anyPhrase(list: string): string {
  return anyOf(list)
    .replace(/[ß-ÿ]/g, (letter) => `(?:${letter}|${PLAIN_SPELLINGS[letter] ?? letter.normalize('NFD')[0]})`)
    .replaceAll("'", "['’]");
}

/** A pattern's source for words in any letter case, where the rest of the pattern minds it. */
export function inAnyCase(list: string): string {
  const phrases = list
    .trim()
    .split(/\s*,\s*/)
    .toSorted((a, b) => b.length - a.length);
  const eitherCase = (letter: string): string =>
    letter === 'ß' ? '(?:ß|ss|SS)' : `[${letter}${letter.toUpperCase()}]`;
  return `(?:${phrases
    .join('|')
    .replaceAll('.', '\\.')
    .replace(/\p{Ll}/gu, eitherCase)})`;
}

import type { LabelledSpan } from '../analysis.js';
import { matchAt } from '../match-at.js';

/** Each match of a global pattern that `labelOf` does not turn down. */
export function matchesOf(
  text: string,
  pattern: RegExp,
  labelOf: string | ((value: string, match: RegExpExecArray) => string | undefined),
): LabelledSpan[] {
  return readAtMatches(text, pattern, (match, end) => {
    const label = typeof labelOf === 'string' ? labelOf : labelOf(match[0], match);
    return label ? { start: match.index, end, label } : undefined;
  });
}

/** What `read` finds at each match of a global pattern. */
export function readAtMatches(
  text: string,
  pattern: RegExp,
  read: (match: RegExpExecArray, end: number) => LabelledSpan | LabelledSpan[] | undefined,
): LabelledSpan[] {
  const spans: LabelledSpan[] = [];
  // `matchAll` would copy the pattern for every text.
  pattern.lastIndex = 0;
  for (let match; (match = pattern.exec(text));) {
    const end = pattern.lastIndex;
    const found = read(match, end);
    if (Array.isArray(found)) spans.push(...found);
    else if (found) spans.push(found);
    // An empty match would be found for ever.
    pattern.lastIndex =
      end > match.index ? end : end + String.fromCodePoint(text.codePointAt(end) ?? 0).length;
  }
  return spans;
}

/** What a sticky pattern matches at this place, or nothing. */
export function textAt(pattern: RegExp, text: string, at: number): string {
  return matchAt(pattern, text, at)?.[0] ?? '';
}

/** What the group of a sticky look-behind matches, going back from this place, or nothing. */
export function textBefore(pattern: RegExp, text: string, at: number): string {
  return matchAt(pattern, text, at)?.[1] ?? '';
}

export function holdsAt(pattern: RegExp, text: string, at: number): boolean {
  pattern.lastIndex = at;
  return pattern.test(text);
}

export const digitsOf = (text: string): string => text.replace(/\D/g, '');

/** Alternatives for a pattern, from a list with commas. A space in one stands for any joiner, or none. */
export function anyOf(list: string): string {
  const phrases = list.trim().split(/\s*,(?!\d+\})\s*/);
  return `(?:${phrases
    .toSorted((a, b) => b.length - a.length)
    .join('|')
    .replaceAll(' ', '[ _-]?')})`;
}

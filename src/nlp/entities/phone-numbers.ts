import type { Span } from '../analysis.js';

const PHONE = new RegExp(
  String.raw`(?<![\p{L}\d$£€#.,/+-])(?:` +
    [
      // With a country code.
      String.raw`(?:\+|00)\d{1,3}[ .-]?(?:\(\d{1,4}\)[ .-]?)?\d(?:[ .-]?\d){6,11}`,
      // North American.
      String.raw`(?:1[ .-]?)?(?:\(\d{3}\)[ .-]{0,2}|\d{3}[ ./-])\d{3}[ .-]\d{4}`,
      String.raw`(?!\d00-\d\d00)[2-9]\d\d-\d{4}`,
      String.raw`[2-9]\d\d[2-9]\d{6}`,
      // With a trunk prefix, as in Britain, France, Germany or Australia.
      String.raw`(?:\(0\d{1,4}\)|0[1-9]\d{0,3})[ /-]?\d{2,8}(?: \d{2,4}){0,3}(?<=(?:\d[ )/-]{0,2}){9})`,
      String.raw`0[1-9](?:[.-]\d\d){4}|0[1-9]\d{0,3}-\d{3,4}-\d{3,4}`,
    ].join('|') +
    String.raw`)(?: ?(?:x|ext\.? ?)\d{1,5})?(?![\p{L}\d%]|[.,/:-]\d)`,
  'gu',
);

/** The phone numbers in a stretch of text. */
export function findPhoneNumbers(text: string, from = 0, to = text.length): Span[] {
  const stretch = text.slice(from, to);
  return Array.from(stretch.matchAll(PHONE), (match) => ({
    start: from + match.index,
    end: from + match.index + match[0].length,
  }));
}

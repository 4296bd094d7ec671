import type { Span } from '../analysis.js';

/** Forms that nothing else has, so they count even when run together with other text or each other. */
const DISTINCT = [
  // With a country code.
  String.raw`(?:\+\d{1,3}|\(\+\d{1,3}\))[ .-]?(?:\(\d{1,4}\)[ .-]?)?\d(?:[ .-]?\d){6,11}`,
  // North American.
  String.raw`(?:1[ .-]?)?(?:\(\d{3}\)[ .-]{0,3}\d{3}(?:[ .-]| - )?|\d{3}(?:[ ./-]| - )\d{3}(?:[ .-]| - ))\d{4}`,
].join('|');

/** Forms that a piece of an amount, a path or a reference could also have. */
const AMBIGUOUS = [
  String.raw`00\d{1,3}[ .-]?(?:\(\d{1,4}\)[ .-]?)?\d(?:[ .-]?\d){6,11}`,
  // A local number, but no range of round ones.
  String.raw`(?!\d[05]0-[1-9]\d[05]0|\d00-\d\d00)[2-9]\d\d-\d{4}`,
  String.raw`[2-9]\d{9}`,
  // With a trunk prefix, as in Britain, France, Germany or Australia.
  String.raw`(?:\(0\d{1,4}\)|0[1-9]\d{0,3})[ /-]?\d{2,8}(?: \d{2,4}){0,3}(?<=(?:\d[ )/-]{0,2}){9})`,
  String.raw`0[1-9](?:[.-]\d\d){4}|0[1-9]\d{0,3}-\d{3,4}-\d{3,4}`,
].join('|');

const ENDING = String.raw`(?: ?(?:x ?(?=\d{3})|x|ext\.? ?)\d{1,5})?(?![\p{L}\d%]|[.:-]\d)`;

const PHONE = new RegExp(
  String.raw`(?<![\p{L}\d$£€+]|\d[.-])(?:${DISTINCT})${ENDING}|` +
    String.raw`(?<![\p{L}\d$£€#/+-]|(?<!\p{L})[.,])(?:${AMBIGUOUS})${ENDING}(?![,/]\d)`,
  'gu',
);

/** The phone numbers in a stretch of text. */
export function findPhoneNumbers(text: string, from = 0, to = text.length): Span[] {
  // Word processors and web pages put these in numbers so that they stay on one line.
  const stretch = text
    .slice(from, to)
    .replace(/[\u00A0\u2007\u2009\u202F]/g, ' ')
    .replace(/[‐‑‒−]|(?<=\d{3})–(?=\d{3}–\d{4})|(?<=\d{3}[–)] ?\d{3})–/g, '-');
  return Array.from(stretch.matchAll(PHONE), (match) => ({
    start: from + match.index,
    end: from + match.index + match[0].length,
  }));
}

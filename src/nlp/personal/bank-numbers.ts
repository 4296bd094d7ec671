// Cards and IBANs, by their checksums or by the way they are printed.
import type { LabelledSpan } from '../analysis.js';
import { passesLuhn, passesMod97 } from './checksums.js';
import { digitsOf, readAtMatches, textAt } from './matches.js';

const BETWEEN = String.raw`(?:\s{0,2}[-.]\s{0,2}|\s{1,3})`;

const IBAN = new RegExp(
  String.raw`(?:(?<![a-z\d])|(?<=iban))[a-z]{2} ?\d\d(?=(?:[\s.-]{0,3}[a-z]){0,6}[\s.-]{0,3}\d)`,
  'gi',
);
const IBAN_GROUP = new RegExp(String.raw`${BETWEEN}?[a-z\d]{1,30}`, 'iy');
const [SHORTEST_IBAN, LONGEST_IBAN, LEAST_IBAN_DIGITS] = [15, 34, 12];

function ibanAt(text: string, start: number, checkDigitsEnd: number): LabelledSpan | undefined {
  let plain = text.slice(start, checkDigitsEnd).replace(' ', '');
  let [valid, printed] = [0, 0];
  let inFours = plain === plain.toUpperCase() || /\biban\b/i.test(text.slice(Math.max(0, start - 30), start));
  for (let end = checkDigitsEnd, written; (written = textAt(IBAN_GROUP, text, end));) {
    const group = written.replace(/[\s.-]/g, '');
    end += written.length;
    plain += group;
    if (plain.length > LONGEST_IBAN) break;
    // A word after the number would pass the check one time in 97.
    const isWord = /^[A-Z]?[a-z]+$/.test(group) && plain.length > SHORTEST_IBAN;
    const isLongEnough = plain.length >= SHORTEST_IBAN && digitsOf(plain).length >= LEAST_IBAN_DIGITS;
    if (isLongEnough && !isWord && passesMod97(plain)) valid = end;
    if (inFours && group.length <= 4 && /\d/.test(group) && isLongEnough) printed = end;
    inFours &&= group.length === 4 && !isWord;
  }
  return valid || printed ? { start, end: Math.max(valid, printed), label: 'IBAN' } : undefined;
}

export function findIbans(text: string): LabelledSpan[] {
  return readAtMatches(text, IBAN, ({ index }, end) => ibanAt(text, index, end));
}

const DIGIT_GROUPS = new RegExp(String.raw`(?<!\d)[1-6]\d(?=(?:[\s.-]{0,5}\d){10})`, 'g');
const NEXT_GROUP = new RegExp(String.raw`${BETWEEN}?\d{1,20}`, 'y');
const AS_PRINTED = /^(?:4,4,4,4|4,6,5)$/;
const YEARS = /^(?:(?:1[5-9]|20)\d\d)+$/;
const EXPIRY_AND_CODE = /[ ,|]{1,3}[01]\d[/|](?:20)?\d\d(?:[ ,|]{1,3}\d{3,4})?(?![\d/])/y;

/** A card as a receipt shows it, with its last digits and at times its first. */
const STARRED = /(?<![\w*•])(?:\d{4}[ -]?(?:\d\d)?)?[*x•]{2,12}(?:[ -][*x•]{4,6}){0,2}[ -]?\d{4}(?!\w)/gi;

function cardAt(text: string, start: number): LabelledSpan | undefined {
  if (/(?:\+|\d\.)$/.test(text.slice(Math.max(0, start - 2), start))) return undefined;
  const sizes: number[] = [];
  let [digits, last] = ['', 0];
  for (let end = start, written; digits.length < 19 && (written = textAt(NEXT_GROUP, text, end));) {
    end += written.length;
    digits += digitsOf(written);
    sizes.push(digitsOf(written).length);
    if (digits.length > 19 || (sizes.length > 1 && YEARS.test(digits))) continue;
    // One number in ten passes the check, so the rarer lengths must also look like a card.
    const isUsual = digits.length === 16 || (digits.length === 15 && digits[0] === '3');
    const isShaped = isUsual ? sizes.length <= 8 : digits.length >= 13 && sizes[0] >= 4 && digits[0] >= '3';
    if ((isShaped && passesLuhn(digits)) || AS_PRINTED.test(sizes.join())) last = end;
  }
  return last ? { start, end: last + textAt(EXPIRY_AND_CODE, text, last).length, label: 'CARD' } : undefined;
}

export function findCards(text: string): LabelledSpan[] {
  return [
    ...readAtMatches(text, DIGIT_GROUPS, ({ index }) => cardAt(text, index)),
    ...readAtMatches(text, STARRED, ({ index, 0: written }, end) =>
      written.replace(/[ -]/g, '').length >= 12 ? { start: index, end, label: 'CARD' } : undefined,
    ),
  ];
}

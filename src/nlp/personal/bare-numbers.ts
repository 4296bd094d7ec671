// Long numbers that nothing announces. Few are written for any other end than to identify someone or something.
import type { LabelledSpan } from '../analysis.js';
import { findPhoneNumbers } from '../entities/phone-numbers.js';
import { digitsOf, holdsAt, matchesOf } from './matches.js';

/** National numbers whose form gives them away: the US's, Britain's, India's, Spain's, Italy's and Brazil's. */
const NATIONAL = new RegExp(
  String.raw`(?<![A-Za-z\d-])(?:\d{3}([- ])\d\d\1\d{4}|[A-Z]{2} ?(?:\d\d ?){3}[A-D]|[A-Z]{5}\d{4}[A-Z]|` +
    String.raw`[XYZ\d]\d{7}-?[A-Z]|[A-Z]{6}\d\d[A-Z]\d\d[A-Z]\d{3}[A-Z]|\d{3}\.\d{3}\.\d{3}-\d\d)(?![A-Za-z\d]|-\d)`,
  'g',
);

/** Letters and digits in one word, as in `Z4410973` or `2023-CR-0789`. */
const MIXED_CODE =
  /(?<![A-Za-z\d])(?=[A-Za-z/-]{0,12}\d)[A-Za-z\d]{1,64}(?:[-/][A-Z\d][A-Za-z\d]{0,40}|-[a-f\d]{4,12}){0,8}/g;
const LEAST_CODE_DIGITS = 6;

const GROUPED = /(?:\+ ?)?(?:(?:\d{1,3} ?)?\(\+?\d{1,5}\) ?-?)?\d{1,40}(?:(?: ?[-./] ?| )\d{1,40}){0,15}/g;
const LEAST_DIGITS = 7;

const YEAR = String.raw`(?:1[5-9]|20)\d\d`;

/** Digits that count or date something. */
const NO_IDENTIFIER = new RegExp(
  `^(?:${Object.values({
    round: String.raw`[1-9]\d{0,3}0000+|\d{1,3}(?:[ .]\d{3})*[ .]\d00`,
    decimals: String.raw`\d+\.\d+(?:[ /-]+[\d.]+)*|[\d ]+[ -]+\d+\.\d+.*`,
    version: String.raw`\d{1,4}\.\d\.[\d.-]+`,
    years: String.raw`(?:(?:${YEAR}|\d\d?)\D+)+${YEAR}(?:\D+\d\d?)*|${YEAR}(?:\D+\d\d?)+`,
    range: String.raw`\d+0 ?[-/] ?\d+0|\d{1,4}\D+\d{1,4}`,
    list: String.raw`\d+\D+\d\d?\D+\d{1,3}|.*\b\d \d\b.*`,
  }).join('|')})$`,
);

/** A word in lower case that touches a number has only lost its space, and `1920x1080` is a size. */
const NO_CODE = /^(?:[A-Z]?[a-z]{2,})?[\d/-]+(?:[a-z]*|x\d+)$/;
const IN_A_CODE = /(?<=(?:^|[^A-Za-z])[A-Za-z])/y;

function groupedLabel(value: string): string | undefined {
  const { length } = value.length < LEAST_DIGITS ? '' : digitsOf(value);
  if (length < LEAST_DIGITS || (value[0] !== '+' && NO_IDENTIFIER.test(value))) return undefined;
  const isDialled =
    /^[+(]|^0[1-9]|^00[1-9]\d{0,2} /.test(value) || (length >= 9 && length <= 11 && /[ -]/.test(value));
  return isDialled && length >= 8 && length <= 15 ? 'PHONE' : 'ID';
}

/** `isExplained` says whether the words around a number show it to be something else, such as an amount. */
export function findBareNumbers(
  text: string,
  isExplained: (start: number, end: number) => boolean,
): LabelledSpan[] {
  const phones = findPhoneNumbers(text).map(({ start, end }) => ({ start, end, label: 'PHONE' }));
  const mixed = matchesOf(text, MIXED_CODE, (value) =>
    digitsOf(value).length >= LEAST_CODE_DIGITS && /[a-z]/i.test(value) && !NO_CODE.test(value)
      ? 'ID'
      : undefined,
  );
  const grouped = matchesOf(text, GROUPED, (value, { index }) =>
    holdsAt(IN_A_CODE, text, index) ? undefined : groupedLabel(value),
  );
  // A phone number in groups is one whatever stands beside it.
  const isWanted = ({ start, end, label }: LabelledSpan): boolean =>
    (label === 'PHONE' && /^\+|\d\D.*\d\D+\d{4}$/.test(text.slice(start, end))) || !isExplained(start, end);
  return matchesOf(text, NATIONAL, 'ID').concat([phones, mixed, grouped].flat().filter(isWanted));
}

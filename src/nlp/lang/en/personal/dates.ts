// Dates in forms that the model may not know, or may cut.
import type { LabelledSpan } from '../../../analysis.js';
import { anyOf, holdsAt, matchesOf } from '../../../personal/matches.js';
import { DD, MM, WEEKDAY, YYYY } from '../dates.js';

const MONTH =
  anyOf(`jan, january, feb, february, mar, march, apr, april, may, june?, july?, aug, august, sept?, september,
  oct, october, nov, november, dec, december`);
const NTH = '(?:st|nd|rd|th)?';
const TIME = String.raw`(?:[T_]\d\d:?\d\d(?::?\d\d(?:\.\d{1,9})?)?(?:Z|[+-]\d\d:?\d\d)?)?`;

const DATE = new RegExp(
  String.raw`(?:\b${WEEKDAY}\.?,? {1,2})?(?<!\d[./-]?)(?:${[
    String.raw`${YYYY}([-/._])${MM}\1${DD}${TIME}`,
    String.raw`${YYYY}(?:0[1-9]|1[0-2])(?:[0-2]\d|3[01])(?<!00)${TIME}`,
    String.raw`(?:${DD}( ?[-/.] ?| )${MM}\2|${MM}( ?[-/.] ?| )${DD}\3)${YYYY}`,
    String.raw`(?:${DD}([-/])${MM}\4|${MM}([-/])${DD}\5|[0-3]\d\.[01]\d\.)\d\d`,
    String.raw`${DD}${NTH}(?: of |\.? |[-/.])?${MONTH}(?:(?:[.,]? |[-/.])?${YYYY}|(?:[-/.]| ?')?\d\d(?!:))`,
    String.raw`${YYYY}[-/ ]?${MONTH}[-/ ]?${DD}`,
    String.raw`\b${MONTH}(?:[-/]?${DD}${NTH}[-/,]?(?:${YYYY}|\d\d)|[.,]? ${DD}${NTH},? ${YYYY}|[-/]?${YYYY}|[-/]?${DD})`,
    String.raw`\b${DD}${NTH}(?: of |[-/ ])?(?!may |march )${MONTH}\b`,
    String.raw`${MM}/${YYYY}`,
    String.raw`(?<=\bon )${DD}\.[01]\d(?=\.)`,
  ].join('|')})(?![./-]?\d)`,
  'gi',
);

const PAIR = new RegExp(String.raw`(?<![\w/.$£€])(?:${MM}/(?:${DD}|\d\d)|${DD}/${MM})(?![\w/]|\.\d)`, 'g');
const DATING_WORD = new RegExp(
  String.raw`(?<=\b(?:on|since|by|until|till|from|before|after|dated?|due|of|admitted|discharged|seen|${WEEKDAY})\W{1,2})`,
  'iy',
);
const MEASURED =
  /\s?(?:"|(?:of|stars?|inch|in\.|cups?|tsp|tbsp|lbs?|oz|miles?|size|sleeves?|length|the way|an?|off|tank|times|would|vision)\b)/iy;

/** `3/28` is a date, but `1/2`, `9/10` and `24/7` seldom are. */
function isDayAndMonth(text: string, pair: string, start: number): boolean {
  if (pair === '24/7' || holdsAt(MEASURED, text, start + pair.length)) return false;
  const [first, second] = pair.split('/').map(Number);
  if (/\b0/.test(pair) && first > 0 && second > 0) return true;
  if (holdsAt(DATING_WORD, text, start)) return true;
  return (
    Math.max(first, second) > 12 &&
    second <= 31 &&
    second !== 16 &&
    !/size\W{1,2}$/i.test(text.slice(Math.max(0, start - 7), start))
  );
}

export function findDates(text: string): LabelledSpan[] {
  const pairs = matchesOf(text, PAIR, (pair, { index }) =>
    isDayAndMonth(text, pair, index) ? 'DATE' : undefined,
  );
  return matchesOf(text, DATE, 'DATE').concat(pairs);
}

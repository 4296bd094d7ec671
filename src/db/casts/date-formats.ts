// The shape of a date is its string with 9 for each digit. A column has few shapes, and each gives a format of strptime.

export type DateOrder = 'DMY' | 'MDY' | 'YMD';

const MONTHS = 'january february march april may june july august september october november december'.split(
  ' ',
);
const WEEKDAYS = 'monday tuesday wednesday thursday friday saturday sunday'.split(' ');

const anyOf = (names: readonly string[]): string =>
  names.flatMap((name) => [name, name.slice(0, 3)]).join('|');

const SPACE = '[ \u00a0\u202f]';
const MONTH = `(?:${anyOf(MONTHS)}|sept)`;
const DAY = '99?(?:st|nd|rd|th)?';
const YEAR = '(?:9999|99)';
const MARK = `[-/.]${SPACE}?`;
const GAP = `(?:[-/]|[.,]?${SPACE}*)`;
const WEEKDAY = `(?:(?:${anyOf(WEEKDAYS)})[.,]?${SPACE}+)?`;
const ZONE = `(?:${SPACE}?(?:z|utc|gmt))?(?:${SPACE}?[+-]99(?::?99)?)?`;
const CLOCK = `99?(?::99(?::99(?:[.,]9{1,9})?)?(?:${SPACE}?[ap]m)?${ZONE}|${SPACE}?[ap]m)`;
const AND_CLOCK = `(?:(?:t|,?${SPACE}+(?:at${SPACE})?)${CLOCK})?`;

/** Each spelling of a date, and the order of its numbers where the spelling settles that. */
const SPELLINGS = [
  { pattern: `9999${MARK}99?${MARK}99?`, numbers: 'YMD' },
  { pattern: '99999999', numbers: 'YMD' },
  { pattern: `99?${MARK}99?${MARK}${YEAR}`, numbers: undefined },
  { pattern: `${DAY}(?:${SPACE}of)?${GAP}${MONTH}${GAP}${YEAR}`, numbers: 'DY' },
  { pattern: `${MONTH}${GAP}${DAY}(?:[-/]|[.,]?${SPACE}+|,)${YEAR}`, numbers: 'DY' },
  { pattern: `9999${GAP}${MONTH}${GAP}${DAY}`, numbers: 'YD' },
].map(({ pattern, numbers }) => ({ pattern: `${WEEKDAY}${pattern}${AND_CLOCK}`, numbers }));

/** Regular expressions, in any letter case, for the shapes that `formatOf` takes. */
export const DATE_SHAPE = SPELLINGS.map(({ pattern }) => pattern).join('|');
export const TIME_SHAPE = CLOCK;

function wordFormat(word: string): string {
  const name = word.toLowerCase();
  if (MONTHS.includes(name)) return '%B';
  if (WEEKDAYS.includes(name)) return '%A';
  if (/^[ap]m$/.test(name)) return '%p';
  if (new RegExp(`^${MONTH}$`).test(name)) return `%b${word.slice(3)}`;
  return WEEKDAYS.some((weekday) => weekday.slice(0, 3) === name) ? '%a' : word;
}

function numberFormat(part: string, digits: number): string {
  if (part === 'Y') return digits === 4 ? '%Y' : '%y';
  // Digits past the microsecond are read only if they are zeros.
  if (part === 'f') return `%f${'0'.repeat(Math.max(digits - 6, 0))}`;
  return { D: '%d', M: '%m', H: '%H', I: '%I', m: '%M', s: '%S' }[part]!;
}

/** The format for a shape of DATE_SHAPE or TIME_SHAPE. `order` decides where the spelling does not. */
export function formatOf(shape: string, order: DateOrder): string {
  const spelling = SPELLINGS.find(({ pattern }) => new RegExp(`^${pattern}$`, 'i').test(shape));
  const date = spelling ? (spelling.numbers ?? order) : '';
  const parts = [...date, /[ap]m/i.test(shape) ? 'I' : 'H', 'm', 's', 'f'];
  const next = (digits: number): string => numberFormat(parts.shift()!, digits);
  return shape.replace(/(?<=:99[^:]*)[+-]99(:?99)?$/, '%').replace(/9+|[a-z]+|%/gi, (token) => {
    if (token === '%') return '%z';
    if (token[0] !== '9') return wordFormat(token);
    return token.length === 8 && parts[0] === 'Y' ? next(4) + next(2) + next(2) : next(token.length);
  });
}

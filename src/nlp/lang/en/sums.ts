import { type TokenSpan, tokenSpan } from '../../entities/token-span.js';
import { Gap, type Tokenizer } from '../../tokens/tokenizer.js';
import { Casing, Trait, type Word } from '../../tokens/word.js';
import {
  COMMON_CODES,
  CURRENCY_CODES,
  CURRENCY_NAMES,
  DOLLAR_KINDS,
  DOUBTFUL_CODES,
  DOUBTFUL_NAMES,
  SHORT_CURRENCIES,
} from './currencies.js';
import { NUMBER_WORDS, SCALES, SHORT_SCALES } from './numbers.js';

const FIGURE = /^\.?\d[\d.,]*$/;
const LIKE_A_SUM = /\d,\d{3}|\.\d\d$|000$/;
const SIGN = /^\p{Sc}+$/u;
const LONGEST_NUMBER = 12;

const isCode = ({ text, normal }: Word): boolean =>
  CURRENCY_CODES.has(text) || COMMON_CODES.has(normal) || SHORT_CURRENCIES.has(text);

const SUM_WORDS = new Set([
  ...CURRENCY_NAMES,
  ...DOUBTFUL_NAMES,
  ...SCALES,
  ...SHORT_SCALES,
  ...NUMBER_WORDS,
  'cent',
  'percent',
  'pct',
  '%',
]);

export function goesWithSums(word: Word): boolean {
  return (
    SUM_WORDS.has(word.normal) ||
    isCode(word) ||
    DOUBTFUL_CODES.has(word.text) ||
    (word.casing === Casing.None && SIGN.test(word.text))
  );
}

/** The sum of money or the percentage whose number starts at this token. */
export function sumAt(tokens: Tokenizer, first: number): TokenSpan | undefined {
  const near = (token: number): number => (token >= 0 && token < tokens.count ? tokens.trait(token) : 0);
  if (!((near(first - 1) | near(first + 1) | near(first + 2)) & Trait.GoesWithSums)) return undefined;
  const number = tokens.word(first).normal;
  const inFigures = FIGURE.test(number);
  if (!inFigures && !NUMBER_WORDS.has(number)) return undefined;
  const after = (token: number): string => tokens.neighbour(token, 1).normal;
  const continues = (word: string): boolean => SCALES.has(word) || (!inFigures && NUMBER_WORDS.has(word));
  let last = first;
  while (last < first + LONGEST_NUMBER) {
    const joins = after(last) === '-' || (after(last) === 'and' && SCALES.has(tokens.word(last).normal));
    if (continues(after(last))) last++;
    else if (joins && continues(after(last + 1))) last += 2;
    else break;
  }
  if (after(last) === 'per' && after(last + 1) === 'cent') return tokenSpan(first, last + 2, 'PERCENT');
  if (/^(?:percent|pct|%)$/.test(after(last))) return tokenSpan(first, last + 1, 'PERCENT');

  const scale = after(last).replace(/\.$/, '');
  if (
    SHORT_SCALES.has(scale) &&
    (scale.length > 1 || tokens.gaps[last + 1] === Gap.None || /^[km]$/.test(scale))
  )
    last++;
  const scaled = inFigures && last > first;
  const likeSum = scaled || LIKE_A_SUM.test(number);
  const start = inFigures ? currencyBefore(tokens, first, scaled, likeSum) : undefined;
  const end = currencyAfter(tokens, last, likeSum, start !== undefined);
  return start === undefined && end === undefined
    ? undefined
    : tokenSpan(start ?? first, end ?? last, 'MONEY');
}

/** Where the sum starts, if a currency stands before its number. A plain sum leaves out its sign, as spaCy's do. */
function currencyBefore(
  tokens: Tokenizer,
  number: number,
  scaled: boolean,
  likeSum: boolean,
): number | undefined {
  const before = tokens.neighbour(number, -1);
  if (!before.text) return undefined;
  const further = tokens.neighbour(number - 1, -1);
  if (SIGN.test(before.text)) {
    if (tokens.gaps[number - 1] === Gap.None && DOLLAR_KINDS.has(further.text)) return number - 2;
    return scaled ? number - 1 : number;
  }
  // In "40 USD 50 EUR" each code follows its number.
  if (FIGURE.test(further.normal) && !/^20\d\d$/.test(further.normal)) return undefined;
  const isDoubtful =
    DOUBTFUL_CODES.has(before.text) && (before.text.length > 1 || tokens.gaps[number] === Gap.None);
  return isCode(before) || (isDoubtful && likeSum && further.casing !== Casing.Upper)
    ? number - 1
    : undefined;
}

/** Where the sum ends, if a currency follows its number. */
function currencyAfter(
  tokens: Tokenizer,
  number: number,
  likeSum: boolean,
  hasCurrency: boolean,
): number | undefined {
  const after = tokens.neighbour(number, 1);
  if (!after.text) return undefined;
  const further = tokens.neighbour(number + 1, 1);
  const leadsOn = FIGURE.test(further.normal) && (hasCurrency || /^20\d\d$/.test(tokens.word(number).normal));
  if (SIGN.test(after.text)) return hasCurrency || FIGURE.test(further.normal) ? undefined : number + 1;
  if (isCode(after)) return leadsOn ? undefined : number + 1;
  // "Euro 2024", "the 2008 dollar crisis" and "a 2019 Rand study" are no sums.
  const isName = after.casing === Casing.Title && !after.normal.endsWith('s') && !likeSum;
  const isYear =
    /^(?:19|20)\d\d$/.test(tokens.word(number).normal) &&
    /^(?:dollar|euro|peso|rupee|bitcoin|rand)$/.test(after.normal) &&
    !likeSum;
  if (CURRENCY_NAMES.has(after.normal)) return isName || isYear ? undefined : number + 1;
  if (
    likeSum &&
    (DOUBTFUL_NAMES.has(after.normal) || (DOUBTFUL_CODES.has(after.text) && after.text.length > 1))
  )
    return number + 1;
  // "500 Swiss francs"
  const isWhose = after.casing === Casing.Title || after.casing === Casing.Upper;
  return isWhose && CURRENCY_NAMES.has(further.normal) && further.casing === Casing.Lower
    ? number + 2
    : undefined;
}

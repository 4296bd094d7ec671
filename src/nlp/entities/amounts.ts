import { words } from '../tokens/english.js';
import { Gap, type Tokenizer } from '../tokens/tokenizer.js';
import { NOT_AN_ENTITY, type TokenSpan } from './token-span.js';

/** A number after one of these names a thing, however much it looks like a year. */
const NUMBERED_THINGS =
  words(`room suite apt apt. apartment flat unit gate seat flight order ticket invoice case
  account receipt item part model error code port page line id ref reference pin number no. # box ext. extension`);
const CURRENCY_SIGNS = words('$ £ € ¥ ₹');
const CURRENCY_CODES = words('usd eur gbp');
const MULTIPLIERS = words('k m b bn');
/** Units as people shorten them, which the training text seldom has. */
const SHORT_UNITS = new Map(
  Object.entries({
    TIME: 'hr hrs min mins sec secs',
    DATE: 'wk wks yr yrs mos',
    QUANTITY: 'mm cm km kg mg ml lb lbs oz mph kph kb mb gb tb',
  }).flatMap(([label, units]) => units.split(' ').map((unit) => [unit, label])),
);
const WEIGHING = /^(?:weigh|overweight|heav|light|gain|shed)/;
const MONTH =
  /^(?:jan(?:uary)?|feb(?:ruary)?|march|apr(?:il)?|june?|july?|aug(?:ust)?|sep(?:t|tember)?|oct(?:ober)?|(?:nov|dec)(?:ember)?)\.?$/;
const CLOCK_TIME = /^(?:[01]?\d|2[0-3]):[0-5]\d(?::[0-5]\d)?$/;
const [YYYY, MM, DD] = [
  String.raw`(?:19|20)\d\d`,
  '(?:0?[1-9]|1[0-2])',
  String.raw`(?:0?[1-9]|[12]\d|3[01])`,
];
/** With full stops the year must be whole, or it may be a version. */
const NUMERIC_DATE = new RegExp(
  String.raw`^(?:${YYYY}([-/.])${MM}\1${DD}|(?:${DD}([-/.])${MM}\2|${MM}([-/.])${DD}\3)(?:${YYYY}|(?<!\.)\d\d))$`,
);
/** As databases print dates: `12-Mar-1984`. It is several tokens. */
const JOINED_DATE = new RegExp(
  String.raw`${DD}([-/])(?:jan|feb|mar|apr|may|jun|jul|aug|sept?|oct|nov|dec)\1(?:${YYYY}|\d\d)(?!\w)`,
  'iy',
);
const DAY = new RegExp(`^${DD}(?:st|nd|rd|th)?$`);
const COMPACT_DATE = new RegExp(String.raw`^${YYYY}(?=\d{4}$)${MM}${DD}$`);
const VERSION = /^v?\d+(?:\.\d+){2,}$|^v\d+\.\d+$/;
const AMOUNT_LABELS = words('CARDINAL ORDINAL QUANTITY MONEY PERCENT DATE TIME');

/** Mends the model's dates, times, money and other numbers where their spelling settles what they are. */
export class AmountRules {
  constructor(private readonly tokens: Tokenizer) {}

  /** What a token with digits should be part of, if not the `current` entity. */
  spanAt(text: string, token: number, current: TokenSpan | undefined): TokenSpan | undefined {
    return this.#joinedDate(text, token) ?? this.#numberSpan(token, current);
  }

  #normal(token: number): string {
    const { ids, count, vocabulary } = this.tokens;
    return token >= 0 && token < count ? vocabulary.words[ids[token]].normal : '';
  }

  /** The token before or after this one, unless a blank line parts them. */
  #neighbour(token: number, step: -1 | 1): string {
    return this.tokens.gaps[Math.max(token, token + step)] === Gap.Paragraph
      ? ''
      : this.#normal(token + step);
  }

  #joinedDate(text: string, first: number): TokenSpan | undefined {
    const { start, end } = this.tokens;
    JOINED_DATE.lastIndex = start[first];
    if (!JOINED_DATE.test(text)) return undefined;
    let last = first;
    while (end[last] < JOINED_DATE.lastIndex) last++;
    return { first, last, label: 'DATE' };
  }

  #numberSpan(token: number, current: TokenSpan | undefined): TokenSpan | undefined {
    if (current && !AMOUNT_LABELS.has(current.label)) return undefined;
    const [before, number, after] = [
      this.#neighbour(token, -1),
      this.#normal(token),
      this.#neighbour(token, 1),
    ];
    // What the model found under the same label is widened, never cut.
    const unless = (label: string, first = token, last = token): TokenSpan | undefined => {
      if (current?.label !== label) return { first, last, label };
      if (current.first <= first && current.last >= last) return undefined;
      return { first: Math.min(first, current.first), last: Math.max(last, current.last), label };
    };
    if (CURRENCY_SIGNS.has(before)) {
      const scaled = MULTIPLIERS.has(after.replace('.', '')) && this.tokens.gaps[token + 1] === Gap.None;
      return scaled ? unless('MONEY', token - 1, token + 1) : unless('MONEY');
    }
    if (CURRENCY_CODES.has(before) && /^[\d.,]+$/.test(number) && !/\d/.test(this.#normal(token - 2)))
      return unless('MONEY', current?.label === 'MONEY' ? token : token - 1, current?.last);
    if (
      CURRENCY_SIGNS.has(after) &&
      this.tokens.gaps[token + 1] === Gap.None &&
      !/^\d/.test(this.#normal(token + 2))
    )
      return { first: current?.first ?? token, last: token + 1, label: 'MONEY' };
    const measure = SHORT_UNITS.get(after);
    if (measure && /^[\d.,]+$/.test(number)) return unless(measure, current?.first ?? token, token + 1);
    if (number.length >= 4) {
      if (NUMERIC_DATE.test(number)) return unless('DATE');
      if (VERSION.test(number)) return { first: token, last: token, label: NOT_AN_ENTITY };
      if (CLOCK_TIME.test(number))
        return unless('TIME', token, /^[ap]\.?m\.?$/.test(after) ? token + 1 : token);
    }
    if (
      NUMBERED_THINGS.has(before) &&
      /^\d+$/.test(number) &&
      (!current || current.label === 'DATE' || current.label === 'MONEY')
    ) {
      return current && current.last > token ? undefined : { first: token, last: token, label: 'CARDINAL' };
    }
    // "march 10 miles" is no date.
    if (current && current.label !== 'DATE' && current.last > token) return undefined;
    return MONTH.test(before) && DAY.test(number) ? unless('DATE', token - 1) : undefined;
  }

  /** Such as a postal code or an account number, which the model tends to take for a year. */
  #isLongNumber(token: number): boolean {
    const number = this.#normal(token);
    return /^\d{5,}$/.test(number) && !COMPACT_DATE.test(number);
  }

  /** Changes the label of a span that the words around it contradict. */
  relabel(span: TokenSpan): void {
    const { first, last, label } = span;
    if (label === 'MONEY' && this.#normal(last).startsWith('pound')) {
      const nearby = [-3, -2, -1].map((step) => first + step).concat(last + 1);
      if (nearby.some((token) => WEIGHING.test(this.#normal(token)))) span.label = 'QUANTITY';
    } else if (label === 'DATE' && this.#isLongNumber(first) && this.#isLongNumber(last)) {
      span.label = 'CARDINAL';
    } else if (
      label === 'ORDINAL' &&
      this.#normal(first) === 'second' &&
      /^(?:a|one|per|every)$/.test(this.#normal(first - 1))
    ) {
      // With no noun to count, it is the unit of time.
      if (/^(?:\W*|and|or|to|while|before|after|later|ago|please|i|we|you|of)$/.test(this.#normal(last + 1)))
        span.label = NOT_AN_ENTITY;
    }
  }
}

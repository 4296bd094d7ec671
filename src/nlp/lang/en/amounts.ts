import { NOT_AN_ENTITY, type TokenSpan, tokenSpan } from '../../entities/token-span.js';
import type { AmountRules } from '../../language.js';
import type { Tokenizer } from '../../tokens/tokenizer.js';
import { Casing, Trait } from '../../tokens/word.js';
import { words } from '../../word-set.js';
import { CALENDAR_WORD, CLOCK_TIME, COMPACT_DATE, DAY, JOINED_DATE, MONTH, NUMERIC_DATE } from './dates.js';
import { sumAt } from './sums.js';

/** A number after one of these names a thing, however much it looks like a year. */
const NUMBERED_THINGS =
  words(`room suite apt apt. apartment flat unit gate seat flight order ticket invoice case account
  acct. receipt item part model error code port page line id ref reference pin number no. nr # box ext. extension booking
  reservation confirmation claim policy tracking serial sku po bus train route issue build zip postcode ending section § usc u.s.c. u.s.c`);
/** These may stand between the thing and its number: "order no. is 2019". */
const BEFORE_A_NUMBER = words(': . is no');
const STREETS =
  words(`street st st. road rd rd. avenue ave ave. lane ln drive dr. boulevard blvd blvd. way court place
  terrace close crescent highway parkway square circle`);

/** Units as people shorten them, which the training text seldom has. */
const SHORT_UNITS = new Map(
  Object.entries({
    TIME: 'hr hrs min mins sec secs',
    DATE: 'wk wks yr yrs mos',
    QUANTITY: 'mm cm km kg mg ml lb lbs oz mph kph kb mb gb tb',
  }).flatMap(([label, units]) => units.split(' ').map((unit) => [unit, label])),
);
const WEIGHING = /^(?:weigh|overweight|heav|light|gain|shed)/;
const VERSION = /^v?\d+(?:\.\d+){2,}$|^v\d+\.\d+$/;
const ORDINAL = /^\d+(?:st|nd|rd|th)$/;
const YEAR = /^(?:1\d|20)\d\d$|^2100$/;
const RECENT_YEAR = /^(?:19\d|20[0-3])\d$/;
const CODE = /^(?!fy|q[1-4]|[a-z]{3}-?\d\d(?:\d\d)?$)[a-z]+-?\d{3,}|^\d{5,}-\d+$|^\d{2,}(?![xh])[a-z]-?\d/;

/** A year that is not recent is one only after such a word, or a mark. */
const BEFORE_A_YEAR =
  words(`in by since until till from to of and or before after around about circa between year the
  for through during early late mid born died founded built ad`);
const WISHED = words('good nice great wonderful lovely pleasant fantastic');

/** After one of these, or a mark, an ordinal has nothing to count. */
const NO_NOUN =
  words(`of and or but to at in on by for from with through thru until till so because when after before as
  the a my i we you he she it they this that is was will would have has had please while later ago`);
/** Unlike "about" or "more than", these say nothing of the sum after them. */
const LEADS_TO_A_SUM = words('then and but so now also for with');
const AMOUNT_LABELS = words('CARDINAL ORDINAL QUANTITY MONEY PERCENT DATE TIME');

export class EnglishAmounts implements AmountRules {
  constructor(private readonly tokens: Tokenizer) {}

  spanAt(text: string, token: number, current: TokenSpan | undefined): TokenSpan | undefined {
    const sum = sumAt(this.tokens, token);
    if (sum) return this.#withModel(sum, current);
    if (!(this.tokens.trait(token) & Trait.HasDigit)) return undefined;
    return this.#joinedDate(text, token) ?? this.#numberSpan(token, current);
  }

  #beside(token: number, step: -1 | 1): string {
    return this.tokens.neighbour(token, step).normal;
  }

  /** The model knows where "about 4 to 5 per cent" starts, and that "50 Cent" is a name. */
  #withModel(sum: TokenSpan, current: TokenSpan | undefined): TokenSpan | undefined {
    if (!current) return sum;
    const isAmount = AMOUNT_LABELS.has(current.label) && current.label !== 'DATE' && current.label !== 'TIME';
    if (!isAmount)
      return current.first < sum.first || (current.last > sum.last && !AMOUNT_LABELS.has(current.label))
        ? undefined
        : sum;
    const last = current.label === sum.label ? Math.max(sum.last, current.last) : sum.last;
    let first = Math.min(sum.first, current.first);
    while (first < sum.first && LEADS_TO_A_SUM.has(this.tokens.word(first).normal)) first++;
    return tokenSpan(first, last, sum.label);
  }

  #joinedDate(text: string, first: number): TokenSpan | undefined {
    const { start, end } = this.tokens;
    JOINED_DATE.lastIndex = start[first];
    if (!JOINED_DATE.test(text)) return undefined;
    let last = first;
    while (end[last] < JOINED_DATE.lastIndex) last++;
    return tokenSpan(first, last, 'DATE');
  }

  #numberSpan(token: number, current: TokenSpan | undefined): TokenSpan | undefined {
    if (current && !AMOUNT_LABELS.has(current.label)) return undefined;
    const [before, number, after] = [
      this.#beside(token, -1),
      this.tokens.word(token).normal,
      this.#beside(token, 1),
    ];
    const alone = (label: string): TokenSpan => tokenSpan(token, token, label);
    // What the model found under the same label is widened, never cut.
    const unless = (label: string, first = token, last = token): TokenSpan | undefined => {
      if (current?.label !== label) return tokenSpan(first, last, label);
      if (current.first <= first && current.last >= last) return undefined;
      return tokenSpan(Math.min(first, current.first), Math.max(last, current.last), label);
    };
    const measure = SHORT_UNITS.get(after);
    if (measure && /^[\d.,]+$/.test(number)) return unless(measure, current?.first ?? token, token + 1);
    if (number.length >= 4) {
      if (NUMERIC_DATE.test(number)) return unless('DATE');
      if (VERSION.test(number)) return alone(NOT_AN_ENTITY);
      if (CLOCK_TIME.test(number))
        return unless('TIME', token, /^[ap]\.?m\.?$/.test(after) ? token + 1 : token);
    }
    if (/^\d+$/.test(number) && (!current || current.label === 'DATE' || current.label === 'MONEY')) {
      if (this.#numbersAThing(token)) return current && current.last > token ? undefined : alone('CARDINAL');
      if (current?.first === token && this.#startsAddress(token)) return alone('CARDINAL');
    }
    // "march 10 miles" is no date.
    if (current && current.label !== 'DATE' && current.last > token) return undefined;
    if (MONTH.test(before) && DAY.test(number)) return unless('DATE', token - 1);
    return ORDINAL.test(number) && this.#counts(token, current) ? alone('ORDINAL') : undefined;
  }

  #numbersAThing(number: number): boolean {
    for (let token = number; token > number - 4; token--) {
      const before = this.#beside(token, -1);
      if (NUMBERED_THINGS.has(before)) return true;
      if (!BEFORE_A_NUMBER.has(before) || (before === '.' && this.#beside(token - 1, -1) !== 'no')) break;
    }
    return false;
  }

  #startsAddress(number: number): boolean {
    for (let token = number + 1; token <= number + 3; token++) {
      if (this.tokens.neighbour(token - 1, 1).casing !== Casing.Title) return false;
      if (STREETS.has(this.#beside(token, 1))) return true;
    }
    return false;
  }

  /** Whether an ordinal counts the word after it, as in "the 1st floor", and is no day of the month. */
  #counts(ordinal: number, current: TokenSpan | undefined): boolean {
    const [first, last] = [
      Math.min(ordinal - 1, current?.first ?? ordinal),
      Math.max(ordinal + 1, current?.last ?? 0),
    ];
    for (let token = Math.max(0, first); token <= last && token < this.tokens.count; token++) {
      const { normal } = this.tokens.word(token);
      if (MONTH.test(normal) || CALENDAR_WORD.test(normal)) return false;
    }
    return this.#hasNoun(ordinal);
  }

  #hasNoun(ordinal: number): boolean {
    const after = this.#beside(ordinal, 1);
    return /^\p{L}/u.test(after) && !NO_NOUN.has(after);
  }

  /** Such as a postal code, an account number or `A1234`, which the model tends to take for a year. */
  #isCode(token: number): boolean {
    const { normal } = this.tokens.word(token);
    if (!/^\d{4,}$/.test(normal)) return CODE.test(normal);
    if (RECENT_YEAR.test(normal) || COMPACT_DATE.test(normal)) return false;
    const before = this.#beside(token, -1);
    return !YEAR.test(normal) || (/^\p{L}+$/u.test(before) && !BEFORE_A_YEAR.has(before));
  }

  /** "Good morning" and "have a nice day" date nothing. */
  #isGreeting({ first, last }: TokenSpan): boolean {
    if (last - first > 2 || !WISHED.has(this.#beside(last, -1))) return false;
    return /^(?:morning|afternoon|evening|night|day|weekend)$/.test(this.tokens.word(last).normal);
  }

  corrected(span: TokenSpan): TokenSpan {
    const { first, last } = span;
    const normal = (token: number): string => this.tokens.wordIfAny(token).normal;
    const as = (label: string): TokenSpan => tokenSpan(first, last, label);
    switch (span.label) {
      case 'MONEY': {
        const nearby = normal(last).startsWith('pound') ? [first - 3, first - 2, first - 1, last + 1] : [];
        return nearby.some((token) => WEIGHING.test(normal(token))) ? as('QUANTITY') : span;
      }
      case 'DATE':
      case 'TIME':
        if (this.#isGreeting(span)) return as(NOT_AN_ENTITY);
        if (span.label === 'TIME' || !this.#isCode(first) || !this.#isCode(last)) return span;
        return as(/^\d+$/.test(normal(first)) ? 'CARDINAL' : NOT_AN_ENTITY);
      case 'CARDINAL':
        if (this.tokens.trait(first) & Trait.Redaction && normal(first + 1) === '/') return as('DATE');
        return first === last && CODE.test(normal(first)) ? as(NOT_AN_ENTITY) : span;
      case 'ORDINAL': {
        // With no noun to count, "a second" is the unit of time.
        const isUnit = normal(first) === 'second' && /^(?:a|one|per|every)$/.test(normal(first - 1));
        return isUnit && !this.#hasNoun(last) ? as(NOT_AN_ENTITY) : span;
      }
      case 'WORK_OF_ART':
        // Without capitals an address looks like a song's title, and would then not be masked.
        return last > first && STREETS.has(this.tokens.word(last).text) ? as('FAC') : span;
      default:
        return span;
    }
  }
}

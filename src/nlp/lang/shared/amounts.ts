// Dates and amounts by rule, for a language whose corpora do not mark them. Each token becomes a letter, and patterns read the letters.
import { type TokenSpan, tokenSpan } from '../../entities/token-span.js';
import type { AmountRules } from '../../language.js';
import { Gap, type Tokenizer } from '../../tokens/tokenizer.js';
import { Casing, Trait } from '../../tokens/word.js';
import { type AmountWords, wordClassesOf } from './amount-words.js';

export const [DAY, MONTH] = ['(?:0?[1-9]|[12]\\d|3[01])', '(?:0?[1-9]|1[0-2])'];
const YEAR = '(?:1\\d|20)\\d\\d';
const HOUR = '(?:[01]?\\d|2[0-4])';

/** The letters of tokens with figures. The first that fits counts. */
const FIGURES = Object.entries({
  F: `${DAY}([./-])${MONTH}\\1(?:${YEAR}|\\d\\d)|${YEAR}([./-])${MONTH}\\2${DAY}|${MONTH}/${YEAR}`,
  K: `${HOUR}(?::[0-5]\\d){1,2}|${HOUR}h(?:[0-5]\\d)?`,
  // A day and its month, a time, or a number.
  k: '\\d\\d?[./]\\d\\d?',
  d: DAY,
  Y: '(?:1[1-9]|20)\\d\\d',
  g: '\\d{3}(?:,\\d{1,2})?',
  N: '\\d{1,6}(?:[.,]\\d+)*',
}).map(([letter, source]) => [letter, new RegExp(`^(?:${source})$`)] as const);

/** `G` is a group of three digits after a space, `.` a stop that ends no sentence, and `s` a scale's stop. */
const NUMBER = '(?:(?:[dkYgN]G*|[Wc](?:[a-]?[Wc]|[a-]u)*)(?:S[Wc]*)*|u?(?:S[Wc]*)+)';
const DATED = '(?:[dO]\\.?|W(?=o))o?[Mm]\\.?(?:o?Y)?';

const PATTERNS = Object.entries({
  DATE: `(?:D,?)?(?:F|${DATED}|k\\.Y)|[Mm]o?Y|Dd(?![A-Z])`,
  MONEY: `(?:${NUMBER}|u)(?:,-)?o?C|C${NUMBER}(?!C)`,
  PERCENT: `${NUMBER}(?:P|pc)`,
  TIME: `(?:K|[dkW]H(?:[dN](?![A-Zm]))?)H?|${NUMBER}-?t|${NUMBER}H`,
  QUANTITY: `${NUMBER}o?U`,
}).map(([label, source]) => [label, new RegExp(source, 'y')] as const);

const FALLBACKS = Object.entries({
  DATE: `${NUMBER}T|[MD]|Y(?![SG])`,
  ORDINAL: 'O|[dN]\\.',
  CARDINAL: NUMBER,
}).map(([label, source]) => [label, new RegExp(source, 'y')] as const);

/** In tokens, how far an amount reaches to either side of the word at which it is looked for. */
const [BEFORE, AFTER] = [1, 9];

export class ListedAmounts implements AmountRules {
  readonly #classes: ReadonlyMap<string, string>;

  constructor(
    private readonly tokens: Tokenizer,
    private readonly lists: AmountWords,
    private readonly isOrdinal: (number: number) => boolean,
  ) {
    this.#classes = wordClassesOf(lists);
  }

  spanAt(_text: string, token: number, current: TokenSpan | undefined): TokenSpan | undefined {
    const { count, gaps } = this.tokens;
    const first = token > 0 && gaps[token] < Gap.Line ? token - BEFORE : token;
    let letters = '';
    for (let at = first; at < Math.min(count, token + AFTER) && (at <= token || gaps[at] < Gap.Line); at++)
      letters += this.#letterOf(at);
    // A number in a name, as in "Schalke 04", is part of the name.
    const isNamed = current && (current.first < current.last || letters[token - first] === 'M');
    for (const [label, pattern] of isNamed ? PATTERNS : [...PATTERNS, ...FALLBACKS]) {
      // In "5 € 10 €" the first sign is not the second number's.
      for (let start = this.#followsNumber(first) ? token : first; start <= token; start++) {
        pattern.lastIndex = start - first;
        if (!pattern.test(letters) || first + pattern.lastIndex <= token) continue;
        const last = first + pattern.lastIndex - 1;
        const isInName = current && current.first < start && label === 'DATE';
        return isInName ? undefined : tokenSpan(start, last, label);
      }
    }
    return undefined;
  }

  corrected(span: TokenSpan): TokenSpan {
    return span;
  }

  #followsNumber(token: number): boolean {
    const { tokens } = this;
    const isNumber = (at: number): boolean =>
      at >= 0 && (tokens.trait(at) & (Trait.HasDigit | Trait.NumberWord)) !== 0;
    return isNumber(token) || isNumber(token - 1);
  }

  #letterOf(token: number): string {
    const { tokens } = this;
    const { normal, casing } = tokens.word(token);
    if (normal === '.') return this.isOrdinal(token - 1) ? '.' : ' ';
    if (normal === ',' || normal === '-' || normal === '--') return normal[0];
    if (!(tokens.trait(token) & Trait.HasDigit) || this.#classes.has(normal)) {
      const letter = this.#classes.get(normal) ?? this.#classes.get(normal.replace(/\.$/, ''));
      // A hyphen joins the parts of "vingt-deux".
      if (letter || !normal.includes('-') || casing === Casing.None) return letter ?? ' ';
      return normal.split('-').every((part) => /[WSuac]/.test(this.#classes.get(part) ?? '')) ? 'W' : ' ';
    }
    if (this.lists.ordinal?.test(normal)) return 'O';
    const letter = FIGURES.find(([, pattern]) => pattern.test(normal))?.[0] ?? ' ';
    const followsGroup = /^\d{1,3}$/.test(tokens.neighbour(token, -1).normal);
    return letter === 'g' && followsGroup ? 'G' : letter;
  }
}

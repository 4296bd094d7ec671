import { words } from '../../word-set.js';

/** The words of dates and amounts, as lists of normal forms with white space between them. */
export interface AmountWords {
  readonly months: string;
  /** Short forms, and months that are other words too. They count only beside a number. */
  readonly doubtfulMonths: string;
  /** Weekdays, and words such as "yesterday". */
  readonly days: string;
  /** Numbers from two up. */
  readonly numbers: string;
  /** Words for "one" that are articles too. They count only before a scale or a currency. */
  readonly ones: string;
  readonly scales: string;
  readonly currencies: string;
  /** The first word of "per cent", if it has two, and the last. */
  readonly per: string;
  readonly cent: string;
  readonly percent: string;
  /** What follows the hour of a time of day. */
  readonly clock: string;
  /** Days and longer, and what is shorter. */
  readonly longSpans: string;
  readonly shortSpans: string;
  readonly units: string;
  /** The "de" of "3 de mayo" and "millions d'euros". */
  readonly of: string;
  /** The "y" of "treinta y dos". */
  readonly and: string;
  /** An ordinal in figures and letters. */
  readonly ordinal?: RegExp;
}

type WordList = Exclude<keyof AmountWords, 'ordinal'>;

const EVERYWHERE: Partial<AmountWords> = {
  currencies: '€ $ £ ¥ eur usd chf gbp mxn cad euro euros dollar dollars cent cents yen yuan',
  percent: '% ‰',
  scales: 'k',
  shortSpans: 'min',
  units: 'mm cm m km m2 m3 km2 mg g kg ml cl l kb mb gb tb ko mo go kw kwh mw hz mhz ghz ° °c',
};

/** Each kind of word is one letter in the patterns of amounts.ts. Of two kinds, the later counts. */
const LETTERS: Record<WordList, string> = {
  of: 'o',
  and: 'a',
  per: 'p',
  ones: 'u',
  numbers: 'W',
  scales: 'S',
  units: 'U',
  currencies: 'C',
  cent: 'c',
  percent: 'P',
  shortSpans: 't',
  longSpans: 'T',
  clock: 'H',
  doubtfulMonths: 'm',
  months: 'M',
  days: 'D',
};

/** The letter of each word. */
export function wordClassesOf(lists: AmountWords): Map<string, string> {
  const classes = new Map<string, string>();
  for (const [kind, letter] of Object.entries(LETTERS) as [WordList, string][])
    for (const word of words(`${lists[kind]} ${EVERYWHERE[kind] ?? ''}`)) if (word) classes.set(word, letter);
  return classes;
}

/** The words that are an amount or a date without any figure. */
export function triggersOf(classes: ReadonlyMap<string, string>): Set<string> {
  return new Set(
    [...classes].filter(([word, letter]) => word !== 'k' && 'WSMDc'.includes(letter)).map(([word]) => word),
  );
}

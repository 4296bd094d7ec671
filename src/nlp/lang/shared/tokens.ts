import type { TokenRules } from '../../language.js';
import { words } from '../../word-set.js';
import { type AmountWords, wordClassesOf, triggersOf } from './amount-words.js';

export interface Spelling
  extends Partial<Pick<TokenRules, 'clitics' | 'fusedAt'>>, Pick<TokenRules, 'bindsHyphen' | 'decimalMark'> {
  /** Words in lower case that keep a full stop after them. So does a lone capital. */
  readonly abbreviations: ReadonlySet<string>;
}

export const UNITS = words(
  'k mm cm m km mg g kg ml l kb mb gb tb ko mo go kw kwh hz mhz ghz min eur usd chf gbp',
);

export function tokenRulesOf({ abbreviations, ...spelling }: Spelling, amounts: AmountWords): TokenRules {
  const classes = wordClassesOf(amounts);
  return {
    keepsFullStop: (word) => abbreviations.has(word.toLowerCase()) || /^\p{Lu}$/u.test(word),
    units: new Set([
      ...UNITS,
      ...[...classes.keys()].filter((word) => word.length > 2 && /[CHU]/.test(classes.get(word)!)),
    ]),
    leadingUnit: String.raw`(?:eur|usd|chf|gbp)(?=\d)`,
    numberWords: triggersOf(classes),
    goesWithSums: () => false,
    slashed: new Set(),
    alwaysCapitalised: words('rt'),
    fusedAt: () => 0,
    clitics: {},
    maybeContracted: [],
    isContracted: () => false,
    ...spelling,
  };
}

// What the tokenizer knows of English. It follows the English treebanks of Universal Dependencies.
import type { TokenRules } from '../../language.js';
import { APOSTROPHE } from '../../tokens/patterns.js';
import { words } from '../../word-set.js';
import { COMMON_CODES } from './currencies.js';
import { NUMBER_WORDS, SCALES } from './numbers.js';
import { goesWithSums } from './sums.js';

/** Words cut short. They keep their full stop, which their lemma leaves out. */
export const CLIPPED = words('incl excl esp tbsp tsp govt acct mgr mgmt qty amt pkg');

/** These keep their full stop in any letter case. */
const ABBREVIATIONS = words(`
  mr mrs ms dr prof st jr sr messrs mme mlle gov sen lt sgt capt cpl maj adm supt mt ft
  inc corp ltd co bros dept univ assn ave blvd rd hwy vs etc approx appt attn cf viz
  jan feb apr aug sep sept oct nov dec tues thurs thur fri vol vols pp ph.d esq calif fla`);

/** These are also ordinary words or names, so they keep their full stop only when capitalised. */
const CAPITALISED_ABBREVIATIONS = words(`
  rep reps rev gen col hon pres fig figs mar jun jul mon tue wed thu ste tel ext rs rp`);

/** A hyphen after one of these does not end the word. */
const PREFIXES = words(`
  e x co de re un ex bi pre pro non mid sub tri neo mis dis anti post semi over mini vice
  multi inter intra ultra micro macro mega meta cyber counter pseudo quasi socio psycho trans`);

/** These are split from a number that they follow. */
const UNITS = words(`
  am pm a.m p.m k m b bn mm cm km kg mg ml g lb lbs oz ft mi mph kph gb mb kb tb mw kw hz ghz mhz
  h hr hrs hour hours min mins minutes sec secs day days week weeks month months yr yrs year years
  mn tn cr kr`);

const SLASHED = words('w/o w/out b/c n/a c/o a/c l/c i/o');

/** Words written as one that are two, with the length of the first. */
const FUSED: ReadonlyMap<string, number> = new Map(
  `can|not gon|na wan|na got|ta out|ta lem|me gim|me i|m i|ve you|re you|ve you|ll you|d they|re they|ve
  they|ll we|ve he|s she|s that|s there|s what|s do|nt does|nt did|nt is|nt are|nt was|nt were|nt has|nt
  have|nt had|nt ca|nt wo|nt ai|nt could|nt would|nt should|nt could|ve would|ve should|ve`
    .split(/\s+/)
    .map((entry) => [entry.replace('|', ''), entry.indexOf('|')]),
);

/** These stand for "it's" and "let's" when a word follows that no possessive and no "lets" can have after it. */
const MAYBE_CONTRACTED = ['its', 'Its', 'ITS', 'lets', 'Lets', 'LETS'];

const followers = (list: string): RegExp =>
  new RegExp(`(?:${list.trim().split(/\s+/).join('|')})(?![\\w'’-])`, 'iy');

const AFTER_IT_IS = followers(`
  a an the my your his her our their that this not no been just so too really also still always never
  all like because about in on at for to from ok okay going gonna getting probably definitely
  actually pretty simply nothing between worth how what when where`);
const AFTER_LET_US = followers(
  'go get see say just not do be make take try have start talk hope keep face look',
);

/** Those that are written with no space before the number. */
const CURRENCIES = [
  ...COMMON_CODES,
  'rm',
  'rp',
  'rp.',
  'ksh',
  'tk',
  'kr',
  'dhs',
  'cad',
  'ngn',
  'kes',
  'myr',
  'idr',
  'nok',
];

export const tokenRules: TokenRules = {
  keepsFullStop(word) {
    const lower = word.toLowerCase();
    if (ABBREVIATIONS.has(lower) || CLIPPED.has(lower) || /^(?:[A-HJ-Z]|v)$/.test(word)) return true;
    return CAPITALISED_ABBREVIATIONS.has(lower) && word[0] !== lower[0];
  },
  bindsHyphen: (part) => PREFIXES.has(part),
  decimalMark: '.',
  units: new Set([...UNITS, ...SCALES, ...COMMON_CODES]),
  // "RS232" is no sum, and "R5" none until it looks like one.
  leadingUnit: `(?!rs232|rs485|rs\\d{5})(?:${CURRENCIES.join('|').replaceAll('.', '\\.')})(?=\\d[\\d.,]*(?:k|m|mn|bn|cr|lakh)?\\b)|(?:PHP|[RNP])(?=\\d{1,3},\\d{3})`,
  numberWords: NUMBER_WORDS,
  goesWithSums,
  slashed: SLASHED,
  alwaysCapitalised: words('i rt'),
  fusedAt: (word) => (word === 'IM' ? 0 : (FUSED.get(word.toLowerCase()) ?? 0)),
  clitics: { whole: `${APOSTROPHE}(?:s|m|d|re|ve|ll)`, overlapping: `n${APOSTROPHE}t` },
  maybeContracted: MAYBE_CONTRACTED,
  isContracted(lower, text, next) {
    const following = lower === 'its' ? AFTER_IT_IS : AFTER_LET_US;
    following.lastIndex = next;
    return following.test(text);
  },
};

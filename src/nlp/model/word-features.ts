import { Kind, type Word } from '../tokens/word.js';
import { hashText } from './hash.js';
import { capitalisedOf, FACT, type Lexicon, rankOf, UNKNOWN, UNRANKED } from './lexicon.js';

// The feature table has four ranges. Model files depend on this layout and on every feature below.
export const OWN_ROWS = 12288;
const RARE_WORD_ROWS = 4096;
const AFFIX_ROWS = 10240;
const CLASS_ROWS = 2048;
export const FEATURE_ROWS = OWN_ROWS + RARE_WORD_ROWS + AFFIX_ROWS + CLASS_ROWS;

const AFFIXES = OWN_ROWS + RARE_WORD_ROWS;
const CLASSES = AFFIXES + AFFIX_ROWS;
const NUMBERED_CLASSES = 256;

/** The row that stands for the empty place beyond a text's ends. */
export const NO_WORD_ROW = CLASSES + NUMBERED_CLASSES - 1;

/** Where the rows for a word's first and last letters start among its rows. */
export const FIRST_AFFIX = 8;

export interface WordFeatures {
  /** Whose vector the word takes. */
  readonly rank: number;
  /** Rows of the feature table. The first is the word's identity. */
  readonly rows: readonly number[];
}

/** Letters and digits by class, with repeats cut to two (digits to four): `McCoy's` is `XxXxx'x`. */
function shapeOf({ text, normal }: Word): string {
  let shape = '';
  let previous = '';
  let repeats = 0;
  const source = text.length === normal.length ? normal : text;
  for (let i = 0; i < source.length && shape.length < 10; i++) {
    const char = source[i];
    const isLetter = char > '\x7f' ? char.toUpperCase() !== char.toLowerCase() : char >= 'a' && char <= 'z';
    const kind = isLetter
      ? char === text[i]
        ? 'x'
        : 'X'
      : char >= '0' && char <= '9'
        ? 'd'
        : char > '\x7f'
          ? '?'
          : char;
    repeats = kind === previous ? repeats + 1 : 0;
    if (repeats < (kind === 'd' ? 4 : 2)) shape += kind;
    previous = kind;
  }
  return shape;
}

/** The entry of a close spelling, for `café`, `Corp.`, `re-enlist`, `#london` or `sooo`. */
function similarEntry(normal: string, lexicon: Lexicon): number {
  if (/^[a-z]*$/.test(normal) && !/(.)\1\1/.test(normal)) return UNKNOWN;
  const plain = normal.normalize('NFD').replace(/[\p{M}.'#@]/gu, '');
  const lastPart = plain.slice(plain.lastIndexOf('-') + 1);
  for (const spelling of [lastPart.replace(/(.)\1{2,}/g, '$1$1'), lastPart.replace(/(.)\1{2,}/g, '$1')]) {
    const entry = spelling ? lexicon.lookUp(spelling) : UNKNOWN;
    if (rankOf(entry) !== UNRANKED) return entry;
  }
  return UNKNOWN;
}

/** Numbers share a form, but for the small ones and the century of a year. */
export function identityForm({ normal, kind }: Word): string {
  if (kind === Kind.Url || kind === Kind.Email || kind === Kind.Mention) return `<${kind}>`;
  if (!/\d/.test(normal) || /^(?:[12]?\d|3[01])$/.test(normal)) return normal;
  const kept = /^(?:1[5-9]|20)\d\ds?$/.test(normal) ? 2 : 0;
  return normal.slice(0, kept) + normal.slice(kept).replace(/\d/g, '0');
}

export function wordFeatures(word: Word, lexicon: Lexicon): WordFeatures {
  const form = identityForm(word);
  const own = lexicon.lookUp(form);
  const entry = own === UNKNOWN && form.length < 40 ? similarEntry(form, lexicon) : own;
  const rank = rankOf(entry);
  const casing = capitalisedOf(entry);
  const rarity = rank === UNRANKED ? 7 : Math.min(6, Math.max(0, 21 - Math.clz32(rank)));
  const affix = (seed: number, start: number, end: number): number =>
    AFFIXES + (hashText(form, seed, Math.max(0, start), Math.min(form.length, end)) % AFFIX_ROWS);
  const { length } = form;
  const rows = [
    rankOf(own) < OWN_ROWS ? rankOf(own) : OWN_ROWS + (hashText(form, 1) % RARE_WORD_ROWS),
    CLASSES + (entry & (FACT.noun | FACT.verb | FACT.adjective | FACT.adverb)),
    CLASSES + 16 + ((entry >> 4) & 15),
    CLASSES + 32 + casing * 5 + word.casing,
    CLASSES + 72 + rarity * 5 + word.casing,
    CLASSES + 112 + word.kind,
    CLASSES + 128 + Math.min(length, 15),
    CLASSES + NUMBERED_CLASSES + (hashText(shapeOf(word)) % (CLASS_ROWS - NUMBERED_CLASSES)),
    affix(2, length - 1, length),
    affix(3, length - 2, length),
    affix(4, length - 3, length),
    affix(5, 0, 1),
    affix(6, 0, 3),
  ];
  if (length > 5) rows.push(affix(7, length - 4, length));
  return { rank, rows };
}

/** What the lexicon contributes, as the first rows of a word that it lacks would have it. */
export function asUnknownWord(word: Word, { rows }: WordFeatures, rareRow: number): WordFeatures {
  const lexical = [
    OWN_ROWS + (rareRow % RARE_WORD_ROWS),
    CLASSES,
    CLASSES + 16,
    CLASSES + 32 + word.casing,
    CLASSES + 107 + word.casing,
  ];
  return { rank: UNRANKED, rows: [...lexical, ...rows.slice(lexical.length)] };
}

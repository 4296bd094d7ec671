import type { TokenRules } from '../language.js';
import { EMAIL, EMOJI, EMOTICON, HASHTAG, HOST_WITH_PATH, MENTION, URL_START, WEB_HOST } from './patterns.js';

// Model files depend on the values of both enums.
export enum Kind {
  Word,
  Number,
  Punctuation,
  Symbol,
  Emoji,
  Url,
  Email,
  Mention,
  Hashtag,
  Invisible,
}

export enum Casing {
  None,
  Lower,
  Title,
  Upper,
  Mixed,
}

/** Bits of the one number a word that hot loops read in place of the word. */
export enum Trait {
  CasingMask = 7,
  EndsSentence = 8,
  /** Capitals that say nothing about how the writer treats names: `I`, handles, addresses. */
  CapitalByHabit = 16,
  HasDigit = 32,
  /** A URL, e-mail address, mention or hashtag. */
  Address = 64,
  /** No letter and no digit. */
  Mark = 128,
  /** A word with its full stop. */
  Abbreviation = 256,
  /** A bracket or a quote. */
  Bracket = 512,
  /** A name from a program: `order_id`, `getUser`. */
  Identifier = 1024,
  /** `XXXX`, in place of something that was taken out. */
  Redaction = 2048,
  NumberWord = 4096,
  GoesWithSums = 8192,
}

/** What is known of one spelling, wherever it occurs. */
export interface Word {
  readonly text: string;
  readonly lower: string;
  /** Lower case with plain quotes and dashes and no invisible marks: the form to look up. */
  readonly normal: string;
  readonly kind: Kind;
  readonly casing: Casing;
}

const whole = (pattern: string): RegExp => new RegExp(`^(?:${pattern})$`, 'u');

const KINDS: readonly (readonly [RegExp, Kind])[] = [
  [/^[\d.,:/-]*\d$/, Kind.Number],
  [/^[\p{C}\uFFFD]+$/u, Kind.Invisible],
  [whole(`${EMOJI}|${EMOTICON}`), Kind.Emoji],
  [/^\p{P}+$/u, Kind.Punctuation],
  [/^[^\p{L}\p{N}]+$/u, Kind.Symbol],
  [whole(`(?:mailto:)?${EMAIL}`), Kind.Email],
  [whole(`(?:${URL_START}|${HOST_WITH_PATH}).+|${WEB_HOST}(?:[/?#:].*)?`), Kind.Url],
  [whole(MENTION), Kind.Mention],
  [whole(HASHTAG), Kind.Hashtag],
];

function casingOf(text: string, lower: string): Casing {
  const upper = text.toUpperCase();
  if (text === lower) return text === upper ? Casing.None : Casing.Lower;
  if (text === upper) return Casing.Upper;
  const rest = text.slice(1);
  return rest === rest.toLowerCase() ? Casing.Title : Casing.Mixed;
}

export function normalForm(lower: string): string {
  if (/^[ -_a-~]*$/.test(lower)) return lower;
  const plain = lower
    .replace(/[‘’‚ʼ´`′]/g, "'")
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[“”„«»]/g, '"')
    .replace(/[‐‑−]/g, '-')
    .replace(/[–—―]/g, '--')
    .replace(/\p{Cf}/gu, '');
  return plain || lower;
}

export function describeWord(text: string): Word {
  const lowered = text.toLowerCase();
  const lower = lowered === text ? text : lowered;
  const kind = /^[A-Za-z]+$/.test(text)
    ? Kind.Word
    : (KINDS.find(([pattern]) => pattern.test(text))?.[1] ?? Kind.Word);
  return { text, lower, normal: normalForm(lower), kind, casing: casingOf(text, lower) };
}

const IDENTIFIER = /[\p{L}\d]_+[\p{L}\d]|^\p{Ll}{2,}\p{Lu}\p{Ll}|^\p{Lu}\p{Ll}{2,}\p{Lu}\p{Ll}/u;

export function traitsOf(word: Word, rules: TokenRules): number {
  const { text, normal, kind, casing } = word;
  const isAddress = kind >= Kind.Url && kind <= Kind.Hashtag;
  const isMark = kind !== Kind.Word && kind !== Kind.Number && !isAddress;
  return (
    casing |
    (isMark && /^[.!?]+$/.test(normal) ? Trait.EndsSentence : 0) |
    (isAddress || rules.alwaysCapitalised.has(normal) ? Trait.CapitalByHabit : 0) |
    (!isAddress && !isMark && /\d/.test(normal) ? Trait.HasDigit : 0) |
    (isAddress ? Trait.Address : 0) |
    (isMark ? Trait.Mark : 0) |
    (kind === Kind.Word && normal.endsWith('.') ? Trait.Abbreviation : 0) |
    (isMark && /^[()[\]{}"']$/.test(normal) ? Trait.Bracket : 0) |
    (kind === Kind.Word && (casing === Casing.Mixed || text.includes('_')) && IDENTIFIER.test(text)
      ? Trait.Identifier
      : 0) |
    (normal[0] === 'x' && /^(?:XX|x{4,}|X{4,})$/.test(text) ? Trait.Redaction : 0) |
    (rules.numberWords.has(normal) ? Trait.NumberWord : 0) |
    (rules.goesWithSums(word) ? Trait.GoesWithSums : 0)
  );
}

import type { TermRules } from '../language.js';
import { Capitalised, capitalisedOf, FACT, type Lexicon, rankOf, UNRANKED } from '../model/lexicon.js';
import { hashAfter, hashBefore, spellingOf, type WordFilter } from './word-filter.js';

export interface Correction {
  readonly word: string;
  readonly edits: number;
  readonly needsContext: boolean;
}

const [A, Z] = [0x61, 0x7a];
const CORRECTABLE = /^(?![ivxl]+$)[\p{L}\p{M}]{3,40}$/u;
const [SHORTEST_IN_CONTEXT, SHORTEST_ALONE, SHORTEST_FOR_TWO_EDITS] = [4, 5, 8];

/** A common misspelling has a rank too, but one this many times its word's, and never among the first. */
const [TIMES_RARER, SURELY_A_WORD] = [3, 15_000];

const NAME = FACT.givenName | FACT.company | FACT.town | FACT.city;

/** One letter left out, added, changed or swapped with the next. The first letter is seldom wrong, and often tells words apart. */
function oneEditFrom(word: string, filter: WordFilter): string[] {
  const edited = [word[1] + word[0] + word.slice(2)];
  let before = word.charCodeAt(0);
  let from = spellingOf(word, 1);
  for (let at = 1; at <= word.length; at++) {
    const after = spellingOf(word, at + 1);
    for (let letter = A; letter <= Z; letter++) {
      const start = hashAfter(before, letter);
      if (filter.mayHave(hashBefore(start, from)))
        edited.push(word.slice(0, at) + String.fromCharCode(letter) + word.slice(at));
      if (filter.mayHave(hashBefore(start, after)))
        edited.push(word.slice(0, at) + String.fromCharCode(letter) + word.slice(at + 1));
    }
    if (at < word.length) edited.push(word.slice(0, at) + word.slice(at + 1));
    if (at + 1 < word.length) edited.push(word.slice(0, at) + word[at + 1] + word[at] + word.slice(at + 2));
    [before, from] = [hashAfter(before, word.charCodeAt(at)), after];
  }
  return edited;
}

function isWithin(edits: number, one: string, other: string): boolean {
  if (one === other) return true;
  if (edits === 0 || Math.abs(one.length - other.length) > edits) return false;
  let at = 0;
  while (one[at] === other[at]) at++;
  const skips = [
    [1, 0],
    [0, 1],
    [1, 1],
  ];
  if (one[at] === other[at + 1] && one[at + 1] === other[at]) skips.push([2, 2]);
  return skips.some(([a, b]) => isWithin(edits - 1, one.slice(at + a), other.slice(at + b)));
}

/** Finds the words of a dictionary that a word may be a misspelling of, in a time that does not depend on their number. */
export class Speller {
  readonly #bySound = new Map<string, string[]>();

  constructor(
    private readonly words: ReadonlyMap<string, unknown>,
    private readonly filter: WordFilter,
    private readonly lexicon: Lexicon,
    private readonly rules: TermRules,
  ) {
    for (const word of words.keys()) {
      if (word.length < SHORTEST_IN_CONTEXT || !CORRECTABLE.test(word)) continue;
      const sound = rules.soundOf(word);
      if (!this.#bySound.get(sound)?.push(word)) this.#bySound.set(sound, [word]);
    }
  }

  /** `stem` is what is corrected: the word as `written`, or its singular. */
  corrections(written: string, stem: string): Correction[] {
    if (!CORRECTABLE.test(stem)) return [];
    const entry = this.lexicon.lookUp(written);
    const isListed = this.rules.isListed(written);
    if (this.#isName(written) || (!isListed && entry & NAME)) return this.#soundingLikeName(stem);
    if (isListed || rankOf(entry) < SURELY_A_WORD) return [];

    const edits = new Map<string, number>();
    for (const word of this.#soundingLike(stem)) {
      if (isWithin(1, stem, word)) edits.set(word, 1);
      else if (word.length >= SHORTEST_FOR_TWO_EDITS && isWithin(2, stem, word)) edits.set(word, 2);
    }
    for (const word of oneEditFrom(stem, this.filter)) if (this.words.has(word)) edits.set(word, 1);
    const isFarCommoner = (word: string): boolean =>
      rankOf(entry) === UNRANKED || rankOf(this.lexicon.lookUp(word)) * TIMES_RARER < rankOf(entry);
    return [...edits]
      .filter(([word]) => word.length >= SHORTEST_IN_CONTEXT && CORRECTABLE.test(word))
      .filter(([word]) => isFarCommoner(word) && !this.rules.areOpposed(stem, word))
      .map(([word, count]) => ({ word, edits: count, needsContext: word.length < SHORTEST_ALONE }));
  }

  /** Many a slip happens to spell someone's name. */
  #soundingLikeName(name: string): Correction[] {
    return this.#soundingLike(name)
      .filter((word) => isWithin(1, name, word) && !this.#isName(word) && this.rules.isListed(word))
      .map((word) => ({ word, edits: 1, needsContext: true }));
  }

  #soundingLike(word: string): readonly string[] {
    return this.#bySound.get(this.rules.soundOf(word)) ?? [];
  }

  #isName(word: string): boolean {
    return capitalisedOf(this.lexicon.lookUp(word)) >= Capitalised.Mostly;
  }
}

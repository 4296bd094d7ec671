import type { TermRules } from '../language.js';
import { Capitalised, capitalisedOf, FACT, type Lexicon } from '../model/lexicon.js';
import { posMask, UNIVERSAL_TAGS } from '../universal-tags.js';
import { Speller } from './speller.js';
import { hashAfter, hashBefore, type Spelling, WordFilter } from './word-filter.js';

/** A piece of the dictionary that a piece of a text may stand for. */
export interface Reading {
  readonly pieceId: number;
  /** 0 as written, 1 for a variant, and `EDIT` for each slip of spelling. */
  readonly cost: number;
  /** The parts of speech, as a bit mask, with which the text's word can be read so. */
  readonly pos: number;
  /** Too unsure by itself: another word of the term must bear it out. */
  readonly needsContext: boolean;
}

/** Two pieces of the dictionary that a text has as one word. */
export interface Split {
  readonly firstId: number;
  readonly secondId: number;
  /** With a space between them they are other words, so the term must have a hyphen. */
  readonly needsHyphen: boolean;
  readonly cost: number;
}

export interface Stem extends Spelling {
  readonly text: string;
}

export const EDIT = 1000;

const [ANY, VERB, GRADED] = [posMask(UNIVERSAL_TAGS), posMask(['VERB']), posMask(['ADJ', 'ADV'])];

const LONGEST_HALF = 30;

export const isLetters = (piece: string): boolean => /^\p{L}/u.test(piece);

/** Whether a space after this word makes another phrase than none does, as in `a part` and `no table`. */
export const standsApart = (piece: string, lexicon: Lexicon): boolean =>
  piece.length <= 3 && (lexicon.lookUp(piece) & FACT.stopWord) !== 0;

function addTo(index: Map<string, number[]>, key: string, id: number): void {
  if (!index.get(key)?.push(id)) index.set(key, [id]);
}

/** Relates the words of texts to those of a dictionary: by inflection, and if asked by spelling. */
export class Readings {
  /** The ids of the dictionary's pieces, under each piece and under its singular. */
  readonly #asNoun = new Map<string, number[]>();
  /** Those of inflected verbs, under their infinitive. */
  readonly #asVerb = new Map<string, number[]>();
  /** The same for those that are nouns too. `met` is no mention of a `meeting`. */
  readonly #asVerbOrNoun = new Map<string, number[]>();
  readonly #filter = new WordFilter();
  readonly #speller?: Speller;

  constructor(
    private readonly pieceIds: ReadonlyMap<string, number>,
    private readonly lexicon: Lexicon,
    private readonly rules: TermRules,
    correctsSpelling: boolean,
  ) {
    for (const [piece, id] of pieceIds) {
      addTo(this.#asNoun, piece, id);
      if (!isLetters(piece)) continue;
      const [singular, infinitive] = [this.singularOf(piece), rules.infinitiveOf(piece)];
      if (singular !== piece) addTo(this.#asNoun, singular, id);
      const isNoun = singular !== piece || lexicon.lookUp(piece) & FACT.noun;
      if (infinitive !== piece) addTo(isNoun ? this.#asVerbOrNoun : this.#asVerb, infinitive, id);
    }
    for (const word of this.#asNoun.keys()) this.#filter.add(word);
    if (correctsSpelling) this.#speller = new Speller(this.#asNoun, this.#filter, lexicon, rules);
  }

  /** Not of a word such as `its`, nor of a name such as `Andrews`. */
  singularOf(piece: string): string {
    const singular = this.rules.singularOf(piece);
    if (singular === piece) return piece;
    const entry = this.lexicon.lookUp(piece);
    const isName =
      capitalisedOf(entry) >= Capitalised.Mostly &&
      ((entry | this.lexicon.lookUp(singular)) & FACT.givenName) !== 0;
    return entry & FACT.stopWord || isName ? piece : singular;
  }

  /** `inCapitals` keeps an acronym such as `AIDS` from being a plural. */
  of(piece: string, inCapitals: boolean): Reading[] {
    const found = new Map<number, Reading>();
    const add = (ids: readonly number[] = [], cost: number, limits: Partial<Reading> = {}): void => {
      for (const pieceId of ids)
        if (!found.has(pieceId))
          found.set(pieceId, { pieceId, cost, pos: ANY, needsContext: false, ...limits });
    };
    const idsOf = (word: string): number[] | undefined =>
      this.pieceIds.has(word) ? [this.pieceIds.get(word)!] : undefined;
    add(idsOf(piece), 0);
    const isAcronym = inCapitals && capitalisedOf(this.lexicon.lookUp(piece)) === Capitalised.Throughout;
    if (!isLetters(piece) || isAcronym) return [...found.values()];

    const stems = [...new Set([piece, this.singularOf(piece)])];
    for (const stem of stems) add(this.#asNoun.get(stem), 1);
    const infinitive = this.rules.infinitiveOf(piece);
    add(idsOf(infinitive), 2, { pos: VERB });
    add(this.#asVerb.get(infinitive), 3, { pos: VERB });
    add(this.#asVerbOrNoun.get(infinitive), 3, { pos: VERB, needsContext: true });
    add(idsOf(this.rules.positiveOf(piece)), 2, { pos: GRADED });
    for (const stem of stems.some((one) => this.#asNoun.has(one)) ? [] : stems) {
      for (const { word, edits, needsContext } of this.#speller?.corrections(piece, stem) ?? []) {
        const cost = edits * EDIT + 2 * Number(stem !== piece);
        add(idsOf(word), cost, { needsContext });
        add(this.#asNoun.get(word), cost + 1, { needsContext });
      }
    }
    return [...found.values()];
  }

  /** The pieces that two words spell when they are written as one. */
  ofJoined(first: Stem, second: Stem): readonly number[] | undefined {
    return this.#filter.mayHave(hashBefore(first.hash, second))
      ? this.#asNoun.get(first.text + second.text)
      : undefined;
  }

  splitsOf({ text }: Stem, cost: number): Split[] {
    const splits: Split[] = [];
    for (let at = 1, hash = 0; at < Math.min(text.length, LONGEST_HALF); at++) {
      hash = hashAfter(hash, text.charCodeAt(at - 1));
      const firstId = this.#filter.mayHave(hash) ? this.pieceIds.get(text.slice(0, at)) : undefined;
      if (firstId === undefined) continue;
      for (const secondId of this.#asNoun.get(text.slice(at)) ?? [])
        splits.push({ firstId, secondId, needsHyphen: standsApart(text.slice(0, at), this.lexicon), cost });
    }
    return splits;
  }
}

import { hashText } from './hash.js';

export const VECTOR_WIDTH = 100;

/** A vector is stored at four bits a dimension, in steps that suit a unit normal distribution. */
export const VECTOR_BYTES = VECTOR_WIDTH / 2;
export const VECTOR_STEP = 0.335;

/** An entry is one integer: these facts in its low bits, and the word's rank above them. */
export const FACT = {
  noun: 1 << 0,
  verb: 1 << 1,
  adjective: 1 << 2,
  adverb: 1 << 3,
  givenName: 1 << 4,
  company: 1 << 5,
  town: 1 << 6,
  /** Every city is a town too, which leaves this bit alone to mean `BRAND`. */
  city: 1 << 7,
  stopWord: 1 << 11,
} as const;

/** A brand that is no town's name. */
export const BRAND = FACT.city;

/** Three bits say how the word is usually capitalised inside a sentence. */
export const CASING_SHIFT = 8;
export const RANK_SHIFT = 12;

/** The rank of a word too rare to have a vector. */
export const UNRANKED = (1 << 19) - 1;

/** The entry of a word that the lexicon lacks. */
export const UNKNOWN = UNRANKED << RANK_SHIFT;

/** What is known of a language's words from outside the labelled data, by normal form. */
export class Lexicon {
  /** For each value of a hash's top 16 bits, the first key that has it or a higher one. */
  readonly #starts = new Uint32Array((1 << 16) + 1);

  constructor(
    /** The words' hashes, ascending. */
    readonly keys: Uint32Array,
    readonly entries: Int32Array,
    /** By rank, commonest word first. */
    readonly vectors: Uint8Array,
  ) {
    for (let i = 0; i < keys.length; i++) this.#starts[(keys[i] >>> 16) + 1]++;
    for (let top = 1; top < this.#starts.length; top++) this.#starts[top] += this.#starts[top - 1];
  }

  lookUp(normal: string): number {
    const { keys } = this;
    const key = hashText(normal);
    for (let i = this.#starts[key >>> 16], end = this.#starts[(key >>> 16) + 1]; i < end; i++)
      if (keys[i] === key) return this.entries[i];
    return UNKNOWN;
  }

  /** Writes the vector of the word with this rank, or zeros if it has none. */
  readVector(rank: number, target: Float32Array, at: number): void {
    if (rank === UNRANKED) {
      target.fill(0, at, at + VECTOR_WIDTH);
      return;
    }
    for (let i = rank * VECTOR_BYTES, end = i + VECTOR_BYTES; i < end; i++) {
      const pair = this.vectors[i];
      target[at++] = ((pair & 15) - 7.5) * VECTOR_STEP;
      target[at++] = ((pair >> 4) - 7.5) * VECTOR_STEP;
    }
  }
}

export function rankOf(entry: number): number {
  return entry >> RANK_SHIFT;
}

/** How often a word has a capital inside a sentence. Model files depend on these values. */
export enum Capitalised {
  Unknown,
  Rarely,
  Seldom,
  Sometimes,
  Often,
  Mostly,
  Always,
  /** As an acronym has. */
  Throughout,
}

export function capitalisedOf(entry: number): Capitalised {
  return (entry >> CASING_SHIFT) & 7;
}

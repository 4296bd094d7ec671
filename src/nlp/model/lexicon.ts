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
  /** Every city is a town too, which leaves this bit alone to mean a brand. */
  city: 1 << 7,
  stopWord: 1 << 11,
} as const;

/** Three bits say how the word is usually capitalised inside a sentence. */
export const CASING_SHIFT = 8;
export const RANK_SHIFT = 12;

/** The rank of a word too rare to have a vector. */
export const UNRANKED = (1 << 19) - 1;

/** The entry of a word that the lexicon lacks. */
export const UNKNOWN = UNRANKED << RANK_SHIFT;

/** What is known of a language's words from outside the labelled data, by normal form. */
export class Lexicon {
  constructor(
    /** The words' hashes, ascending. */
    readonly keys: Uint32Array,
    readonly entries: Int32Array,
    /** By rank, commonest word first. */
    readonly vectors: Uint8Array,
  ) {}

  lookUp(normal: string): number {
    const { keys } = this;
    const key = hashText(normal);
    let low = 0;
    let high = keys.length;
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (keys[middle] < key) low = middle + 1;
      else high = middle;
    }
    return low < keys.length && keys[low] === key ? this.entries[low] : UNKNOWN;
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

/** 0 for too little evidence, 1 to 6 for ever more often capitalised inside a sentence, 7 for acronyms. */
export function casingClassOf(entry: number): number {
  return (entry >> CASING_SHIFT) & 7;
}

const BASE = 0x01000193;
const BITS = 23;

/** A hash of some letters, from which that of any joining of them follows without a string being made. */
export interface Spelling {
  readonly hash: number;
  /** What the hash of letters before these is multiplied by. */
  readonly shift: number;
}

export const hashAfter = (hash: number, code: number): number => (Math.imul(hash, BASE) + code) | 0;
export const hashBefore = (hash: number, rest: Spelling): number =>
  (Math.imul(hash, rest.shift) + rest.hash) | 0;

export function spellingOf(word: string, from = 0): Spelling {
  let [hash, shift] = [0, 1];
  for (let at = from; at < word.length; at++) {
    hash = hashAfter(hash, word.charCodeAt(at));
    shift = Math.imul(shift, BASE);
  }
  return { hash, shift };
}

const bitOf = (hash: number): number => Math.imul(hash, 0x9e3779b1) >>> (32 - BITS);

/** Rules out nearly every word that is not one of a set, at the same small cost however many are. */
export class WordFilter {
  readonly #bits = new Uint8Array(1 << (BITS - 3));

  add(word: string): void {
    const bit = bitOf(spellingOf(word).hash);
    this.#bits[bit >> 3] |= 1 << (bit & 7);
  }

  mayHave(hash: number): boolean {
    const bit = bitOf(hash);
    return (this.#bits[bit >> 3] & (1 << (bit & 7))) !== 0;
  }
}

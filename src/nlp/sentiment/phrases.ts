import { hashText } from '../model/hash.js';
import { identityForm } from '../model/word-features.js';
import type { Word } from '../tokens/word.js';

// Model files depend on these hashes.
const PHRASE_BITS = 19;
export const PHRASES = 1 << PHRASE_BITS;

/** What stands for the word before a passage's first, and before one that is looked up alone. */
export const [TEXT_START, ALONE] = [1, 0];

export const hashOfWord = (word: Word): number => hashText(identityForm(word)) | 0;

/** The row of two words, by their hashes, in the table of phrases. */
export function phraseOf(first: number, second: number): number {
  return Math.imul(Math.imul(first, 0x01000193) ^ second, 0x9e3779b1) >>> (32 - PHRASE_BITS);
}

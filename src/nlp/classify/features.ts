// What a classifier looks for in a text, each as a key. Model files depend on these values.
import { hashText } from '../model/hash.js';

export const KEY_BITS = 24;

/** Stands before a text's first word and after its last. */
export const EDGE = 0;

const SPELLED_CHARACTERS = 100;
const keyOf = (hash: number): number => hash >>> (32 - KEY_BITS);

export const wordKey = (normal: string): number => keyOf(hashText(normal));

export function pairKey(first: number, second: number): number {
  const mixed = Math.imul(Math.imul(first + 1, 0x9e3779b1) ^ second, 0x85ebca6b);
  return keyOf(Math.imul(mixed ^ (mixed >>> 15), 0xc2b2ae35));
}

/** The word's runs of three and four characters, which its misspellings and inflections mostly share. */
export function spellingKeys(normal: string): number[] {
  const marked = ` ${normal.slice(0, SPELLED_CHARACTERS)} `;
  const keys: number[] = [];
  for (let length = 3; length <= 4 && length < marked.length; length++)
    for (let at = 0; at + length <= marked.length; at++)
      keys.push(keyOf(hashText(marked, 1, at, at + length)));
  return keys;
}

import type { TokenRules } from '../language.js';
import { grown } from '../typed-arrays.js';
import { describeWord, traitsOf, type Word } from './word.js';

/** A copy that does not keep the whole text alive, as a slice of 13 characters or more would. */
function detached(slice: string): string {
  return slice.length < 13 ? slice : Buffer.from(slice, 'utf16le').toString('utf16le');
}

/**
 * The spellings met so far, numbered from 1. It is only a cache: an id says when a spelling was first
 * met, so no result may depend on it. Caches by id must start afresh when `generation` changes.
 */
export class Vocabulary {
  words: Word[] = [describeWord('')];
  /** The `text` and the `lower` of each of `words`. */
  texts = [''];
  lowers = [''];
  traits = new Uint16Array(4096);
  lengths = new Uint16Array(4096);
  generation = 0;
  /** The length of all spellings together. */
  characters = 0;
  #ids = new Map<string, number>();

  /** The spellings that may be contracted always have the first ids. */
  constructor(private readonly rules: TokenRules) {
    for (const spelling of rules.maybeContracted) this.idOf(spelling);
  }

  idOf(spelling: string): number {
    const known = this.#ids.get(spelling);
    if (known !== undefined) return known;
    const word = describeWord(detached(spelling));
    const id = this.words.push(word) - 1;
    this.texts.push(word.text);
    this.lowers.push(word.lower);
    this.#ids.set(word.text, id);
    if (id === this.traits.length) {
      this.traits = grown(this.traits, id + 1);
      this.lengths = grown(this.lengths, id + 1);
    }
    this.traits[id] = traitsOf(word, this.rules);
    this.lengths[id] = spelling.length;
    this.characters += spelling.length;
    return id;
  }

  clear(): void {
    this.words = this.words.slice(0, 1);
    this.texts = [''];
    this.lowers = [''];
    this.#ids = new Map();
    this.characters = 0;
    this.generation++;
    for (const spelling of this.rules.maybeContracted) this.idOf(spelling);
  }
}

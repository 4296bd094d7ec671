import { EDGE, KEY_BITS, pairKey, spellingKeys, wordKey } from '../../nlp/classify/features.js';
import type { Tokenizer } from '../../nlp/tokens/tokenizer.js';

/** Bounds the memory of training and the size of the model. */
const MOST_FEATURES = 100_000;

const HIGHEST_COUNT = 1000;

/** Counts in how many texts each feature is, in memory that does not grow with them. */
export class Census {
  readonly #counts = new Uint32Array(2 ** KEY_BITS);
  readonly #lastText = new Uint32Array(2 ** KEY_BITS);
  #texts = 0;
  /** By word id: the word's own key, then those of its spelling. */
  #keysOf: (number[] | undefined)[] = [];
  #generation = 0;

  add({ ids, count, vocabulary }: Tokenizer): void {
    if (this.#generation !== vocabulary.generation)
      [this.#generation, this.#keysOf] = [vocabulary.generation, []];
    this.#texts++;
    let previous = EDGE;
    for (let token = 0; token < count; token++) {
      const { normal } = vocabulary.words[ids[token]];
      const keys = (this.#keysOf[ids[token]] ??= [wordKey(normal), ...spellingKeys(normal)]);
      if (this.#lastText[keys[0]] !== this.#texts) for (const key of keys) this.#count(key);
      this.#count(pairKey(previous, keys[0]));
      previous = keys[0];
    }
    this.#count(pairKey(previous, EDGE));
  }

  /** Of equally common features it takes all or none. */
  commonestKeys(): Uint32Array {
    const counts = this.#counts;
    const withCount = new Uint32Array(HIGHEST_COUNT + 1);
    for (let key = 0; key < counts.length; key++)
      if (counts[key] > 0) withCount[Math.min(counts[key], HIGHEST_COUNT)]++;
    let least = HIGHEST_COUNT;
    for (let kept = withCount[least]; least > 1 && kept + withCount[least - 1] <= MOST_FEATURES;)
      kept += withCount[--least];
    const keys: number[] = [];
    for (let key = 0; key < counts.length; key++) if (counts[key] >= least) keys.push(key);
    return Uint32Array.from(keys);
  }

  #count(key: number): void {
    if (this.#lastText[key] !== this.#texts) this.#counts[key]++;
    this.#lastText[key] = this.#texts;
  }
}

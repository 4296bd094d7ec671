import { Arena } from '../model/kernels.js';
import type { Lexicon } from '../model/lexicon.js';
import { passageEnd } from '../passages.js';
import type { Tokenizer } from '../tokens/tokenizer.js';
import { ALONE, phraseOf, TEXT_START } from './phrases.js';
import { GATES, type SentimentPart, UNITS } from './weights.js';
import { WordGates } from './word-gates.js';

/** The most tokens that are read as one opinion, in training too. */
export const LONGEST_OPINION = 128;

/** In a long text a passage without any opinion counts this much, beside 1 more for one that is all opinion. */
const PLAIN_WEIGHT = 0.2;

const POOLED = 2 * 2 * UNITS;

/** A memory reads each passage in both directions, and a table of words and pairs of words adds its vote. */
export class SentimentScorer {
  readonly #arena: Arena;
  readonly #words: WordGates;
  readonly #recurrent: Int16Array;
  readonly #slots: Int32Array;
  readonly #pooled: Float32Array;

  constructor(
    private readonly part: SentimentPart,
    lexicon: Lexicon,
    private readonly tokens: Tokenizer,
  ) {
    const bytes = Object.values(part.arrays).reduce(
      (sum, { byteLength }) => sum + byteLength,
      WordGates.BYTES,
    );
    const arena = (this.#arena = new Arena(bytes));
    this.#words = new WordGates(arena, part.arrays, lexicon);
    this.#recurrent = arena.copyOf(Int16Array, part.arrays.recurrent);
    this.#slots = arena.allocate(Int32Array, LONGEST_OPINION);
    this.#pooled = arena.allocate(Float32Array, POOLED);
  }

  /** The chance that the text is positive, less the chance that it is negative; 0 for one without tokens. */
  score(): number {
    let [total, weights] = [0, 0];
    for (let first = 0, end; first < this.tokens.count; first = end) {
      end = passageEnd(this.tokens, first, LONGEST_OPINION);
      const { negative, positive } = this.#chances(first, end);
      const weight = (end - first) * (PLAIN_WEIGHT + negative + positive);
      total += weight * (positive - negative);
      weights += weight;
    }
    return weights && total / weights;
  }

  #chances(first: number, end: number): { negative: number; positive: number } {
    const { output, phrases } = this.part.arrays;
    const { hashes } = this.#words;
    const [slots, pooled, count] = [this.#slots, this.#pooled, end - first];
    this.#words.place(this.tokens, first, end, slots);
    this.#read(0, count);
    this.#read(1, count);
    let [negative, positive] = [0, 0];
    for (let i = 0, before = TEXT_START; i < count; before = hashes[slots[i++]]) {
      const word = 2 * phraseOf(ALONE, hashes[slots[i]]);
      const pair = 2 * phraseOf(before, hashes[slots[i]]);
      negative += phrases[word] + phrases[pair];
      positive += phrases[word + 1] + phrases[pair + 1];
    }
    const scale = this.part.settings.phraseScale / Math.sqrt(2 * count);
    negative = scale * negative + output[2 * POOLED];
    positive = scale * positive + output[2 * POOLED + 1];
    for (let unit = 0; unit < POOLED; unit++) {
      negative += pooled[unit] * output[2 * unit];
      positive += pooled[unit] * output[2 * unit + 1];
    }
    const [against, inFavour] = [Math.exp(negative), Math.exp(positive)];
    return { negative: against / (1 + against + inFavour), positive: inFavour / (1 + against + inFavour) };
  }

  #read(backwards: 0 | 1, count: number): void {
    this.#arena.kernels.readSequence(
      this.#words.cache.byteOffset + backwards * GATES, 2 * GATES,
      this.#slots.byteOffset + backwards * 4 * (count - 1), backwards ? -1 : 1, count,
      this.#recurrent.byteOffset + backwards * this.#recurrent.length,
      this.#pooled.byteOffset + backwards * 2 * POOLED,
    ); // prettier-ignore
  }
}

import { TextEncoder, WeightedList } from '../../nlp/classify/encoder.js';
import type { KnownFeatures } from '../../nlp/classify/feature-index.js';
import { MEANING_WIDTH, Meanings, type MeaningsPart } from '../../nlp/classify/meanings.js';
import type { Arena } from '../../nlp/model/kernels.js';
import type { Tokenizer } from '../../nlp/tokens/tokenizer.js';

interface SpelledWord {
  readonly rows: readonly number[];
  readonly weights: readonly number[];
  readonly pieces: readonly number[];
}

/** A text as the rows of all its features, each once, and its meaning. The next text overwrites them. */
export class TextRows {
  static readonly bytesFor = (known: KnownFeatures, meanings: MeaningsPart): number =>
    8 * known.keys.length + Meanings.bytesFor(meanings);

  count = 0;
  readonly rows: Int32Array;
  readonly weights: Float32Array;
  readonly meaning: Float32Array;
  readonly #encoder: TextEncoder;
  readonly #meanings: Meanings;
  /** By row; 0 between texts. */
  readonly #sums: Float32Array;
  readonly #listed = new WeightedList();
  #words: (SpelledWord | undefined)[] = [];
  #generation = 0;

  constructor(arena: Arena, known: KnownFeatures, meanings: MeaningsPart, tokens: Tokenizer) {
    this.rows = arena.allocate(Int32Array, known.keys.length);
    this.weights = arena.allocate(Float32Array, known.keys.length);
    this.meaning = arena.allocate(Float32Array, MEANING_WIDTH);
    this.#encoder = new TextEncoder(known, tokens);
    this.#meanings = new Meanings(arena, meanings);
    this.#sums = new Float32Array(known.keys.length);
  }

  encode(isHidden?: () => boolean): void {
    const encoder = this.#encoder;
    encoder.encode(isHidden);
    const { pairs, words, wordScale, normals, generation } = encoder;
    if (this.#generation !== generation) [this.#generation, this.#words] = [generation, []];
    while (this.#words.length < normals.length) this.#words.push(undefined);
    this.count = 0;
    this.meaning.fill(0);
    for (let at = 0; at < pairs.count; at++) this.#add(pairs.items[at], pairs.weights[at]);
    for (let at = 0; at < words.count; at++) {
      const { rows, weights, pieces } = (this.#words[words.items[at]] ??= this.#spell(
        normals[words.items[at]],
      ));
      for (let part = 0; part < rows.length; part++)
        this.#add(rows[part], wordScale * words.weights[at] * weights[part]);
      for (const piece of pieces) this.#meanings.add(piece, words.weights[at], this.meaning);
    }
    encoder.scaleMeaning(this.meaning);
    for (let at = 0; at < this.count; at++) {
      this.weights[at] = this.#sums[this.rows[at]];
      this.#sums[this.rows[at]] = 0;
    }
  }

  #add(row: number, weight: number): void {
    if (this.#sums[row] === 0) this.rows[this.count++] = row;
    this.#sums[row] += weight;
  }

  #spell(normal: string): SpelledWord {
    const listed = this.#listed;
    this.#encoder.featuresOf(normal, listed);
    return {
      rows: [...listed.items.subarray(0, listed.count)],
      weights: [...listed.weights.subarray(0, listed.count)],
      pieces: this.#meanings.piecesOf(normal),
    };
  }
}

import type { Prediction } from '../analysis.js';
import { Arena, LIST_BYTES } from '../model/kernels.js';
import type { Tokenizer } from '../tokens/tokenizer.js';
import { likeliest } from './chances.js';
import { TextEncoder } from './encoder.js';
import { MEANING_WIDTH, type MeaningsPart } from './meanings.js';
import { type ClassifierPart, HIDDEN_UNITS, MEANING_UNITS, evidenceWidth } from './weights.js';
import { WordRows } from './word-rows.js';

/** Gives a whole text one of a user's labels. */
export class Classifier {
  readonly #arena: Arena;
  readonly #encoder: TextEncoder;
  readonly #features: number;
  readonly #words: WordRows;
  readonly #meaning: Float32Array;
  readonly #meaningWeights: Float32Array;
  readonly #outputWeights: Float32Array;
  readonly #meaningUnits: Uint8Array;
  readonly #activeUnits: Uint8Array;
  readonly #hidden: Float32Array;
  readonly #evidence: Float32Array;

  constructor(
    private readonly part: ClassifierPart,
    meanings: MeaningsPart,
    private readonly tokens: Tokenizer,
  ) {
    const { features, meaning, output } = part.arrays;
    const bytes = features.length + meaning.byteLength + output.byteLength;
    const arena = (this.#arena = new Arena(bytes + WordRows.bytesFor(meanings)));
    this.#encoder = new TextEncoder(part.arrays, tokens);
    this.#features = arena.copyOf(Int8Array, features).byteOffset;
    this.#words = new WordRows(arena, this.#encoder, this.#features, part.arrays.featureScales, meanings);
    this.#meaning = arena.allocate(Float32Array, MEANING_WIDTH);
    this.#meaningWeights = arena.copyOf(Float32Array, meaning);
    this.#outputWeights = arena.copyOf(Float32Array, output);
    this.#meaningUnits = arena.copyOf(Uint8Array, MEANING_UNITS);
    this.#activeUnits = arena.allocate(Uint8Array, LIST_BYTES);
    this.#hidden = arena.allocate(Float32Array, HIDDEN_UNITS);
    this.#evidence = arena.allocate(Float32Array, evidenceWidth(part.settings.labels.length));
  }

  /** For the text that the tokenizer has just read. A blank one gets the commonest label, and its share as the score. */
  predict(): Prediction {
    const { settings, arrays } = this.part;
    this.#evidence.fill(0);
    if (this.tokens.count > 0) this.#addEvidence();
    return likeliest(this.#evidence, arrays.shares, settings);
  }

  #addEvidence(): void {
    const { kernels } = this.#arena;
    const { biases, featureScales } = this.part.arrays;
    const encoder = this.#encoder;
    const { pairs } = encoder;
    const [hidden, active, meaning] = [this.#hidden.byteOffset, this.#activeUnits.byteOffset, this.#meaning];
    encoder.encode();
    this.#hidden.set(biases);
    for (let at = 0; at < pairs.count; at++) {
      const row = pairs.items[at];
      kernels.addByteRow(
        hidden,
        this.#features + row * HIDDEN_UNITS,
        pairs.weights[at] * featureScales[row],
        HIDDEN_UNITS,
      );
    }
    this.#words.addTo(hidden, meaning.fill(0).byteOffset);
    encoder.scaleMeaning(meaning);
    kernels.multiplyAdd(
      meaning.byteOffset, this.#meaningUnits.byteOffset, 1, MEANING_WIDTH,
      this.#meaningWeights.byteOffset, hidden, HIDDEN_UNITS,
    ); // prettier-ignore
    kernels.listActive(hidden, 1, HIDDEN_UNITS, active, 0);
    kernels.multiplyAdd(
      hidden, active, 1, HIDDEN_UNITS,
      this.#outputWeights.byteOffset, this.#evidence.byteOffset, this.#evidence.length,
    ); // prettier-ignore
  }
}

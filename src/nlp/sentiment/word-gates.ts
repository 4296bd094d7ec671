import { type Arena, LIST_BYTES } from '../model/kernels.js';
import { type Lexicon, VECTOR_WIDTH } from '../model/lexicon.js';
import { wordFeatures } from '../model/word-features.js';
import type { Tokenizer } from '../tokens/tokenizer.js';
import type { Word } from '../tokens/word.js';
import { grown } from '../typed-arrays.js';
import { hashOfWord } from './phrases.js';
import { EMBEDDING, FEATURE_WIDTH, GATES, type SentimentPart } from './weights.js';

/** Words whose gates are kept, at half a kilobyte each. When they run out, all are forgotten. */
const SLOTS = 1 << 16;
const GATE_SCALE = 1024;
const INPUTS = VECTOR_WIDTH + FEATURE_WIDTH + 1;

/** Works out once for each word what it adds to the memory's gates. */
export class WordGates {
  static readonly BYTES = 2 * SLOTS * GATES;
  readonly cache: Int16Array;
  /** By slot, for looking up phrases. */
  readonly hashes = new Int32Array(SLOTS);
  readonly #features: Int8Array;
  readonly #embeddingWeights: Float32Array;
  readonly #gateWeights: Float32Array;
  readonly #inputs: Float32Array;
  readonly #everyInput: Uint8Array;
  readonly #embedding: Float32Array;
  readonly #activeUnits: Uint8Array;
  readonly #gates: Float32Array;
  /** By word id; 0 for a word without a slot. */
  #slotOf = new Int32Array(4096);
  #lastSlot = 0;
  #generation = 0;

  constructor(
    private readonly arena: Arena,
    private readonly arrays: SentimentPart['arrays'],
    private readonly lexicon: Lexicon,
  ) {
    this.cache = arena.allocate(Int16Array, SLOTS * GATES);
    this.#features = arena.copyOf(Int8Array, arrays.features);
    this.#embeddingWeights = arena.copyOf(Float32Array, arrays.embedding);
    this.#gateWeights = arena.copyOf(Float32Array, arrays.input);
    this.#inputs = arena.allocate(Float32Array, INPUTS);
    this.#everyInput = arena.copyOf(Uint8Array, [INPUTS, ...Array(INPUTS).keys()]);
    this.#embedding = arena.allocate(Float32Array, EMBEDDING);
    this.#activeUnits = arena.allocate(Uint8Array, LIST_BYTES);
    this.#gates = arena.allocate(Float32Array, GATES);
  }

  /** Writes the slots of the tokens from `first` to `end`. They hold until the next call. */
  place({ ids, vocabulary }: Tokenizer, first: number, end: number, slots: Int32Array): void {
    const slotOf = (this.#slotOf = grown(this.#slotOf, vocabulary.words.length));
    if (this.#generation !== vocabulary.generation || this.#lastSlot + end - first >= SLOTS) {
      this.#generation = vocabulary.generation;
      this.#lastSlot = 0;
      slotOf.fill(0);
    }
    for (let i = first; i < end; i++)
      slots[i - first] = slotOf[ids[i]] ||= this.#admit(vocabulary.words[ids[i]]);
  }

  #admit(word: Word): number {
    const { kernels } = this.arena;
    const slot = ++this.#lastSlot;
    const { rank, rows } = wordFeatures(word, this.lexicon);
    const inputs = this.#inputs.fill(0).fill(1, -1);
    const embedding = this.#embedding.fill(0).byteOffset;
    const [active, gates] = [this.#activeUnits.byteOffset, this.#gates.byteOffset];
    this.lexicon.readVector(rank, inputs, 0);
    for (const row of rows) {
      const bytes = this.#features.byteOffset + row * FEATURE_WIDTH;
      kernels.addByteRow(
        inputs.byteOffset + 4 * VECTOR_WIDTH,
        bytes,
        this.arrays.featureScales[row],
        FEATURE_WIDTH,
      );
    }
    kernels.multiplyAdd(
      inputs.byteOffset,
      this.#everyInput.byteOffset,
      1,
      INPUTS,
      this.#embeddingWeights.byteOffset,
      embedding,
      EMBEDDING,
    );
    kernels.listActive(embedding, 1, EMBEDDING, active, 0);
    this.#gates.set(this.#gateWeights.subarray(-GATES));
    kernels.multiplyAdd(embedding, active, 1, EMBEDDING, this.#gateWeights.byteOffset, gates, GATES);
    kernels.storeFixedPoint(this.cache.byteOffset + 2 * slot * GATES, gates, GATES, GATE_SCALE);
    this.hashes[slot] = hashOfWord(word);
    return slot;
  }
}

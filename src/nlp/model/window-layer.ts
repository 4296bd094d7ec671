import { Arena, type Kernels, LIST_BYTES } from './kernels.js';
import { VECTOR_WIDTH } from './lexicon.js';
import { type NetworkShape, PADDING, type WeightLayout, weightLayout, WINDOW } from './shape.js';

/** A token's state is int16, in units of 1/STATE_SCALE. */
export const STATE_SCALE = 1024;

export interface Capacity {
  readonly tokens: number;
  /** Words embedded in one call. */
  readonly newWords: number;
  /** Words whose window rows are kept. */
  readonly slots: number;
  /** Memory for the caller's own use. */
  readonly extraBytes: number;
}

/**
 * The first layer, shared by training and tagging. A word's embedding is turned once into its
 * contribution to each place of a five-word window, and kept in a slot. A token's first state is then
 * only a sum of rows.
 */
export class WindowLayer {
  readonly arena: Arena;
  readonly kernels: Kernels;
  readonly layout: WeightLayout;
  /** All dense weights, those of the later layers too. */
  readonly weights: Float32Array;
  /** Inputs of `embedWords`, a row a word: its vector, and the sum of its feature rows. */
  readonly vectors: Float32Array;
  readonly embeddings: Float32Array;
  readonly vectorLists: Uint8Array;
  readonly embeddingLists: Uint8Array;
  /** Inputs of `sumWindows`: each token's slot and its two context rows. */
  readonly slots: Int32Array;
  readonly contextIds: Uint8Array;
  readonly #windows: Float32Array;
  readonly #context: Int16Array;
  readonly #cache: Int16Array;

  constructor(
    readonly shape: NetworkShape,
    { tokens, newWords, slots, extraBytes }: Capacity,
  ) {
    const { embedding, state } = shape;
    const layout = (this.layout = weightLayout(shape));
    const perWord = 4 * (VECTOR_WIDTH + embedding + WINDOW * state) + 2 * LIST_BYTES;
    const bytes = 4 * layout.length + newWords * perWord + 6 * tokens + slots * WINDOW * state * 2;
    const arena = (this.arena = new Arena(bytes + extraBytes));
    this.kernels = arena.kernels;
    this.weights = arena.allocate(Float32Array, layout.length);
    this.vectors = arena.allocate(Float32Array, newWords * VECTOR_WIDTH);
    this.embeddings = arena.allocate(Float32Array, newWords * embedding);
    this.vectorLists = arena.allocate(Uint8Array, newWords * LIST_BYTES);
    this.embeddingLists = arena.allocate(Uint8Array, newWords * LIST_BYTES);
    this.#windows = arena.allocate(Float32Array, newWords * WINDOW * state);
    this.slots = arena.allocate(Int32Array, tokens + PADDING, PADDING);
    this.contextIds = arena.allocate(Uint8Array, tokens * 2);
    this.#context = arena.allocate(Int16Array, layout.mixing[0] - layout.context);
    this.#cache = arena.allocate(Int16Array, slots * WINDOW * state);
    const everyUnit = [VECTOR_WIDTH, ...Array(VECTOR_WIDTH).keys()];
    for (let word = 0; word < newWords; word++) this.vectorLists.set(everyUnit, word * LIST_BYTES);
  }

  /** Must follow any change to `weights`. */
  weightsChanged(): void {
    this.kernels.storeFixedPoint(
      this.#context.byteOffset,
      this.weightsAt(this.layout.context),
      this.#context.length,
      STATE_SCALE,
    );
  }

  /** The pointer to a place in the dense weights. */
  weightsAt(index: number): number {
    return this.weights.byteOffset + 4 * index;
  }

  /** Fills `count` slots, from `firstSlot`, with the words in `vectors` and `embeddings`. */
  embedWords(count: number, firstSlot: number, dropoutSeed = 0): void {
    const { kernels, layout } = this;
    const { embedding, state } = this.shape;
    const width = WINDOW * state;
    const embeddings = this.embeddings.byteOffset;
    const lists = this.embeddingLists.byteOffset;
    const windows = this.#windows.byteOffset;
    const vectors = this.vectors.byteOffset;
    const vectorLists = this.vectorLists.byteOffset;
    kernels.multiplyAdd(
      vectors,
      vectorLists,
      count,
      VECTOR_WIDTH,
      this.weightsAt(layout.vector),
      embeddings,
      embedding,
    );
    kernels.listActive(embeddings, count, embedding, lists, dropoutSeed);
    this.#windows.fill(0, 0, count * width);
    kernels.multiplyAdd(embeddings, lists, count, embedding, this.weightsAt(layout.window), windows, width);
    kernels.storeFixedPoint(
      this.#cache.byteOffset + firstSlot * width * 2,
      windows,
      count * width,
      STATE_SCALE,
    );
  }

  /** Writes the first state of the first `count` tokens. */
  sumWindows(count: number, states: Int16Array): void {
    const { slots, contextIds } = this;
    for (let row = count; row < count + PADDING; row++) slots[row] = 0;
    this.kernels.sumWindows(
      this.#cache.byteOffset, slots.byteOffset, contextIds.byteOffset,
      this.#context.byteOffset, states.byteOffset, count, this.shape.state,
    ); // prettier-ignore
  }
}

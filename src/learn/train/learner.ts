import { type Lexicon, UNRANKED, VECTOR_WIDTH } from '../../nlp/model/lexicon.js';
import { type NetworkShape, weightLayout, WINDOW } from '../../nlp/model/shape.js';
import { writeContext } from '../../nlp/model/token-context.js';
import {
  asUnknownWord,
  FEATURE_ROWS,
  FIRST_AFFIX,
  NO_WORD_ROW,
  type WordFeatures,
  wordFeatures,
} from '../../nlp/model/word-features.js';
import type { Vocabulary } from '../../nlp/tokens/vocabulary.js';
import { type Batch, BATCH_CAPACITY } from './batch.js';
import { FloatNetwork } from './float-network.js';
import { NO_TARGET } from './objective.js';
import type { Random } from './random.js';

/** The share of units that `listActive` keeps in training. */
export const KEPT_UNITS = 7 / 8;

/** A state below this rounds to nothing in tagging. */
const LEAST_ACTIVE = 1 / 16;

export interface LearnerOptions {
  /**
   * How many rows of weights a token should need in tagging: three for each active unit of a mixing layer, and
   * one for each of the last. The cost of activity then rises or falls until the network keeps to it.
   */
  readonly activity?: number;
  /** Whether the token states lose units at random, as the embeddings always do. */
  readonly dropsStates?: boolean;
}

/** A cost on every active unit. Tagging time is proportional to their number. */
const ACTIVITY_PENALTY = 1e-4;
const WEIGHT_DECAY = 0.05;
const FEATURE_RATE_FACTOR = 10;

/** How often a word loses its own row, an affix, or all that the lexicon knows, so that unseen words work too. */
const FORGET_IDENTITY = 0.35;
const FORGET_WORD = 0.08;
const FORGET_AFFIX = 0.2;

/** The most that is added to or taken from each dimension of a vector, whose deviation is 1. */
const VECTOR_NOISE = 0.7;
const NOISE_LENGTH = 1 << 16;
const ALWAYS_KNOWN_RANKS = 300;

const NO_WORD: WordFeatures = { rank: UNRANKED, rows: [NO_WORD_ROW] };

/** A network with its gradients and optimiser state: Adam for dense weights, Adagrad for feature rows. */
export class Learner {
  readonly network: FloatNetwork;
  readonly features: Float32Array;
  /** The share of the states' units that training keeps. */
  readonly keptStates: number;
  /** A running mean, if it is being steered. */
  activity = 0;
  #penalty = ACTIVITY_PENALTY;
  readonly #featureHistory: Float32Array;
  readonly #gradient: Record<
    'weights' | 'features' | 'scores' | 'windows' | 'embeddings' | 'vectors',
    Float32Array
  >;
  readonly #stateGradients: Float32Array[];
  /** Random numbers, of which each vector gets a stretch added. */
  readonly #noise: Float32Array;
  readonly #moments: Float32Array[];
  readonly #featuresById: (WordFeatures | undefined)[] = [NO_WORD];

  constructor(
    shape: NetworkShape,
    private readonly lexicon: Lexicon,
    private readonly vocabulary: Vocabulary,
    private readonly random: Random,
    private readonly options: LearnerOptions = {},
  ) {
    this.keptStates = options.dropsStates === false ? 1 : KEPT_UNITS;
    const { embedding, state, scores } = shape;
    const dense = weightLayout(shape).length;
    const rows = BATCH_CAPACITY;
    const perRow = scores + (WINDOW + 2) * state + embedding + VECTOR_WIDTH;
    const extraBytes =
      4 * (NOISE_LENGTH + 3 * dense + FEATURE_ROWS * (2 * embedding + 1) + (rows + 16) * perRow);
    this.network = new FloatNetwork(shape, { tokens: rows, newWords: rows, slots: rows, extraBytes });
    const floats = (length: number, margin = 0): Float32Array =>
      this.network.arena.allocate(Float32Array, length, margin);
    this.features = floats(FEATURE_ROWS * embedding);
    this.#featureHistory = floats(FEATURE_ROWS);
    this.#noise = floats(NOISE_LENGTH);
    for (let i = 0; i < NOISE_LENGTH; i++) this.#noise[i] = VECTOR_NOISE * (2 * random.next() - 1);
    this.#moments = [floats(dense), floats(dense)];
    this.#stateGradients = [0, 1].map(() => floats((rows + 2) * state, 2 * state));
    this.#gradient = {
      weights: floats(dense),
      features: floats(FEATURE_ROWS * embedding),
      scores: floats(rows * scores),
      windows: floats(rows * WINDOW * state),
      embeddings: floats(rows * embedding),
      vectors: floats(rows * VECTOR_WIDTH),
    };
  }

  /** Learns from one batch, and returns its loss a token. */
  step(batch: Batch, rate: number): number {
    const { network } = this;
    const words = this.#embed(batch);
    for (const { first, end } of batch.passages) {
      writeContext(batch, first, end, this.vocabulary.traits, network.contextIds, first);
    }
    network.scoreTokens(batch.count, batch.paddingRows, this.keptStates < 1 ? this.#seed() : 0);
    if (this.options.activity) this.#steerActivity(batch, this.options.activity);
    const loss = this.#differentiate(batch);
    this.#backThroughWindows(batch, this.#backThroughLayers(batch.count), words.length);
    this.#updateFeatures(words, rate * FEATURE_RATE_FACTOR);
    const { weights } = network;
    const [mean, variance] = this.#moments.map((moment) => moment.byteOffset);
    const gradient = this.#gradient.weights.byteOffset;
    network.kernels.adamStep(
      weights.byteOffset,
      gradient,
      mean,
      variance,
      weights.length,
      rate,
      1 - rate * WEIGHT_DECAY,
    );
    return loss / (batch.count - batch.paddingRows.length);
  }

  #steerActivity(batch: Batch, wanted: number): void {
    const { states, shape } = this.network;
    let [rows, sampled] = [0, 0];
    for (let row = 0; row < batch.count; row += 16) {
      if (!batch.examples[row]) continue;
      sampled++;
      states.forEach((layer, depth) => {
        for (let at = row * shape.state; at < (row + 1) * shape.state; at++)
          if (layer[at] >= LEAST_ACTIVE) rows += depth < shape.reaches.length ? 3 : 1;
      });
    }
    this.activity = 0.99 * this.activity + (0.01 * rows) / Math.max(1, sampled);
    const change = Math.max(-0.1, Math.min(0.1, this.activity / wanted - 1));
    this.#penalty = Math.max(
      ACTIVITY_PENALTY / 4,
      Math.min(16 * ACTIVITY_PENALTY, this.#penalty * (1 + 0.002 * change)),
    );
  }

  #seed(): number {
    return this.random.below(2 ** 31) | 1;
  }

  #noisyFeatures(id: number): WordFeatures {
    const { random } = this;
    const word = this.vocabulary.words[id];
    while (this.#featuresById.length <= id) this.#featuresById.push(undefined);
    const features = (this.#featuresById[id] ??= wordFeatures(word, this.lexicon));
    if (id === 0 || features.rank < ALWAYS_KNOWN_RANKS) return features;
    if (random.chance(FORGET_WORD)) return asUnknownWord(word, features, random.below(FEATURE_ROWS));
    const rows = features.rows.filter(
      (_, i) => !random.chance(i === 0 ? FORGET_IDENTITY : i >= FIRST_AFFIX ? FORGET_AFFIX : 0),
    );
    return { rank: features.rank, rows };
  }

  /** Gives each distinct word of the batch a slot, and returns their features by slot. */
  #embed(batch: Batch): WordFeatures[] {
    const { network } = this;
    const width = network.shape.embedding;
    const slots = new Map([[0, 0]]);
    for (let row = 0; row < batch.count; row++) {
      let slot = slots.get(batch.ids[row]);
      if (slot === undefined) slots.set(batch.ids[row], (slot = slots.size));
      network.slots[row] = slot;
    }
    const words = Array.from(slots.keys(), (id) => this.#noisyFeatures(id));
    network.embeddings.fill(0, 0, words.length * width);
    const table = this.features.byteOffset;
    words.forEach(({ rank, rows }, slot) => {
      this.lexicon.readVector(rank, network.vectors, slot * VECTOR_WIDTH);
      const embedding = network.embeddings.byteOffset + 4 * slot * width;
      for (const row of rows) network.kernels.addRows(embedding, 0, table + 4 * row * width, 0, 1, width);
    });
    for (let slot = 1, at = VECTOR_WIDTH; slot < words.length; slot++, at += VECTOR_WIDTH) {
      if (words[slot].rank < ALWAYS_KNOWN_RANKS) continue;
      const noise = this.#noise.byteOffset + 4 * this.random.below(this.#noise.length - VECTOR_WIDTH);
      network.kernels.addRows(network.vectors.byteOffset + 4 * at, 0, noise, 0, 1, VECTOR_WIDTH);
    }
    network.embedWords(words.length, 0, this.#seed());
    return words;
  }

  #differentiate(batch: Batch): number {
    const { scores, shape } = this.network;
    const gradient = this.#gradient.scores.fill(0, 0, batch.count * shape.scores);
    let loss = 0;
    for (let row = 0; row < batch.count; row++) {
      const example = batch.examples[row];
      if (!example) continue;
      const { objectives, targets } = example;
      for (let head = 0; head < objectives.length; head++) {
        const target = targets[batch.tokens[row] * objectives.length + head];
        if (target !== NO_TARGET)
          loss += objectives[head].differentiate(scores, gradient, row * shape.scores, target);
      }
    }
    return loss;
  }

  #weightGradientAt(index: number): number {
    return this.#gradient.weights.byteOffset + 4 * index;
  }

  /** Returns the gradient of the first state. */
  #backThroughLayers(count: number): Float32Array {
    const { network } = this;
    const { kernels, layout, states, stateLists } = network;
    const { state, scores, reaches } = network.shape;
    let [above, below] = this.#stateGradients;
    const back = (layer: number, weights: number, from: number, width: number, to: Float32Array, penalty: number): void =>
      kernels.backPropagate(
        states[layer].byteOffset, stateLists[layer].byteOffset, count, state,
        network.weightsAt(weights), from, width, to.byteOffset, this.#weightGradientAt(weights), penalty,
      ); // prettier-ignore
    const scoreGradient = this.#gradient.scores.byteOffset;
    kernels.addRows(
      this.#weightGradientAt(layout.output + state * scores),
      0,
      scoreGradient,
      scores,
      count,
      scores,
    );
    back(
      reaches.length,
      layout.output,
      scoreGradient,
      scores,
      above.fill(0, 0, count * state),
      this.#penalty / 3,
    );
    for (let layer = reaches.length - 1; layer >= 0; layer--) {
      const weights = layout.mixing[layer];
      kernels.addRows(
        this.#weightGradientAt(weights + 3 * state * state),
        0,
        above.byteOffset,
        state,
        count,
        state,
      );
      below.set(above.subarray(0, count * state));
      for (let tap = 0; tap < 3; tap++) {
        const shifted = above.byteOffset + (tap - 1) * reaches[layer] * state * 4;
        back(layer, weights + tap * state * state, shifted, state, below, this.#penalty / 3);
      }
      [above, below] = [below, above];
    }
    return above;
  }

  #backThroughWindows(batch: Batch, stateGradient: Float32Array, wordCount: number): void {
    const { network } = this;
    const { kernels, layout, slots, contextIds } = network;
    const { state, embedding } = network.shape;
    const windows = this.#gradient.windows.fill(0, 0, wordCount * WINDOW * state).byteOffset;
    const context = this.#weightGradientAt(layout.context);
    for (let row = 0; row < batch.count; row++) {
      if (!batch.examples[row]) continue;
      const source = stateGradient.byteOffset + 4 * row * state;
      for (let tap = 0; tap < WINDOW; tap++) {
        const slot = row + tap < 2 ? 0 : slots[row + tap - 2];
        kernels.addRows(windows + 4 * (slot * WINDOW + tap) * state, 0, source, 0, 1, state);
      }
      kernels.addRows(context + 4 * contextIds[2 * row] * state, 0, source, 0, 1, state);
      kernels.addRows(context + 4 * contextIds[2 * row + 1] * state, 0, source, 0, 1, state);
    }
    const embeddings = this.#gradient.embeddings.fill(0, 0, wordCount * embedding).byteOffset;
    kernels.backPropagate(
      network.embeddings.byteOffset, network.embeddingLists.byteOffset, wordCount, embedding,
      network.weightsAt(layout.window), windows, WINDOW * state, embeddings, this.#weightGradientAt(layout.window), ACTIVITY_PENALTY,
    ); // prettier-ignore
    // The vectors are fixed, so their own gradient is never read.
    kernels.backPropagate(
      network.vectors.byteOffset, network.vectorLists.byteOffset, wordCount, VECTOR_WIDTH,
      network.weightsAt(layout.vector), embeddings, embedding, this.#gradient.vectors.byteOffset,
      this.#weightGradientAt(layout.vector), 0,
    ); // prettier-ignore
  }

  #updateFeatures(words: readonly WordFeatures[], rate: number): void {
    const { kernels, shape } = this.network;
    const width = shape.embedding;
    const gradients = this.#gradient.features.byteOffset;
    // Gradients are packed in order of first use, which keeps them in the processor's cache.
    const places = new Map<number, number>();
    words.forEach(({ rows }, slot) => {
      const source = this.#gradient.embeddings.byteOffset + 4 * slot * width;
      for (const row of rows) {
        let place = places.get(row);
        if (place === undefined) places.set(row, (place = places.size));
        kernels.addRows(gradients + 4 * place * width, 0, source, 0, 1, width);
      }
    });
    const table = this.features.byteOffset;
    const history = this.#featureHistory.byteOffset;
    places.forEach((place, row) =>
      kernels.adagradRowStep(
        table + 4 * row * width,
        gradients + 4 * place * width,
        history + 4 * row,
        width,
        rate,
      ),
    );
  }
}

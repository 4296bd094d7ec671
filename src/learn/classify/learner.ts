import { toChances } from '../../nlp/classify/chances.js';
import type { KnownFeatures } from '../../nlp/classify/feature-index.js';
import { MEANING_WIDTH, type MeaningsPart } from '../../nlp/classify/meanings.js';
import {
  type ClassifierPart,
  HIDDEN_UNITS,
  MEANING_UNITS,
  evidenceWidth,
} from '../../nlp/classify/weights.js';
import { Arena, LIST_BYTES } from '../../nlp/model/kernels.js';
import type { Tokenizer } from '../../nlp/tokens/tokenizer.js';
import { Matrix } from '../train/layers.js';
import type { Random } from '../train/random.js';
import { inBytes } from '../train/weights.js';
import { TextRows } from './text-rows.js';

const BATCH_TEXTS = 32;
const MATRIX_RATE = 0.003;
/** The share of a text's features, and of the hidden units, that each lesson goes without. */
const DROPPED = 0.4;
/** A lesson shows a text up to this length whole. */
const WHOLE_TEXT_TOKENS = 15;

/** The network of a classifier while it learns. Each method takes the text that the tokenizer has just read. */
export class ClassifierLearner {
  readonly #arena: Arena;
  readonly #text: TextRows;
  /** They start at 0, so a feature adds nothing but what it was taught. */
  readonly #features: Float32Array;
  readonly #meaning: Matrix;
  readonly #biases: Matrix;
  readonly #output: Matrix;
  readonly #meaningUnits: number;
  readonly #activeUnits: number;
  readonly #hidden: Float32Array;
  readonly #hiddenGradient: Float32Array;
  readonly #unusedGradient: number;
  readonly #scores: Float32Array;
  #texts = 0;

  constructor(
    private readonly known: KnownFeatures,
    meanings: MeaningsPart,
    private readonly tokens: Tokenizer,
    readonly shares: Float32Array,
    private readonly random: Random,
  ) {
    const width = evidenceWidth(shares.length);
    const rows = known.keys.length + 4 * (MEANING_WIDTH + 1 + width);
    const arena = (this.#arena = new Arena(4 * HIDDEN_UNITS * rows + TextRows.bytesFor(known, meanings)));
    this.#text = new TextRows(arena, known, meanings, tokens);
    this.#features = arena.allocate(Float32Array, known.keys.length * HIDDEN_UNITS);
    this.#meaning = new Matrix(arena, MEANING_WIDTH, HIDDEN_UNITS);
    this.#biases = new Matrix(arena, 1, HIDDEN_UNITS);
    this.#output = new Matrix(arena, HIDDEN_UNITS, width);
    this.#meaningUnits = arena.copyOf(Uint8Array, MEANING_UNITS).byteOffset;
    this.#activeUnits = arena.allocate(Uint8Array, LIST_BYTES).byteOffset;
    this.#hidden = arena.allocate(Float32Array, HIDDEN_UNITS);
    this.#hiddenGradient = arena.allocate(Float32Array, HIDDEN_UNITS);
    this.#unusedGradient = arena.allocate(Float32Array, MEANING_WIDTH).byteOffset;
    this.#scores = arena.allocate(Float32Array, width);
    for (const [{ values }, spread] of [
      [this.#meaning, 0.5],
      [this.#output, 0.05],
    ] as const)
      values.set(values.map(() => spread * (2 * random.next() - 1)));
  }

  /** What the text says for each label. */
  evidence(): Float32Array {
    this.#text.encode();
    this.#fillHidden();
    this.#scores.fill(0);
    this.#addScores();
    return this.#scores.slice(0, this.shares.length);
  }

  /** Returns the loss. `rate` is from 0 to 1. */
  learn(label: number, rate: number): number {
    const [scores, labels] = [this.#scores, this.shares.length];
    this.#encodeWithGaps();
    this.#fillHidden();
    this.#dropHiddenUnits();
    scores.fill(0);
    this.#addScores();
    toChances(scores, this.shares, 1);
    const loss = -Math.log(scores[label]);
    scores.fill(0, labels)[label] -= 1;
    this.#passBack(rate);
    if (++this.#texts % BATCH_TEXTS === 0)
      for (const matrix of [this.#meaning, this.#biases, this.#output]) matrix.step(rate * MATRIX_RATE);
    return loss;
  }

  arrays(): Omit<ClassifierPart['arrays'], 'seenTexts'> {
    const { bytes, scales } = inBytes(this.#features, HIDDEN_UNITS);
    return {
      ...this.known,
      features: bytes,
      featureScales: scales,
      meaning: this.#meaning.values,
      biases: this.#biases.values,
      output: this.#output.values,
      shares: this.shares,
    };
  }

  /** A long text can be told by almost any of its words, so most are hidden, lest it be learned by heart. */
  #encodeWithGaps(): void {
    const { random } = this;
    const text = this.#text;
    const { rows, weights } = text;
    const shown = Math.sqrt(WHOLE_TEXT_TOKENS / this.tokens.count);
    text.encode(shown < 1 ? () => !random.chance(shown) : undefined);
    let kept = 0;
    for (let at = 0; at < text.count; at++) {
      rows[kept] = rows[at];
      weights[kept] = weights[at] / (1 - DROPPED);
      kept += Number(!random.chance(DROPPED));
    }
    text.count = kept;
  }

  #dropHiddenUnits(): void {
    const hidden = this.#hidden;
    for (let unit = 0; unit < HIDDEN_UNITS; unit++)
      hidden[unit] *= Number(!this.random.chance(DROPPED)) / (1 - DROPPED);
  }

  #fillHidden(): void {
    const { rows, weights, count, meaning } = this.#text;
    const hidden = this.#hidden.byteOffset;
    this.#hidden.set(this.#biases.values);
    this.#arena.kernels.addWeightedRows(
      hidden,
      this.#features.byteOffset,
      rows.byteOffset,
      weights.byteOffset,
      count,
      HIDDEN_UNITS,
    );
    this.#meaning.forward(meaning.byteOffset, this.#meaningUnits, 1, hidden);
  }

  #addScores(): void {
    this.#arena.kernels.listActive(this.#hidden.byteOffset, 1, HIDDEN_UNITS, this.#activeUnits, 0);
    this.#output.forward(this.#hidden.byteOffset, this.#activeUnits, 1, this.#scores.byteOffset);
  }

  /** The scores hold their own gradient. The features' rows change at once, and the matrices after a batch. */
  #passBack(rate: number): void {
    const { kernels } = this.#arena;
    const { rows, weights, count, meaning } = this.#text;
    const gradient = this.#hiddenGradient.fill(0).byteOffset;
    this.#output.backward(
      this.#hidden.byteOffset,
      this.#activeUnits,
      1,
      this.#scores.byteOffset,
      gradient,
      0,
    );
    this.#meaning.backward(meaning.byteOffset, this.#meaningUnits, 1, gradient, this.#unusedGradient, 0);
    kernels.addRows(this.#biases.gradient.byteOffset, 0, gradient, 0, 1, HIDDEN_UNITS);
    for (let at = 0; at < count; at++) weights[at] *= -rate;
    kernels.addToWeightedRows(
      gradient,
      this.#features.byteOffset,
      rows.byteOffset,
      weights.byteOffset,
      count,
      HIDDEN_UNITS,
    );
  }
}

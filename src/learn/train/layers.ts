// A network's weights and activations while it learns, each with its gradient.
import { type Arena, LIST_BYTES } from '../../nlp/model/kernels.js';

const DECAY = 0.03;

/** Dense weights, which every batch changes. */
export class Matrix {
  readonly values: Float32Array;
  readonly gradient: Float32Array;
  readonly #mean: Float32Array;
  readonly #variance: Float32Array;

  constructor(
    private readonly arena: Arena,
    readonly units: number,
    readonly width: number,
  ) {
    [this.values, this.gradient, this.#mean, this.#variance] = [0, 1, 2, 3].map(() =>
      arena.allocate(Float32Array, units * width),
    );
  }

  /** Adds to `count` rows of `output` the product with the listed units of `input`. All three are pointers. */
  forward(input: number, lists: number, count: number, output: number): void {
    this.arena.kernels.multiplyAdd(
      input,
      lists,
      count,
      this.units,
      this.values.byteOffset,
      output,
      this.width,
    );
  }

  /** `penalty` makes units idle where they can be, which is what makes the parser fast. */
  backward(
    input: number,
    lists: number,
    count: number,
    outputGradient: number,
    inputGradient: number,
    penalty: number,
  ): void {
    this.arena.kernels.backPropagate(
      input, lists, count, this.units, this.values.byteOffset,
      outputGradient, this.width, inputGradient, this.gradient.byteOffset, penalty,
    ); // prettier-ignore
  }

  step(rate: number): void {
    this.arena.kernels.adamStep(
      this.values.byteOffset, this.gradient.byteOffset, this.#mean.byteOffset, this.#variance.byteOffset,
      this.values.length, rate, 1 - DECAY * rate,
    ); // prettier-ignore
  }
}

/** Rows of which a batch changes few. Those from `learned` on are room for the caller, and never stepped. */
export class Table {
  readonly values: Float32Array;
  readonly gradient: Float32Array;
  readonly #history: Float32Array;
  readonly #isTouched: Uint8Array;
  #touched: number[] = [];

  constructor(
    private readonly arena: Arena,
    readonly width: number,
    readonly learned: number,
    rows = learned,
  ) {
    this.values = arena.allocate(Float32Array, rows * width);
    this.gradient = arena.allocate(Float32Array, rows * width);
    this.#history = arena.allocate(Float32Array, learned);
    this.#isTouched = new Uint8Array(rows).fill(1, learned);
  }

  /** Adds a row to the one at a pointer. */
  forward(row: number, target: number): void {
    this.arena.kernels.addRows(target, 0, this.values.byteOffset + 4 * row * this.width, 0, 1, this.width);
  }

  backward(row: number, gradient: number): void {
    this.arena.kernels.addRows(
      this.gradient.byteOffset + 4 * row * this.width,
      0,
      gradient,
      0,
      1,
      this.width,
    );
    if (!this.#isTouched[row]) this.#touched.push(row);
    this.#isTouched[row] = 1;
  }

  step(rate: number): void {
    const { values, gradient, width } = this;
    for (const row of this.#touched) {
      const at = 4 * row * width;
      this.arena.kernels.adagradRowStep(
        values.byteOffset + at,
        gradient.byteOffset + at,
        this.#history.byteOffset + 4 * row,
        width,
        rate,
      );
      this.#isTouched[row] = 0;
    }
    this.#touched = [];
  }
}

/** A row of activations for each token or step, with the list of its active units. */
export class Layer {
  readonly values: Float32Array;
  readonly gradient: Float32Array;
  readonly lists: number;

  constructor(
    private readonly arena: Arena,
    readonly width: number,
    rows: number,
  ) {
    this.values = arena.allocate(Float32Array, rows * width);
    this.gradient = arena.allocate(Float32Array, rows * width);
    this.lists = arena.allocate(Uint8Array, rows * LIST_BYTES).byteOffset;
  }

  clear(count: number): void {
    this.values.fill(0, 0, count * this.width);
    this.gradient.fill(0, 0, count * this.width);
  }

  activate(count: number, seed: number): void {
    this.arena.kernels.listActive(this.values.byteOffset, count, this.width, this.lists, seed);
  }
}

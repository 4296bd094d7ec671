import { type FixedMatrix, fixedMatrix, LEVEL_SHIFT } from './fixed-matrix.js';
import { LIST_BYTES } from './kernels.js';
import { type NetworkShape, PADDING } from './shape.js';
import { type Capacity, STATE_SCALE, WindowLayer } from './window-layer.js';

/** Scores are int16, in units of 1/SCORE_SCALE. */
export const SCORE_SCALE = 512;

/** A row of `width` numbers a token, in units of 1/`scale`. Heads read only the positive ones. */
export interface TokenStates {
  readonly values: Int16Array;
  readonly width: number;
  readonly scale: number;
}

interface Layer extends FixedMatrix {
  /** A pointer to an int16 row. */
  readonly bias: number;
}

/**
 * The network as it runs in tagging, in 16-bit integers.
 *
 * Residual layers refine each token's first state by mixing in two neighbours, and a last layer scores
 * it. Only positive units pass on, and training leaves most at zero, which the kernels exploit.
 */
export class Network extends WindowLayer {
  readonly scores: Int16Array;
  /** The distance between two rows of `scores`. */
  readonly stride: number;
  readonly states: TokenStates;
  readonly #levels: Int16Array;
  readonly #lists: Uint8Array;
  readonly #mixing: Layer[];
  readonly #output: Layer;

  constructor(shape: NetworkShape, weights: Float32Array, capacity: Capacity) {
    const { state } = shape;
    const { tokens } = capacity;
    const stride = 48 * Math.ceil(shape.scores / 48);
    const ownBytes = 4 * weights.length + (tokens + 2 * PADDING) * (4 * state + 2 * stride + LIST_BYTES);
    super(shape, { ...capacity, extraBytes: capacity.extraBytes + ownBytes });
    this.weights.set(weights);
    this.weightsChanged();
    this.stride = stride;
    this.scores = this.arena.allocate(Int16Array, (tokens + 1) * stride);
    const values = this.arena.allocate(Int16Array, tokens * state, PADDING * state);
    this.states = { values, width: state, scale: STATE_SCALE };
    this.#levels = this.arena.allocate(Int16Array, tokens * state);
    this.#lists = this.arena.allocate(Uint8Array, tokens * LIST_BYTES);
    this.#mixing = this.layout.mixing.map((start) =>
      this.#rounded(start, 3 * state, state, state, STATE_SCALE),
    );
    this.#output = this.#rounded(this.layout.output, state, shape.scores, stride, SCORE_SCALE);
  }

  /** Fills `states` and `scores` for the first `count` tokens. */
  scoreTokens(count: number): void {
    const { kernels, stride } = this;
    const { state, reaches } = this.shape;
    const states = this.states.values.byteOffset;
    const levels = this.#levels.byteOffset;
    const lists = this.#lists.byteOffset;
    const scores = this.scores.byteOffset;
    this.sumWindows(count, this.states.values);
    for (let layer = 0; layer < reaches.length; layer++) {
      const { rows, bias, ceilings } = this.#mixing[layer];
      kernels.activate(states, count, state, LEVEL_SHIFT, ceilings, bias, levels, lists);
      for (let tap = 0; tap < 3; tap++) {
        const neighbours = states + 2 * (tap - 1) * reaches[layer] * state;
        kernels.multiplyAddFixed(
          levels,
          lists,
          count,
          state,
          rows + 2 * tap * state * state,
          neighbours,
          state,
        );
      }
    }
    const { rows, bias, ceilings } = this.#output;
    kernels.activate(states, count, state, LEVEL_SHIFT, ceilings, 0, levels, lists);
    kernels.repeatRow(scores, bias, count, stride);
    kernels.multiplyAddFixed(levels, lists, count, state, rows, scores, stride);
  }

  /** Rounds `rows` rows of weights and the bias row after them, for sums in units of 1/`scale`. */
  #rounded(start: number, rows: number, width: number, stride: number, scale: number): Layer {
    const bias = this.arena.allocate(Int16Array, stride).byteOffset;
    this.kernels.storeFixedPoint(bias, this.weightsAt(start + rows * width), width, scale);
    const shape = { rows, units: this.shape.state, width, stride };
    return { ...fixedMatrix(this.arena, this.weightsAt(start), shape, scale), bias };
  }
}

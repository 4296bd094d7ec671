import { LIST_BYTES } from './kernels.js';
import { type NetworkShape, PADDING } from './shape.js';
import { type Capacity, STATE_SCALE, WindowLayer } from './window-layer.js';

/** A unit passes on its state rounded to a coarser level, which leaves bits for the weight. */
const LEVEL_SHIFT = 7;
const LEVEL_SCALE = STATE_SCALE >> LEVEL_SHIFT;

/** Scores are int16, in units of 1/SCORE_SCALE. */
export const SCORE_SCALE = 512;

/** A row of `width` numbers a token, in units of 1/`scale`. Heads read only the positive ones. */
export interface TokenStates {
  readonly values: Int16Array;
  readonly width: number;
  readonly scale: number;
}

interface Layer {
  /** Pointers to int16 rows: the matrices one after another, and the bias. */
  readonly matrices: number;
  readonly bias: number;
  /** A pointer to each unit's highest level whose product with all its weights fits in int16. */
  readonly ceilings: number;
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
      const { matrices, bias, ceilings } = this.#mixing[layer];
      kernels.activate(states, count, state, LEVEL_SHIFT, ceilings, bias, levels, lists);
      for (let tap = 0; tap < 3; tap++) {
        const neighbours = states + 2 * (tap - 1) * reaches[layer] * state;
        kernels.multiplyAddFixed(
          levels,
          lists,
          count,
          state,
          matrices + 2 * tap * state * state,
          neighbours,
          state,
        );
      }
    }
    const { matrices, bias, ceilings } = this.#output;
    kernels.activate(states, count, state, LEVEL_SHIFT, ceilings, 0, levels, lists);
    kernels.repeatRow(scores, bias, count, stride);
    kernels.multiplyAddFixed(levels, lists, count, state, matrices, scores, stride);
  }

  /** Rounds `rows` rows of weights and the bias row after them, for sums in units of 1/`scale`. */
  #rounded(start: number, rows: number, width: number, stride: number, scale: number): Layer {
    const rounded = this.arena.allocate(Int16Array, (rows + 1) * stride);
    for (let row = 0; row <= rows; row++) {
      const factor = row < rows ? scale / LEVEL_SCALE : scale;
      this.kernels.storeFixedPoint(
        rounded.byteOffset + 2 * row * stride,
        this.weightsAt(start + row * width),
        width,
        factor,
      );
    }
    const { state } = this.shape;
    const ceilings = this.arena.allocate(Int16Array, state).fill(32767);
    for (let row = 0; row < rows; row++) {
      let largest = 1;
      for (let i = row * stride; i < (row + 1) * stride; i++)
        largest = Math.max(largest, Math.abs(rounded[i]));
      ceilings[row % state] = Math.min(ceilings[row % state], 32767 / largest);
    }
    return {
      matrices: rounded.byteOffset,
      bias: rounded.byteOffset + 2 * rows * stride,
      ceilings: ceilings.byteOffset,
    };
  }
}

import { LIST_BYTES } from '../../nlp/model/kernels.js';
import { type NetworkShape, PADDING } from '../../nlp/model/shape.js';
import { type Capacity, STATE_SCALE, WindowLayer } from '../../nlp/model/window-layer.js';

/** The network of nlp/model/network.ts in float32, keeping each layer's state for the backward pass. */
export class FloatNetwork extends WindowLayer {
  readonly states: Float32Array[];
  readonly stateLists: Uint8Array[];
  readonly scores: Float32Array;
  readonly #firstStates: Int16Array;

  constructor(shape: NetworkShape, capacity: Capacity) {
    const { state, scores, reaches } = shape;
    const { tokens } = capacity;
    const perToken = (reaches.length + 1) * (4 * state + LIST_BYTES) + 4 * scores + 2 * state;
    super(shape, { ...capacity, extraBytes: capacity.extraBytes + (tokens + 2 * PADDING) * perToken });
    const { arena } = this;
    this.#firstStates = arena.allocate(Int16Array, tokens * state);
    this.states = [0, ...reaches].map(() => arena.allocate(Float32Array, tokens * state, PADDING * state));
    this.stateLists = this.states.map(() => arena.allocate(Uint8Array, tokens * LIST_BYTES));
    this.scores = arena.allocate(Float32Array, tokens * scores);
  }

  /** Fills `scores` for the first `count` rows. `paddingRows` pass nothing on to their neighbours. */
  scoreTokens(count: number, paddingRows: readonly number[], dropoutSeed: number): void {
    const { kernels, layout, states, stateLists } = this;
    const { state, scores, reaches } = this.shape;
    const listActive = (layer: number): void => {
      const seed = Math.imul(dropoutSeed, 2 * layer + 3);
      kernels.listActive(states[layer].byteOffset, count, state, stateLists[layer].byteOffset, seed);
      for (const row of paddingRows) stateLists[layer][row * LIST_BYTES] = 0;
    };
    const multiplyAdd = (layer: number, weights: number, output: number, width: number): void =>
      kernels.multiplyAdd(
        states[layer].byteOffset,
        stateLists[layer].byteOffset,
        count,
        state,
        this.weightsAt(weights),
        output,
        width,
      );

    this.weightsChanged();
    this.sumWindows(count, this.#firstStates);
    const [first, fixed] = [states[0], this.#firstStates];
    for (let i = 0; i < count * state; i++) first[i] = fixed[i] * (1 / STATE_SCALE);
    reaches.forEach((reach, layer) => {
      const output = states[layer + 1].byteOffset;
      listActive(layer);
      states[layer + 1].set(states[layer].subarray(0, count * state));
      kernels.addRows(
        output,
        state,
        this.weightsAt(layout.mixing[layer] + 3 * state * state),
        0,
        count,
        state,
      );
      for (let tap = 0; tap < 3; tap++) {
        multiplyAdd(
          layer,
          layout.mixing[layer] + tap * state * state,
          output + 4 * (tap - 1) * reach * state,
          state,
        );
      }
    });
    listActive(reaches.length);
    const output = this.scores.fill(0, 0, count * scores).byteOffset;
    kernels.addRows(output, scores, this.weightsAt(layout.output + state * scores), 0, count, scores);
    multiplyAdd(reaches.length, layout.output, output, scores);
  }
}

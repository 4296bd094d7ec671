import { readFileSync } from 'node:fs';
import { newMemory } from './memory.js';

/** A byte address in the kernels' memory. */
type Pointer = number;

/** assembly/float.ts. `count` is a number of rows, and output widths are multiples of 32. */
interface FloatKernels {
  /** Lists each row's positive units. A seed other than 0 drops one in eight of them at random. */
  listActive(rows: Pointer, count: number, width: number, lists: Pointer, seed: number): void;
  /** `output += input × weights`, over the listed units of each input row only. */
  multiplyAdd(
    input: Pointer, lists: Pointer, count: number, inWidth: number,
    weights: Pointer, output: Pointer, outWidth: number,
  ): void; // prettier-ignore
  /** `target += source`, row by row. A step of 0 stays on one row. */
  addRows(
    target: Pointer,
    targetStep: number,
    source: Pointer,
    sourceStep: number,
    count: number,
    width: number,
  ): void;
  /** `target += scale × bytes`, for one row of int8. */
  addByteRow(target: Pointer, bytes: Pointer, scale: number, width: number): void;
  /** Rounds a row to int8, and returns the scale that `addByteRow` takes for it. */
  storeByteRow(bytes: Pointer, source: Pointer, width: number): number;
  /** Adds the gradients of `multiplyAdd`, and `penalty` to that of each listed unit. */
  backPropagate(
    input: Pointer, lists: Pointer, count: number, inWidth: number,
    weights: Pointer, outputGradient: Pointer, outWidth: number,
    inputGradient: Pointer, weightGradient: Pointer, penalty: number,
  ): void; // prettier-ignore
  /** Both steps clear the gradient that they used. */
  adamStep(
    weights: Pointer, gradient: Pointer, mean: Pointer, variance: Pointer,
    length: number, rate: number, shrink: number,
  ): void; // prettier-ignore
  adagradRowStep(row: Pointer, gradient: Pointer, history: Pointer, width: number, rate: number): void;
}

/** assembly/fixed.ts. Rows are int16, and output widths are multiples of 48. */
interface FixedKernels {
  /** Rounds float32 values, times `scale`, to int16. */
  storeFixedPoint(target: Pointer, source: Pointer, length: number, scale: number): void;
  /** Sums, for each token, the cached rows of the five words around it and two context rows. */
  sumWindows(
    cache: Pointer, slots: Pointer, contextIds: Pointer, contextRows: Pointer,
    output: Pointer, count: number, width: number,
  ): void; // prettier-ignore
  /**
   * Rounds states to levels `shift` bits coarser and at most the unit's ceiling, and lists the positive ones.
   * Then it adds the row `bias` to the states, unless that pointer is 0.
   */
  activate(
    states: Pointer, count: number, width: number, shift: number, ceilings: Pointer,
    bias: Pointer, levels: Pointer, lists: Pointer,
  ): void; // prettier-ignore
  /** No product of a level and a weight may leave the range of int16. */
  multiplyAddFixed: FloatKernels['multiplyAdd'];
  /** Writes `count` rows, each the sum of the rows of a table that the next `each` int32 ids name. */
  sumRows(table: Pointer, ids: Pointer, each: number, count: number, width: number, output: Pointer): void;
  repeatRow(target: Pointer, row: Pointer, count: number, width: number): void;
  /** Writes, as one byte a row, which of the first `classes` scores is highest. */
  bestClasses(scores: Pointer, count: number, width: number, classes: number, best: Pointer): void;
}

/** assembly/recurrent.ts. */
interface RecurrentKernels {
  /**
   * Runs the memory over the cached gates of `count` slots, going by `step`. It writes each unit's highest
   * state and then each unit's mean state, as float32.
   */
  readSequence(
    cache: Pointer, slotBytes: number, slots: Pointer, step: number, count: number,
    weights: Pointer, pooled: Pointer,
  ): void; // prettier-ignore
}

/** assembly/sparse.ts. `rows` are `count` int32 numbers of rows in a float32 table, whose width is a multiple of 16. */
interface SparseKernels {
  /** `target += weight × row`, for each of the rows. */
  addWeightedRows(
    target: Pointer,
    table: Pointer,
    rows: Pointer,
    weights: Pointer,
    count: number,
    width: number,
  ): void;
  /** `row += weight × source`, for each of the rows. */
  addToWeightedRows(
    source: Pointer,
    table: Pointer,
    rows: Pointer,
    weights: Pointer,
    count: number,
    width: number,
  ): void;
}

export type Kernels = FloatKernels &
  FixedKernels &
  RecurrentKernels &
  SparseKernels & { heapStart(): Pointer };

/** The size of one row's list in `listActive`. */
export const LIST_BYTES = 272;

// Node has this global, but only the browser's type library declares it.
declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object, imports: object) => { exports: Kernels };
};

let compiled: object | undefined;

interface ArrayKind<View> {
  new (buffer: ArrayBuffer, offset: number, length: number): View;
  BYTES_PER_ELEMENT: number;
}

/**
 * The kernels with a memory of their own. Its size is fixed, so views of it stay valid; pages that
 * are never written cost nothing. A view's `byteOffset` is its pointer.
 */
export class Arena {
  readonly kernels: Kernels;
  readonly #buffer: ArrayBuffer;
  #used: number;

  constructor(bytes: number) {
    compiled ??= new WebAssembly.Module(readFileSync(new URL('../../../dist/kernels.wasm', import.meta.url)));
    const memory = newMemory(bytes);
    this.kernels = new WebAssembly.Instance(compiled, { env: { memory } }).exports;
    this.#buffer = memory.buffer;
    this.#used = this.kernels.heapStart();
  }

  /** A zeroed array, with room for `margin` elements on both sides of it. */
  allocate<View>(kind: ArrayKind<View>, length: number, margin = 0): View {
    const offset = Math.ceil((this.#used + margin * kind.BYTES_PER_ELEMENT) / 64) * 64;
    this.#used = offset + (length + margin) * kind.BYTES_PER_ELEMENT;
    return new kind(this.#buffer, offset, length);
  }

  copyOf<View extends { set(values: ArrayLike<number>): void }>(
    kind: ArrayKind<View>,
    values: ArrayLike<number>,
  ): View {
    const copy = this.allocate(kind, values.length);
    copy.set(values);
    return copy;
  }
}

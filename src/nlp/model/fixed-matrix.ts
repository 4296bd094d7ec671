import type { Arena } from './kernels.js';
import { STATE_SCALE } from './window-layer.js';

/** A unit passes on its state rounded to a coarser level, which leaves bits for the weight. */
export const LEVEL_SHIFT = 7;
export const LEVEL_SCALE = STATE_SCALE >> LEVEL_SHIFT;

/** Pointers to int16. */
export interface FixedMatrix {
  readonly rows: number;
  /** Each unit's highest level whose product with all its weights fits in int16. */
  readonly ceilings: number;
}

interface MatrixShape {
  /** A multiple of `units`, where several matrices follow each other that read the same units. */
  readonly rows: number;
  readonly units: number;
  /** The length of a row as it is given, and as it is kept: cut, or filled with zeros. */
  readonly width: number;
  readonly stride: number;
}

/** Rounds the float32 weights at a pointer, for sums in units of 1/`scale`. */
export function fixedMatrix(
  arena: Arena,
  weights: number,
  { rows, units, width, stride }: MatrixShape,
  scale: number,
): FixedMatrix {
  const rounded = arena.allocate(Int16Array, rows * stride);
  const ceilings = arena.allocate(Int16Array, units).fill(32767);
  for (let row = 0; row < rows; row++) {
    const target = rounded.byteOffset + 2 * row * stride;
    arena.kernels.storeFixedPoint(
      target,
      weights + 4 * row * width,
      Math.min(width, stride),
      scale / LEVEL_SCALE,
    );
    let largest = 1;
    for (let i = row * stride; i < (row + 1) * stride; i++) largest = Math.max(largest, Math.abs(rounded[i]));
    ceilings[row % units] = Math.min(ceilings[row % units], 32767 / largest);
  }
  return { rows: rounded.byteOffset, ceilings: ceilings.byteOffset };
}

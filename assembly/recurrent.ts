// A long short-term memory of 32 units. Its products are in integers, which have twice the lanes.

const UNITS: usize = 32;
const GATE_BYTES: usize = 4 * UNITS * 2;

/** States are in units of 2^-12, weights of 2^-11, and the words' gates of 2^-10. */
const STATE_SCALE: f32 = 4096;
const SUM_SCALE: f32 = 8388608;
const GATE_SHIFT = 13;

const CELLS: usize = memory.data(<i32>UNITS * 4, 16);
const STATES: usize = memory.data(<i32>UNITS * 2, 16);
const SUMS: usize = memory.data(<i32>UNITS * 16, 16);

/** A Padé approximation, within 0.01 everywhere. */
function tanh(value: v128): v128 {
  const x = f32x4.pmax(f32x4.splat(-3.2), f32x4.pmin(f32x4.splat(3.2), value));
  const square = f32x4.mul(x, x);
  const above = f32x4.mul(x, f32x4.add(f32x4.splat(105), f32x4.mul(f32x4.splat(10), square)));
  const below = f32x4.add(f32x4.splat(105), f32x4.mul(square, f32x4.add(f32x4.splat(45), square)));
  return f32x4.div(above, below);
}

function sumAt(at: usize, factor: f32): v128 {
  return f32x4.mul(f32x4.convert_i32x4_s(v128.load(SUMS + at)), f32x4.splat(factor / SUM_SCALE));
}

function sigmoidAt(at: usize): v128 {
  const half = f32x4.splat(0.5);
  return f32x4.add(half, f32x4.mul(half, tanh(sumAt(at, 0.5))));
}

/** Each gate's sum: the word's share, and the last states times the weights. */
function sumGates(gates: usize, weights: usize): void {
  for (let block: usize = 0; block < GATE_BYTES; block += 32) {
    let a = i32x4.shl(v128.load16x4_s(gates + block), GATE_SHIFT);
    let b = i32x4.shl(v128.load16x4_s(gates + block, 8), GATE_SHIFT);
    let c = i32x4.shl(v128.load16x4_s(gates + block, 16), GATE_SHIFT);
    let d = i32x4.shl(v128.load16x4_s(gates + block, 24), GATE_SHIFT);
    for (let pair: usize = 0; pair < UNITS * 2; pair += 8, weights += 128) {
      const x = v128.load32_splat(STATES + pair);
      const y = v128.load32_splat(STATES + pair, 4);
      a = i32x4.add(
        a,
        i32x4.add(i32x4.dot_i16x8_s(x, v128.load(weights)), i32x4.dot_i16x8_s(y, v128.load(weights, 64))),
      );
      b = i32x4.add(
        b,
        i32x4.add(i32x4.dot_i16x8_s(x, v128.load(weights, 16)), i32x4.dot_i16x8_s(y, v128.load(weights, 80))),
      );
      c = i32x4.add(
        c,
        i32x4.add(i32x4.dot_i16x8_s(x, v128.load(weights, 32)), i32x4.dot_i16x8_s(y, v128.load(weights, 96))),
      );
      d = i32x4.add(
        d,
        i32x4.add(
          i32x4.dot_i16x8_s(x, v128.load(weights, 48)),
          i32x4.dot_i16x8_s(y, v128.load(weights, 112)),
        ),
      );
    }
    v128.store(SUMS + block * 2, a);
    v128.store(SUMS + block * 2, b, 16);
    v128.store(SUMS + block * 2, c, 32);
    v128.store(SUMS + block * 2, d, 48);
  }
}

export function readSequence(
  cache: usize,
  slotBytes: usize,
  slots: usize,
  step: i32,
  count: i32,
  weights: usize,
  pooled: usize,
): void {
  const means = pooled + UNITS * 4;
  const share = f32x4.splat(1 / <f32>count);
  for (let at: usize = 0; at < UNITS * 4; at += 16) {
    v128.store(CELLS + at, f32x4.splat(0));
    store<u64>(STATES + at / 2, 0);
    v128.store(pooled + at, f32x4.splat(-1));
    v128.store(means + at, f32x4.splat(0));
  }
  for (let token = 0; token < count; token++, slots += step * 4) {
    sumGates(cache + <usize>load<u32>(slots) * slotBytes, weights);
    for (let at: usize = 0; at < UNITS * 4; at += 16) {
      const kept = f32x4.mul(sigmoidAt(at + UNITS * 4), v128.load(CELLS + at));
      const cell = f32x4.add(kept, f32x4.mul(sigmoidAt(at), tanh(sumAt(at + UNITS * 8, 1))));
      const state = f32x4.mul(sigmoidAt(at + UNITS * 12), tanh(cell));
      v128.store(CELLS + at, cell);
      v128.store(pooled + at, f32x4.pmax(v128.load(pooled + at), state));
      v128.store(means + at, f32x4.add(v128.load(means + at), f32x4.mul(share, state)));
      // Adding this puts the rounded value in the low bits, far sooner than a conversion would.
      const rounded = f32x4.add(f32x4.mul(state, f32x4.splat(STATE_SCALE)), f32x4.splat(12582912));
      v128.store64_lane(STATES + at / 2, v128.shuffle<i16>(rounded, rounded, 0, 2, 4, 6, 0, 2, 4, 6), 0);
    }
  }
}

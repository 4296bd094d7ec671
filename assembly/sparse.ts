// Kernels on weighted rows of a large table, which is how a classifier sees a text.

export function addWeightedRows(
  target: usize,
  table: usize,
  rows: usize,
  weights: usize,
  count: usize,
  width: usize,
): void {
  for (let entry: usize = 0; entry < count * 4; entry += 4) {
    const row = table + <usize>load<u32>(rows + entry) * width * 4;
    const weight = v128.load32_splat(weights + entry);
    for (let at: usize = 0; at < width * 4; at += 64) {
      addScaled(target + at, row + at, weight);
    }
  }
}

export function addToWeightedRows(
  source: usize,
  table: usize,
  rows: usize,
  weights: usize,
  count: usize,
  width: usize,
): void {
  for (let entry: usize = 0; entry < count * 4; entry += 4) {
    const row = table + <usize>load<u32>(rows + entry) * width * 4;
    const weight = v128.load32_splat(weights + entry);
    for (let at: usize = 0; at < width * 4; at += 64) {
      addScaled(row + at, source + at, weight);
    }
  }
}

/** Sixteen numbers. */
function addScaled(target: usize, source: usize, factor: v128): void {
  v128.store(target, f32x4.add(v128.load(target), f32x4.mul(factor, v128.load(source))));
  v128.store(target, f32x4.add(v128.load(target, 16), f32x4.mul(factor, v128.load(source, 16))), 16);
  v128.store(target, f32x4.add(v128.load(target, 32), f32x4.mul(factor, v128.load(source, 32))), 32);
  v128.store(target, f32x4.add(v128.load(target, 48), f32x4.mul(factor, v128.load(source, 48))), 48);
}

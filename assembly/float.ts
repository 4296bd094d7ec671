// Kernels on rows of float32, for a word's embedding and for training.
import { appendUnits, LIST_BYTES } from './lists';

export function listActive(rows: usize, count: i32, width: usize, lists: usize, seed: u32): void {
  const zero = f32x4.splat(0);
  for (let row = 0; row < count; row++, lists += LIST_BYTES) {
    let at = lists + 1;
    for (let unit: usize = 0; unit < width; unit += 8, rows += 32) {
      let mask = <u32>(
        (i32x4.bitmask(f32x4.gt(v128.load(rows), zero)) |
          (i32x4.bitmask(f32x4.gt(v128.load(rows, 16), zero)) << 4))
      );
      if (seed) {
        seed ^= seed << 13;
        seed ^= seed >>> 17;
        seed ^= seed << 5;
        mask &= seed | (seed >>> 8) | (seed >>> 16);
      }
      at = appendUnits(at, unit, mask);
    }
    store<u8>(lists, <u8>(at - lists - 1));
  }
}

export function multiplyAdd(
  input: usize,
  lists: usize,
  count: i32,
  inWidth: usize,
  weights: usize,
  output: usize,
  outWidth: usize,
): void {
  const rowBytes = outWidth * 4;
  for (let row = 0; row < count; row++, input += inWidth * 4, lists += LIST_BYTES, output += rowBytes) {
    const last = lists + load<u8>(lists);
    for (let block: usize = 0; block < rowBytes; block += 128) {
      const out = output + block;
      const column = weights + block;
      let a = v128.load(out);
      let b = v128.load(out, 16);
      let c = v128.load(out, 32);
      let d = v128.load(out, 48);
      let e = v128.load(out, 64);
      let f = v128.load(out, 80);
      let g = v128.load(out, 96);
      let h = v128.load(out, 112);
      for (let at = lists; at < last; at++) {
        const unit = <usize>load<u8>(at, 1);
        const x = v128.load32_splat(input + unit * 4);
        const w = column + unit * rowBytes;
        a = f32x4.add(a, f32x4.mul(x, v128.load(w)));
        b = f32x4.add(b, f32x4.mul(x, v128.load(w, 16)));
        c = f32x4.add(c, f32x4.mul(x, v128.load(w, 32)));
        d = f32x4.add(d, f32x4.mul(x, v128.load(w, 48)));
        // Never true. Without a branch here, V8 loads all eight weights first and runs out of registers.
        if (unit === inWidth) break;
        e = f32x4.add(e, f32x4.mul(x, v128.load(w, 64)));
        f = f32x4.add(f, f32x4.mul(x, v128.load(w, 80)));
        g = f32x4.add(g, f32x4.mul(x, v128.load(w, 96)));
        h = f32x4.add(h, f32x4.mul(x, v128.load(w, 112)));
      }
      v128.store(out, a);
      v128.store(out, b, 16);
      v128.store(out, c, 32);
      v128.store(out, d, 48);
      v128.store(out, e, 64);
      v128.store(out, f, 80);
      v128.store(out, g, 96);
      v128.store(out, h, 112);
    }
  }
}

export function addRows(
  target: usize,
  targetStep: usize,
  source: usize,
  sourceStep: usize,
  count: i32,
  width: usize,
): void {
  for (let row = 0; row < count; row++, target += targetStep * 4, source += sourceStep * 4) {
    for (let at: usize = 0; at < width * 4; at += 16) {
      v128.store(target + at, f32x4.add(v128.load(target + at), v128.load(source + at)));
    }
  }
}

export function addByteRow(target: usize, bytes: usize, scale: f32, width: usize): void {
  const factor = f32x4.splat(scale);
  for (let unit: usize = 0; unit < width; unit += 8, target += 32) {
    const row = v128.load8x8_s(bytes + unit);
    const low = f32x4.mul(factor, f32x4.convert_i32x4_s(i32x4.extend_low_i16x8_s(row)));
    const high = f32x4.mul(factor, f32x4.convert_i32x4_s(i32x4.extend_high_i16x8_s(row)));
    v128.store(target, f32x4.add(v128.load(target), low));
    v128.store(target, f32x4.add(v128.load(target, 16), high), 16);
  }
}

export function storeByteRow(bytes: usize, source: usize, width: usize): f32 {
  let top = f32x4.splat(1e-12);
  for (let at: usize = 0; at < width * 4; at += 16) top = f32x4.pmax(top, f32x4.abs(v128.load(source + at)));
  top = f32x4.pmax(top, v128.shuffle<f32>(top, top, 2, 3, 0, 1));
  const scale = max(f32x4.extract_lane(top, 0), f32x4.extract_lane(top, 1)) / 127;
  const factor = f32x4.splat(1 / scale);
  for (let unit: usize = 0; unit < width; unit += 8, source += 32) {
    const low = i32x4.trunc_sat_f32x4_s(f32x4.nearest(f32x4.mul(factor, v128.load(source))));
    const high = i32x4.trunc_sat_f32x4_s(f32x4.nearest(f32x4.mul(factor, v128.load(source, 16))));
    const shorts = i16x8.narrow_i32x4_s(low, high);
    v128.store64_lane(bytes + unit, i8x16.narrow_i16x8_s(shorts, shorts), 0);
  }
  return scale;
}

export function backPropagate(
  input: usize,
  lists: usize,
  count: i32,
  inWidth: usize,
  weights: usize,
  outputGradient: usize,
  outWidth: usize,
  inputGradient: usize,
  weightGradient: usize,
  penalty: f32,
): void {
  const rowBytes = outWidth * 4;
  for (let row = 0; row < count; row++, lists += LIST_BYTES, outputGradient += rowBytes) {
    const last = lists + load<u8>(lists);
    for (let at = lists; at < last; at++) {
      const unit = <usize>load<u8>(at, 1);
      const cell = (<usize>row * inWidth + unit) * 4;
      const x = v128.load32_splat(input + cell);
      let w = weights + unit * rowBytes;
      let dw = weightGradient + unit * rowBytes;
      let even = f32x4.splat(0);
      let odd = even;
      for (let g = outputGradient; g < outputGradient + rowBytes; g += 64, w += 64, dw += 64) {
        const a = v128.load(g);
        const b = v128.load(g, 16);
        const c = v128.load(g, 32);
        const d = v128.load(g, 48);
        even = f32x4.add(even, f32x4.add(f32x4.mul(a, v128.load(w)), f32x4.mul(b, v128.load(w, 16))));
        odd = f32x4.add(odd, f32x4.add(f32x4.mul(c, v128.load(w, 32)), f32x4.mul(d, v128.load(w, 48))));
        v128.store(dw, f32x4.add(v128.load(dw), f32x4.mul(x, a)));
        v128.store(dw, f32x4.add(v128.load(dw, 16), f32x4.mul(x, b)), 16);
        v128.store(dw, f32x4.add(v128.load(dw, 32), f32x4.mul(x, c)), 32);
        v128.store(dw, f32x4.add(v128.load(dw, 48), f32x4.mul(x, d)), 48);
      }
      let sum = f32x4.add(even, odd);
      sum = f32x4.add(sum, v128.shuffle<f32>(sum, sum, 2, 3, 0, 1));
      const dot = f32x4.extract_lane(sum, 0) + f32x4.extract_lane(sum, 1);
      store<f32>(inputGradient + cell, load<f32>(inputGradient + cell) + dot + penalty);
    }
  }
}

export function adamStep(
  weights: usize,
  gradient: usize,
  mean: usize,
  variance: usize,
  length: usize,
  rate: f32,
  shrink: f32,
): void {
  // The tiny constants keep idle entries out of the denormal range, where arithmetic is slow.
  const tiny = f32x4.splat(1e-12);
  for (let at: usize = 0; at < length * 4; at += 16) {
    const g = f32x4.add(v128.load(gradient + at), tiny);
    const m = f32x4.add(f32x4.mul(f32x4.splat(0.9), v128.load(mean + at)), f32x4.mul(f32x4.splat(0.1), g));
    const v = f32x4.add(
      f32x4.mul(f32x4.splat(0.995), v128.load(variance + at)),
      f32x4.mul(f32x4.splat(0.005), f32x4.mul(g, g)),
    );
    const step = f32x4.div(f32x4.mul(f32x4.splat(rate), m), f32x4.add(f32x4.sqrt(v), f32x4.splat(1e-4)));
    v128.store(weights + at, f32x4.sub(f32x4.mul(f32x4.splat(shrink), v128.load(weights + at)), step));
    v128.store(mean + at, m);
    v128.store(variance + at, v);
    v128.store(gradient + at, f32x4.splat(0));
  }
}

export function adagradRowStep(row: usize, gradient: usize, history: usize, width: usize, rate: f32): void {
  let squares = f32x4.splat(0);
  for (let at: usize = 0; at < width * 4; at += 16) {
    const g = v128.load(gradient + at);
    squares = f32x4.add(squares, f32x4.mul(g, g));
  }
  squares = f32x4.add(squares, v128.shuffle<f32>(squares, squares, 2, 3, 0, 1));
  const meanSquare = (f32x4.extract_lane(squares, 0) + f32x4.extract_lane(squares, 1)) / <f32>width;
  const total = load<f32>(history) * 0.995 + meanSquare;
  store<f32>(history, total);
  const factor = f32x4.splat(rate / sqrt<f32>(total + 0.02));
  for (let at: usize = 0; at < width * 4; at += 16) {
    v128.store(row + at, f32x4.sub(v128.load(row + at), f32x4.mul(factor, v128.load(gradient + at))));
    v128.store(gradient + at, f32x4.splat(0));
  }
}

// Kernels on rows of int16, for tagging: twice the lanes of float32 and half the memory. Sums saturate.
import { appendUnits, LIST_BYTES } from './lists';

/** Only written, so that the compiler keeps the loads of `fetchRows`. */
const FETCHED: usize = memory.data(4);

export function storeFixedPoint(target: usize, source: usize, length: usize, scale: f32): void {
  const factor = f32x4.splat(scale);
  for (let unit: usize = 0; unit < length; unit += 8, source += 32, target += 16) {
    const low = i32x4.trunc_sat_f32x4_s(f32x4.nearest(f32x4.mul(factor, v128.load(source))));
    const high = i32x4.trunc_sat_f32x4_s(f32x4.nearest(f32x4.mul(factor, v128.load(source, 16))));
    v128.store(target, i16x8.narrow_i32x4_s(low, high));
  }
}

/** Most words' rows are far away in memory. A loop that does nothing else waits for many of them at once. */
function fetchRows(cache: usize, slots: usize, count: i32, entry: usize): void {
  let sum = 0;
  for (let row = 0; row < count; row++, slots += 4) {
    const first = cache + <usize>load<u32>(slots) * entry;
    for (let at: usize = 0; at < entry; at += 64) sum += load<i32>(first + at);
  }
  store<i32>(FETCHED, sum);
}

export function sumWindows(
  cache: usize,
  slots: usize,
  contextIds: usize,
  contextRows: usize,
  output: usize,
  count: i32,
  width: usize,
): void {
  const tap = width * 2;
  const entry = tap * 5;
  fetchRows(cache, slots, count, entry);
  for (let row = 0; row < count; row++, slots += 4, contextIds += 2, output += tap) {
    const a = cache + <usize>load<u32>(slots - 8) * entry;
    const b = cache + <usize>load<u32>(slots - 4) * entry + tap;
    const c = cache + <usize>load<u32>(slots) * entry + tap * 2;
    const d = cache + <usize>load<u32>(slots, 4) * entry + tap * 3;
    const e = cache + <usize>load<u32>(slots, 8) * entry + tap * 4;
    const first = contextRows + <usize>load<u8>(contextIds) * tap;
    const second = contextRows + <usize>load<u8>(contextIds, 1) * tap;
    for (let at: usize = 0; at < tap; at += 16) {
      let sum = i16x8.add_sat_s(v128.load(a + at), v128.load(b + at));
      sum = i16x8.add_sat_s(sum, i16x8.add_sat_s(v128.load(d + at), v128.load(e + at)));
      sum = i16x8.add_sat_s(sum, i16x8.add_sat_s(v128.load(first + at), v128.load(second + at)));
      v128.store(output + at, i16x8.add_sat_s(sum, v128.load(c + at)));
    }
  }
}

export function activate(
  states: usize,
  count: i32,
  width: usize,
  shift: i32,
  ceilings: usize,
  bias: usize,
  levels: usize,
  lists: usize,
): void {
  const half = i16x8.splat(<i16>((<i32>1) << (shift - 1)));
  const zero = i8x16.splat(0);
  for (let row = 0; row < count; row++, lists += LIST_BYTES) {
    let at = lists + 1;
    for (let unit: usize = 0; unit < width; unit += 16, states += 32, levels += 32) {
      const top = ceilings + unit * 2;
      const first = v128.load(states);
      const second = v128.load(states, 16);
      if (bias) {
        v128.store(states, i16x8.add_sat_s(first, v128.load(bias + unit * 2)));
        v128.store(states, i16x8.add_sat_s(second, v128.load(bias + unit * 2, 16)), 16);
      }
      const low = i16x8.min_s(v128.load(top), i16x8.shr_s(i16x8.add_sat_s(half, first), shift));
      const high = i16x8.min_s(v128.load(top, 16), i16x8.shr_s(i16x8.add_sat_s(half, second), shift));
      v128.store(levels, low);
      v128.store(levels, high, 16);
      const mask = <u32>i8x16.bitmask(i8x16.gt_s(i8x16.narrow_i16x8_s(low, high), zero));
      at = appendUnits(appendUnits(at, unit, mask & 255), unit + 8, mask >> 8);
    }
    store<u8>(lists, <u8>(at - lists - 1));
  }
}

function plusProduct(sum: v128, level: v128, weights: v128): v128 {
  return i16x8.add_sat_s(sum, i16x8.mul(level, weights));
}

export function multiplyAddFixed(
  levels: usize,
  lists: usize,
  count: i32,
  inWidth: usize,
  weights: usize,
  output: usize,
  outWidth: usize,
): void {
  const rowBytes = outWidth * 2;
  let block: usize = 0;
  for (; block + 192 <= rowBytes; block += 192)
    addBlock(levels, lists, count, inWidth * 2, weights + block, output + block, rowBytes);
  if (block < rowBytes)
    addHalfBlock(levels, lists, count, inWidth * 2, weights + block, output + block, rowBytes);
}

/** Twelve sums stay in registers, so that a row's list is read once for 96 outputs. */
function addBlock(
  levels: usize,
  lists: usize,
  count: i32,
  levelBytes: usize,
  weights: usize,
  out: usize,
  rowBytes: usize,
): void {
  for (let row = 0; row < count; row++, levels += levelBytes, lists += LIST_BYTES, out += rowBytes) {
    const last = lists + load<u8>(lists);
    let a = v128.load(out);
    let b = v128.load(out, 16);
    let c = v128.load(out, 32);
    let d = v128.load(out, 48);
    let e = v128.load(out, 64);
    let f = v128.load(out, 80);
    let g = v128.load(out, 96);
    let h = v128.load(out, 112);
    let i = v128.load(out, 128);
    let j = v128.load(out, 144);
    let k = v128.load(out, 160);
    let l = v128.load(out, 176);
    for (let at = lists; at < last; at++) {
      const unit = <usize>load<u8>(at, 1);
      const x = v128.load16_splat(levels + unit * 2);
      const w = weights + unit * rowBytes;
      a = plusProduct(a, x, v128.load(w));
      b = plusProduct(b, x, v128.load(w, 16));
      c = plusProduct(c, x, v128.load(w, 32));
      d = plusProduct(d, x, v128.load(w, 48));
      e = plusProduct(e, x, v128.load(w, 64));
      f = plusProduct(f, x, v128.load(w, 80));
      g = plusProduct(g, x, v128.load(w, 96));
      h = plusProduct(h, x, v128.load(w, 112));
      i = plusProduct(i, x, v128.load(w, 128));
      j = plusProduct(j, x, v128.load(w, 144));
      k = plusProduct(k, x, v128.load(w, 160));
      l = plusProduct(l, x, v128.load(w, 176));
    }
    v128.store(out, a);
    v128.store(out, b, 16);
    v128.store(out, c, 32);
    v128.store(out, d, 48);
    v128.store(out, e, 64);
    v128.store(out, f, 80);
    v128.store(out, g, 96);
    v128.store(out, h, 112);
    v128.store(out, i, 128);
    v128.store(out, j, 144);
    v128.store(out, k, 160);
    v128.store(out, l, 176);
  }
}

function addHalfBlock(
  levels: usize,
  lists: usize,
  count: i32,
  levelBytes: usize,
  weights: usize,
  out: usize,
  rowBytes: usize,
): void {
  for (let row = 0; row < count; row++, levels += levelBytes, lists += LIST_BYTES, out += rowBytes) {
    const last = lists + load<u8>(lists);
    let a = v128.load(out);
    let b = v128.load(out, 16);
    let c = v128.load(out, 32);
    let d = v128.load(out, 48);
    let e = v128.load(out, 64);
    let f = v128.load(out, 80);
    for (let at = lists; at < last; at++) {
      const unit = <usize>load<u8>(at, 1);
      const x = v128.load16_splat(levels + unit * 2);
      const w = weights + unit * rowBytes;
      a = plusProduct(a, x, v128.load(w));
      b = plusProduct(b, x, v128.load(w, 16));
      c = plusProduct(c, x, v128.load(w, 32));
      d = plusProduct(d, x, v128.load(w, 48));
      e = plusProduct(e, x, v128.load(w, 64));
      f = plusProduct(f, x, v128.load(w, 80));
    }
    v128.store(out, a);
    v128.store(out, b, 16);
    v128.store(out, c, 32);
    v128.store(out, d, 48);
    v128.store(out, e, 64);
    v128.store(out, f, 80);
  }
}

export function repeatRow(target: usize, row: usize, count: i32, width: usize): void {
  for (let i = 0; i < count; i++, target += width * 2) {
    for (let at: usize = 0; at < width * 2; at += 16) v128.store(target + at, v128.load(row + at));
  }
}

export function bestClasses(scores: usize, count: i32, width: usize, classes: i32, best: usize): void {
  const lowest = i16x8.splat(-32768);
  const whole = <usize>(classes & ~7) * 2;
  const tailLanes = i16x8.lt_s(i16x8(0, 1, 2, 3, 4, 5, 6, 7), i16x8.splat(<i16>(classes & 7)));
  for (let row = 0; row < count; row++, scores += width * 2) {
    let top = v128.bitselect(v128.load(scores + whole), lowest, tailLanes);
    for (let at: usize = 0; at < whole; at += 16) top = i16x8.max_s(top, v128.load(scores + at));
    top = i16x8.max_s(top, v128.shuffle<i32>(top, top, 2, 3, 0, 1));
    top = i16x8.max_s(top, v128.shuffle<i32>(top, top, 1, 0, 3, 2));
    top = i16x8.max_s(top, v128.shuffle<i16>(top, top, 1, 0, 3, 2, 5, 4, 7, 6));
    // Backwards and without branches, so that the first of equal scores wins.
    let winner = 0;
    for (let at = <i32>whole; at >= 0; at -= 16) {
      const hits = i16x8.bitmask(i16x8.eq(top, v128.load(scores + at)));
      winner = select((at >> 1) + ctz(hits), winner, hits != 0);
    }
    store<u8>(best + row, <u8>winner);
  }
}

export function sumRows(
  table: usize,
  ids: usize,
  each: usize,
  count: i32,
  width: usize,
  output: usize,
): void {
  const rowBytes = width * 2;
  for (let row = 0; row < count; row++, ids += each * 4) {
    for (let block: usize = 0; block < rowBytes; block += 96, output += 96) {
      let a = i16x8.splat(0);
      let b = a;
      let c = a;
      let d = a;
      let e = a;
      let f = a;
      for (let at = ids; at < ids + each * 4; at += 4) {
        const source = table + block + <usize>load<u32>(at) * rowBytes;
        a = i16x8.add_sat_s(a, v128.load(source));
        b = i16x8.add_sat_s(b, v128.load(source, 16));
        c = i16x8.add_sat_s(c, v128.load(source, 32));
        d = i16x8.add_sat_s(d, v128.load(source, 48));
        e = i16x8.add_sat_s(e, v128.load(source, 64));
        f = i16x8.add_sat_s(f, v128.load(source, 80));
      }
      v128.store(output, a);
      v128.store(output, b, 16);
      v128.store(output, c, 32);
      v128.store(output, d, 48);
      v128.store(output, e, 64);
      v128.store(output, f, 80);
    }
  }
}

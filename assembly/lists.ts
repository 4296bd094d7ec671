/** A row's list: a count byte, then one byte for the position of each active unit. */
export const LIST_BYTES: usize = 272;

const ONE_IN_EACH_BYTE: u64 = u64.MAX_VALUE / 255;

/** For each 8-bit mask, the positions of its set bits. */
const BIT_POSITIONS: usize = memory.data(256 * 8, 16);
for (let mask: usize = 0; mask < 256; mask++) {
  let at = BIT_POSITIONS + mask * 8;
  for (let bit: usize = 0; bit < 8; bit++) if ((mask >> bit) & 1) store<u8>(at++, <u8>bit);
}

/** Lists those of the eight units from `unit` whose bits are set, and returns the list's new end. */
export function appendUnits(at: usize, unit: usize, mask: u32): usize {
  store<u64>(at, load<u64>(BIT_POSITIONS + mask * 8) + <u64>unit * ONE_IN_EACH_BYTE);
  return at + popcnt(mask);
}

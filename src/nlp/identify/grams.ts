// The runs of letters that languages are told apart by. They are those of eld, whose table of scores is shipped.

/** In the table, a run's score for a language is stored less this. */
export const LEAST_SCORE = 53;

const [GRAM_BYTES, STRIDE] = [4, 3];

/** The key of up to four bytes of UTF-8, which may start and end their word. */
export function gramKey(
  bytes: Uint8Array,
  start: number,
  end: number,
  startsWord: boolean,
  endsWord: boolean,
): number {
  let packed = 0;
  for (let at = start; at < end; at++) packed = (packed << 8) | bytes[at];
  const mixed = Math.imul(packed ^ (packed >>> 15), 0x9e3779b1);
  return (mixed + Math.imul(2 * Number(startsWord) + Number(endsWord), 0x6a09e667)) >>> 0;
}

/** Gives `visit` the key of each run of a word in lower case. */
export function forEachGram(bytes: Uint8Array, length: number, visit: (key: number) => void): void {
  let at = 0;
  for (; at + GRAM_BYTES < length; at += STRIDE) visit(gramKey(bytes, at, at + GRAM_BYTES, at === 0, false));
  visit(gramKey(bytes, Math.max(0, length - GRAM_BYTES), length, at === 0, true));
}

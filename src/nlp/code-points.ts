const SURROGATE = /[\uD800-\uDBFF]/;

/**
 * Converts UTF-16 offsets into a well-formed text to code point offsets, which is what SQL counts.
 * Offsets must be asked for in ascending order; all calls together then take linear time.
 */
export function codePointCounter(text: string): (offset: number) => number {
  if (!SURROGATE.test(text)) return (offset) => offset;
  let at = 0;
  let pairs = 0;
  return (offset) => {
    for (; at < offset; at++) if ((text.charCodeAt(at) & 0xfc00) === 0xd800) pairs++;
    return offset - pairs;
  };
}

/** The UTF-16 offset of each code point offset. */
export function unitOffsets(text: string): number[] {
  const offsets = [0];
  for (const char of text) offsets.push(offsets[offsets.length - 1] + char.length);
  return offsets;
}

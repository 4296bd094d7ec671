/** A batch of this many characters keeps a worker busy for some 50 ms. */
export const BATCH_CHARS = 128_000;

/** What a text costs besides its characters, so that a batch of empty texts is bounded too. */
export const ROW_CHARS = 32;

export const DEFAULT_MAX_CHARS = 10_000_000;

/** Cuts items into batches of about BATCH_CHARS, in order. A longer text is a batch of its own. */
export function inBatches<Item>(items: readonly Item[], lengthOf: (item: Item) => number): Item[][] {
  const batches: Item[][] = [];
  let room = 0;
  for (const item of items) {
    const size = lengthOf(item) + ROW_CHARS;
    if (size > room) {
      batches.push([]);
      room = BATCH_CHARS;
    }
    batches[batches.length - 1].push(item);
    room -= size;
  }
  return batches;
}

/** Counts code points, as DuckDB's `length` does. */
export function isTooLong(text: string, maxChars: number): boolean {
  if (text.length <= maxChars) return false;
  let chars = 0;
  for (let i = 0; i < text.length && chars <= maxChars; chars++) i += text.codePointAt(i)! > 0xffff ? 2 : 1;
  return chars > maxChars;
}

export function tooLongReason(maxChars: number): string {
  return `the text is longer than --max-chars (${maxChars})`;
}

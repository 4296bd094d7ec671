import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { speeches } from '../examples/speeches.js';

/** The words a row of each shape has: a TED talk, and a review or a message. */
export const SHAPES = { long: 2500, short: 15 };

/** The `text` of each line of the folder's .jsonl and .jsonl.gz files; without a folder, the demo's speeches. */
function* documents(folder) {
  if (folder === undefined) return yield* speeches().map(({ text }) => text);
  for (const name of readdirSync(folder)
    .filter((name) => /\.jsonl(\.gz)?$/.test(name))
    .sort()) {
    const bytes = readFileSync(join(folder, name));
    const lines = (name.endsWith('.gz') ? gunzipSync(bytes) : bytes).toString().split('\n');
    for (const line of lines) if (line) yield JSON.parse(line).text;
  }
}

/**
 * Distinct texts of equal length that add up to `words`, cut from the corpus as one run of words.
 * A corpus that is too small is read again with the cuts moved, so no text repeats and none is reused.
 */
export function* texts(folder, words, wordsPerRow) {
  const seen = new Set();
  let left = Math.ceil(words / wordsPerRow);
  for (let shift = 0; shift < wordsPerRow; shift++) {
    let pending = [];
    let toSkip = shift;
    for (const document of documents(folder)) {
      for (const word of document.match(/\S+\s*/g) ?? []) {
        if (toSkip-- > 0 || pending.push(word) < wordsPerRow) continue;
        const text = pending.join('').trimEnd();
        pending = [];
        const key = text.slice(0, 300);
        if (seen.has(key)) continue;
        seen.add(key);
        yield text;
        if (--left === 0) return;
      }
      if (pending.length > 0) pending.push(`${pending.pop().trimEnd()}\n\n`);
    }
  }
  throw new Error(`The corpus is too small for ${words} words in distinct rows of ${wordsPerRow}.`);
}

/** One text of the most characters that are read by default. */
export function hugeText(folder) {
  return [...texts(folder, 2_000_000, SHAPES.long)].join('\n\n').slice(0, 10_000_000).toWellFormed();
}

/** A million distinct texts of two or three words. No first run is cheaper for its rows, so none makes a rerun look worse. */
export function* notes() {
  const starts = ['ok', 'late', 'bad lid', 'thanks'];
  for (let at = 0; at < 1_000_000; at++) yield `${starts[at % starts.length]} ${at}`;
}

export const DICTIONARY_SIZES = [100, 100_000];

/** Terms of two of the corpus's words, which seldom stand together in it, so that a larger dictionary writes little more. */
export function madeTerms(folder, count) {
  const words = new Set();
  for (const document of documents(folder)) {
    for (const word of document.match(/\b[a-z]{5,}\b/g) ?? []) words.add(word);
    if (words.size >= count) break;
  }
  const list = [...words];
  return Array.from(
    { length: count },
    (_, at) => `${list[at % list.length]} ${list[((at * 7919) % 104_729) % list.length]}`,
  );
}

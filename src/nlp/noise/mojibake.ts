import type { Rewriting } from './rewriting.js';

/** What Windows-1252 makes of the bytes from 0x80. Where it has no character, and in Latin-1, a byte keeps its number. */
const WINDOWS_1252 = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8DŽ\x8F\x90‘’“”•–—˜™š›œ\x9DžŸ';
const TAIL = `[\\x80-\\xBF${WINDOWS_1252}]`;

/**
 * Only first bytes whose sequences no language writes on purpose: `é…”` is a word, a pause and a quote.
 * Looking behind comes after the first character, or it would be done at every place in the text.
 */
const SEQUENCE = new RegExp(
  [
    `[ÂÃ]${TAIL}`,
    // These are letters in their own right, so only next to a small one.
    `[ÄÅÆÈË](?<=\\p{Ll}.)${TAIL}|[ÄÅÆÈË](?![’\\xA0\\xAD])${TAIL}(?=\\p{Ll})|Ëœ|Å[“¸]`,
    `[âï]${TAIL}{2}|ðŸ${TAIL}{2}`,
    // The last byte of a closing quote has no character, and that of a no-break space becomes a plain one.
    'â€\\uFFFD?|Â(?<!\\p{Lu}.)(?= )|Ã(?<=\\p{Ll}.)(?= )',
  ].join('|'),
  'gu',
);
const CUT_SHORT: Readonly<Record<string, string>> = { 'â€': '”', 'â€\uFFFD': '”', Â: '', Ã: 'à' };

function byteOf(character: string): number {
  const place = WINDOWS_1252.indexOf(character);
  return place < 0 ? character.charCodeAt(0) : 0x80 + place;
}

/** Undoes one reading of UTF-8 as Windows-1252 or Latin-1: `donâ€™t` becomes `don’t`. */
export function mendMojibake(rewriting: Rewriting): void {
  for (const { 0: written, index } of rewriting.before.matchAll(SEQUENCE)) {
    const meant = CUT_SHORT[written] ?? Buffer.from([...written].map(byteOf)).toString();
    if (meant.length <= 1 || [...meant].length === 1) rewriting.replace(index, index + written.length, meant);
  }
}

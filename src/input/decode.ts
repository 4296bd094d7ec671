import { isAscii, isUtf8 } from 'node:buffer';
import { EnrichError } from '../errors.js';
import { countLines, excerpt, fileError, type Source } from './source.js';

const ALIASES = new Map([
  ['ansi', 'windows-1252'],
  ['latin-1', 'windows-1252'],
  ['utf-8-sig', 'utf-8'],
  ['utf16', 'utf-16le'],
  ['utf16le', 'utf-16le'],
  ['utf-16-le', 'utf-16le'],
  ['utf16be', 'utf-16be'],
  ['utf-16-be', 'utf-16be'],
  ['macroman', 'macintosh'],
  ['mac-roman', 'macintosh'],
  ['cp932', 'shift_jis'],
]);

/** The standard name of an encoding that the user gave. */
export function encodingNamed(label: string): string {
  try {
    return new TextDecoder(ALIASES.get(label.toLowerCase().replaceAll('_', '-')) ?? label).encoding;
  } catch {
    throw new EnrichError(
      'usage',
      `Unknown --encoding ${excerpt(label)}. Try utf-8, utf-16le, windows-1252, windows-1251, macintosh or shift_jis.`,
    );
  }
}

const MARKS = [
  ['fffe0000', 'utf-32'],
  ['0000feff', 'utf-32'],
  ['efbbbf', 'utf-8'],
  ['fffe', 'utf-16le'],
  ['feff', 'utf-16be'],
] as const;

/** Without a mark, UTF-16 shows by the zero byte beside each ASCII character. */
function unmarkedUtf16(head: Buffer): string | undefined {
  const sample = head.subarray(0, 200);
  const zeros = [0, 0];
  sample.forEach((byte, at) => (zeros[at % 2] += Number(byte === 0)));
  const [even, odd] = zeros;
  if (Math.max(even, odd) < Math.max(2, sample.length / 5)) return undefined;
  return odd > even ? 'utf-16le' : 'utf-16be';
}

/** Where the last character starts, if more bytes may belong to it; else the length. */
function wholeCharacters(bytes: Buffer): number {
  for (let at = bytes.length - 1; at >= Math.max(0, bytes.length - 3) && bytes[at] >= 0x80; at--) {
    if (bytes[at] >= 0xc0) return at;
  }
  return bytes.length;
}

/** Common UTF-8 sequences as Windows-1252 shows them: é, a curly quote, an emoji. */
const MISREAD_UTF8 = /[ÂÃ][\u00a1-\u00bf]|â€|â‚¬|ðŸ/;
/** Bytes that Windows-1252 lacks, five accents or signs in a row, or the lead bytes of Japanese kana. */
const NOT_WESTERN = /[\u0080-\u009f]|(?:([¡-ÿŒœŠšŽžŸ])(?!\1)){5}|(?:[ƒ‚]\S){3}/;

/**
 * Bytes to text, piece by piece. A byte-order mark decides, then the user's encoding. Otherwise the
 * text is UTF-8, or Windows-1252 if its first bytes beyond ASCII are not UTF-8. No byte is ever replaced.
 */
export class Decoder {
  readonly #source: Source;
  #encoding: string | undefined;
  #basis: 'mark' | 'option' | 'guess' = 'guess';
  #onlyAscii = true;
  #firstInvalidLine = 0;
  #held: Buffer = Buffer.alloc(0);
  #decoders: Record<'strict' | 'lenient', InstanceType<typeof TextDecoder>> | undefined;
  #line = 1;
  #last = '';

  constructor(source: Source) {
    this.#source = source;
  }

  /** The first piece must hold the file's first 200 bytes. */
  decode(piece: Buffer, isLast: boolean): string {
    this.#encoding ??= this.#detect(piece);
    let text = this.#encoding === 'utf-8' ? this.#utf8(piece, isLast) : this.#other(piece, isLast);
    // A file that passed through two tools may have two marks.
    if (this.#last === '') text = text.replace(/^\ufeff+/, '');
    this.#line += countLines(text) - Number(this.#last === '\r' && text[0] === '\n');
    this.#last = text.at(-1) ?? this.#last;
    return text;
  }

  #detect(head: Buffer): string {
    const start = head.toString('hex', 0, 4);
    const marked = MARKS.find(([mark]) => start.startsWith(mark))?.[1];
    if (marked === 'utf-32') {
      throw fileError(this.#source.path, null, 'the encoding UTF-32 is not supported. Save it as UTF-8.');
    }
    const { encoding } = this.#source.options;
    this.#basis = marked ? 'mark' : encoding === undefined ? 'guess' : 'option';
    return marked ?? (encoding === undefined ? (unmarkedUtf16(head) ?? 'utf-8') : encodingNamed(encoding));
  }

  #utf8(piece: Buffer, isLast: boolean): string {
    const all = this.#held.length > 0 ? Buffer.concat([this.#held, piece]) : piece;
    const bytes = isLast ? all : all.subarray(0, wholeCharacters(all));
    this.#held = all.subarray(bytes.length);
    if (isUtf8(bytes)) {
      this.#onlyAscii &&= isAscii(bytes);
      return bytes.toString();
    }
    const rewritten = Buffer.from(bytes.toString());
    const firstBad = bytes.findIndex((byte, at) => byte !== rewritten[at]);
    const before = bytes.subarray(0, firstBad < 0 ? undefined : firstBad).toString();
    // A rare script may be chance: ß“ in Windows-1252 is also valid UTF-8.
    const hasUtf8 = !this.#onlyAscii || /[\u0080-\u04ff\u2000-\ufffc]/.test(before);
    if (this.#basis !== 'guess') throw this.#invalid(before);
    if (hasUtf8) throw this.#error(before, 'this line is not UTF-8, though the text before it is');
    this.#encoding = 'windows-1252';
    this.#firstInvalidLine = this.#line + countLines(before);
    const text = this.#other(all, isLast);
    const remedy = this.#source.hasFlags ? 'give --encoding' : 'save it as UTF-8';
    this.#source.warn(`not UTF-8, so read as Windows-1252. If accents look wrong, ${remedy}.`);
    return text;
  }

  #other(piece: Buffer, isLast: boolean): string {
    const { strict, lenient } = (this.#decoders ??= {
      strict: new TextDecoder(this.#encoding, { fatal: true }),
      lenient: new TextDecoder(this.#encoding),
    });
    // Without `stream`, Node 20 reads Windows-1252 as Latin-1 and loses curly quotes and the euro sign.
    const read = (decoder: typeof strict): string =>
      decoder.decode(piece, { stream: true }) + (isLast ? decoder.decode() : '');
    const text = read(lenient);
    try {
      read(strict);
    } catch {
      throw this.#invalid(text.split('\ufffd', 1)[0]);
    }
    if (this.#basis === 'guess' && this.#encoding === 'windows-1252') this.#checkGuess(text);
    return text;
  }

  #checkGuess(text: string): void {
    const mixed = text.search(MISREAD_UTF8);
    if (mixed >= 0) {
      const before = text.slice(0, mixed);
      const isSame = this.#line + countLines(before) === this.#firstInvalidLine;
      const other = isSame ? 'also' : `line ${this.#firstInvalidLine} has`;
      throw this.#error(before, `this line has UTF-8, but ${other} a byte that is not UTF-8`);
    }
    const foreign = text.search(NOT_WESTERN);
    if (foreign >= 0)
      throw this.#error(text.slice(0, foreign), 'the encoding is neither UTF-8 nor Windows-1252');
  }

  #invalid(before: string): EnrichError {
    return this.#error(before, `the bytes are not valid in the encoding ${this.#encoding?.toUpperCase()}`);
  }

  #error(before: string, cause: string): EnrichError {
    const remedy =
      this.#source.hasFlags && this.#basis !== 'mark'
        ? 'Name the encoding with --encoding, or save the whole file as UTF-8.'
        : 'Save the whole file as UTF-8.';
    return fileError(this.#source.path, this.#line + countLines(before), `${cause}. ${remedy}`);
  }
}

import { replaceEach } from '../replace.js';
import type { Cell } from '../source.js';
import type { Quoting } from './dialect.js';

const [LF, CR] = [10, 13];
/** Below this length the engine's own replacing, which is quicker, takes little memory. */
const SHORT_CELL = 1 << 16;

/** As MySQL and PostgreSQL write them without quotes. In a file with quotes, `C:\temp` more likely means itself. */
const CONTROLS = new Map(Object.entries({ 0: '\0', b: '\b', f: '\f', n: '\n', r: '\r', t: '\t', v: '\v' }));

function inPattern(char: string): string {
  return `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`;
}

/** Where cells end and what they hold, under one way of quoting. */
export class CellSyntax {
  /** Set when an escape stood before a character that needs none. The caller clears it. */
  sawIdleEscape = false;
  readonly #quote: string | undefined;
  readonly #escape: string | undefined;
  readonly #delimiter: string;
  readonly #inQuotes: RegExp;
  readonly #outsideQuotes: RegExp;

  constructor(delimiter: string, { quote, escape }: Quoting) {
    this.#quote = quote;
    this.#escape = escape;
    this.#delimiter = delimiter;
    const escaped = escape === undefined ? '(?!)' : `${inPattern(escape)}[^]?`;
    this.#outsideQuotes = new RegExp(escaped, 'g');
    this.#inQuotes = new RegExp(`${inPattern(quote ?? '"')}{2}|${escaped}`, 'g');
  }

  /** The place of the quote that closes the one at `open`, or -1. */
  closingQuote(text: string, open: number): number {
    const quote = text[open];
    for (let at = text.indexOf(quote, open + 1); at >= 0; at = text.indexOf(quote, at + 1)) {
      if (this.#escape !== undefined && this.#isEscaped(text, at)) continue;
      if (text[at + 1] !== quote) return at;
      at++;
    }
    return -1;
  }

  /** The end of a cell without quotes, in a file with escapes. */
  bareEnd(text: string, at: number): number {
    const [escape, delimiter] = [this.#escape!.charCodeAt(0), this.#delimiter.charCodeAt(0)];
    for (; at < text.length; at++) {
      const code = text.charCodeAt(at);
      if (code === delimiter || code === LF || code === CR) return at;
      if (code === escape) at += text.startsWith('\r\n', at + 1) ? 2 : 1;
    }
    return text.length;
  }

  quotedValue(written: string): string {
    const quote = this.#quote!;
    if (this.#escape === undefined && written.length < SHORT_CELL)
      return written.replaceAll(quote + quote, quote);
    return replaceEach(written, this.#inQuotes, this.#meaningOf);
  }

  bareValue(written: string, hasEscapes: boolean): Cell {
    if (written === '' || (this.#escape !== undefined && written === `${this.#escape}N`)) return null;
    return hasEscapes ? replaceEach(written, this.#outsideQuotes, this.#meaningOf) : written;
  }

  #isEscaped(text: string, at: number): boolean {
    let before = at - 1;
    while (text[before] === this.#escape) before--;
    return (at - before) % 2 === 0;
  }

  readonly #meaningOf = (pair: string): string => {
    const char = pair.slice(1);
    if (char === this.#quote || char === this.#escape || char === this.#delimiter) return char;
    if (/[\r\n"']/.test(char)) return char;
    const spellsControls = this.#escape === '\\' && this.#quote === undefined;
    const control = spellsControls ? CONTROLS.get(char) : undefined;
    this.sawIdleEscape ||= control === undefined;
    return control ?? pair;
  };
}

import { replaceEach } from '../replace.js';
import { LIMITS } from '../source.js';

/** Excel writes a character that XML forbids, or a carriage return, as in `_x000D_`. */
const ESCAPED = /_x[\dA-F]{4}_/gi;
const RUNS_AT_ONCE = 4096;

/** Gathers the text of a cell or a shared string: all its runs, without the phonetic guide. */
export class TextCollector {
  readonly #tooLong: () => Error;
  #text: string | null = null;
  /** Joined in batches, since a string that grows by tiny pieces keeps an object for each. */
  #runs: string[] = [];
  #length = 0;
  #isInside = false;
  #isPhonetic = false;

  constructor(tooLong: () => Error) {
    this.#tooLong = tooLong;
  }

  open(name: string): void {
    if (name === 'rPh') this.#isPhonetic = true;
    this.#isInside = (name === 't' || name === 'v') && !this.#isPhonetic;
    if (this.#isInside) this.#text ??= '';
  }

  text(text: string): void {
    if (!this.#isInside) return;
    if ((this.#length += text.length) > LIMITS.rowChars) throw this.#tooLong();
    if (this.#runs.push(text) === RUNS_AT_ONCE) this.#text += this.#runs.splice(0).join('');
  }

  close(name: string): void {
    if (name === 'rPh') this.#isPhonetic = false;
    this.#isInside = false;
  }

  take(): string | null {
    if (this.#text === null) return null;
    const text = this.#text + this.#runs.join('');
    this.#text = null;
    this.#runs = [];
    this.#length = 0;
    return replaceEach(text, ESCAPED, (code) => String.fromCharCode(parseInt(code.slice(2), 16)));
  }
}

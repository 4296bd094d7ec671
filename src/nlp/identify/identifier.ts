import { DEFAULT_LANGUAGE, LANGUAGES } from '../lang/index.js';
import { CleanText, type MarkupMode } from '../noise/clean-text.js';
import { type GramTable, readGramTable } from './gram-table.js';
import { forEachGram, LEAST_SCORE } from './grams.js';

/** In characters. A longer text is judged by its beginning. */
const READ_LENGTH = 1000;

/** Addresses, handles, codes and redactions are the same in any language. */
const MAY_HAVE_NOISE = /[@#\d_]|:\/\/|www\.|XX|xxx/;
const NOISE = /(?:\b[a-z]+:\/\/|www\.)\S*|(?<![\w.+-])[\w.+-]*[@#][\w.-]+|\b\w*[\d_]\w*|\bX{2,}\b|\bx{3,}\b/g;
const WORD = /\p{L}+(?:['’]\p{L}+)?/gu;

// These were chosen on development data. A run of letters scores 50 to 200.
/** A word with a capital may be a name from anywhere. */
const NAME_WEIGHT = 0.6;
/** A close call goes to a language that has a model, and above all to English. */
const HEAD_START = { default: 120, modelled: 80 };
/** With fewer words or letters, a language must lead by this much. One word is never enough. */
const SHORT = { words: 3, letters: 10, lead: 130 };

const MOST_BYTES = 70;

/** Scripts without spaces, and others that few languages share, tell a language in a few letters. */
const TELLING_SCRIPT = 0x590;

const TOP_BITS = 16;

/** Tells which of sixty languages a text is in. */
export class LanguageIdentifier {
  readonly #table: GramTable = readGramTable();
  /** For each value of a key's top bits, the first key that has it or a higher one. */
  readonly #firsts = new Uint32Array((1 << TOP_BITS) + 1);
  readonly #totals = new Float64Array(this.#table.codes.length);
  readonly #headStarts = this.#table.codes.map((code) =>
    code === DEFAULT_LANGUAGE ? HEAD_START.default : LANGUAGES.has(code) ? HEAD_START.modelled : 0,
  );
  readonly #bytes = new Uint8Array(MOST_BYTES);
  readonly #encoder = new TextEncoder();
  #weight = NAME_WEIGHT;

  constructor() {
    for (const key of this.#table.keys) this.#firsts[(key >>> (32 - TOP_BITS)) + 1]++;
    for (let top = 1; top < this.#firsts.length; top++) this.#firsts[top] += this.#firsts[top - 1];
  }

  /** An ISO 639-1 code, or null for a text that is too short to tell. */
  identify(stored: string, markup: MarkupMode): string | null {
    const start = new CleanText(stored, markup).text.slice(0, READ_LENGTH).normalize();
    const text = MAY_HAVE_NOISE.test(start) ? start.replace(NOISE, ' ') : start;
    const totals = this.#totals.fill(0);
    let [words, letters] = [0, 0];
    for (const word of text.match(WORD) ?? []) {
      const lower = word.toLowerCase();
      this.#weight = words > 0 && lower !== word ? NAME_WEIGHT : 1;
      forEachGram(this.#bytes, this.#encode(lower), this.#addGram);
      const isTelling = word.charCodeAt(0) >= TELLING_SCRIPT && !/\p{Script=Latin}/u.test(word);
      words += isTelling ? word.length : 1;
      letters += isTelling ? 4 * word.length : word.length;
    }
    if (words < 2) return null;
    let [best, bestScore, secondScore] = [-1, 0, 0];
    for (let language = 0; language < totals.length; language++) {
      const score = totals[language] && totals[language] + this.#headStarts[language];
      secondScore = Math.max(secondScore, Math.min(score, bestScore));
      if (score > bestScore) [best, bestScore] = [language, score];
    }
    const isUnsure = (words < SHORT.words || letters < SHORT.letters) && bestScore - secondScore < SHORT.lead;
    return best < 0 || isUnsure ? null : this.#table.codes[best];
  }

  /** Puts the word's UTF-8 in `#bytes`, and returns its length. A call to the encoder costs more than copying ASCII. */
  #encode(word: string): number {
    const length = Math.min(word.length, MOST_BYTES);
    for (let at = 0; at < length; at++) {
      const code = word.charCodeAt(at);
      if (code > 0x7f) return this.#encoder.encodeInto(word.replace('’', "'"), this.#bytes).written;
      this.#bytes[at] = code;
    }
    return length;
  }

  readonly #addGram = (key: number): void => {
    const { keys, starts, scores } = this.#table;
    const top = key >>> (32 - TOP_BITS);
    for (let gram = this.#firsts[top]; gram < this.#firsts[top + 1]; gram++) {
      if (keys[gram] !== key) continue;
      const totals = this.#totals;
      const weight = this.#weight;
      for (let at = starts[gram], end = starts[gram + 1]; at < end; at += 2)
        totals[scores[at]] += weight * (scores[at + 1] + LEAST_SCORE);
    }
  };
}

let shared: LanguageIdentifier | undefined;

/** Loads the table when it is first called. */
export const sharedIdentifier = (): LanguageIdentifier => (shared ??= new LanguageIdentifier());

export function identifyLanguage(text: string, markup: MarkupMode = 'skip'): string | null {
  return sharedIdentifier().identify(text, markup);
}

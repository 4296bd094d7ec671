import type { Language } from './language.js';
import { LineBreaks } from './layout/line-breaks.js';
import { Stops } from './layout/stops.js';
import type { Lexicon } from './model/lexicon.js';
import { CleanText, type MarkupMode } from './noise/clean-text.js';
import { Tokenizer } from './tokens/tokenizer.js';
import { grown } from './typed-arrays.js';

export interface ReaderOptions {
  readonly markup?: MarkupMode;
  /** Bounds the vocabulary that is carried from one text to the next. */
  readonly maxWords?: number;
}

/**
 * All that comes before the network, in tagging and in training alike: it cleans a text, splits it
 * into tokens, and settles the sentence breaks that need no model. The next text overwrites the result.
 */
export class Reader {
  /** Of the clean text. A sure sentence break is a `Gap.Break`, and the end of a wrapped line a `Gap.Space`. */
  readonly tokens: Tokenizer;
  clean: CleanText;
  /** Each token's place in the stored text. */
  start: Int32Array = new Int32Array();
  end: Int32Array = new Int32Array();
  /** The tokens at which no sentence starts, whatever the model says. */
  goesOn: number[] = [];
  #storedStart = new Int32Array(1024);
  #storedEnd = new Int32Array(1024);
  readonly #markup: MarkupMode;
  readonly #lineBreaks: LineBreaks;
  readonly #stops: Stops;

  constructor(
    language: Language,
    private readonly lexicon: Lexicon,
    { markup = 'skip', maxWords }: ReaderOptions = {},
  ) {
    this.tokens = new Tokenizer(language.tokens, maxWords);
    this.#markup = markup;
    this.clean = new CleanText('', markup, lexicon);
    this.#lineBreaks = new LineBreaks(this.tokens, language.sentences, lexicon);
    this.#stops = new Stops(this.tokens, language.sentences, lexicon);
  }

  read(text: string): void {
    const { tokens } = this;
    const clean = (this.clean = new CleanText(text, this.#markup, this.lexicon));
    tokens.read(clean.text);
    this.start = clean.changed ? (this.#storedStart = grown(this.#storedStart, tokens.count)) : tokens.start;
    this.end = clean.changed ? (this.#storedEnd = grown(this.#storedEnd, tokens.count)) : tokens.end;
    for (let i = 0; clean.changed && i < tokens.count; i++) {
      this.start[i] = clean.storedStart(tokens.start[i]);
      this.end[i] = clean.storedEnd(tokens.end[i]);
    }
    this.goesOn = [];
    this.#lineBreaks.settle(this.goesOn);
    this.#stops.settle(this.goesOn);
  }
}

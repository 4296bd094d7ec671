import type { Span } from '../analysis.js';
import type { Lexicon } from '../model/lexicon.js';
import { readMarkup } from './markup.js';
import { mendMojibake } from './mojibake.js';
import { Rewriting } from './rewriting.js';
import { undoTypesetting } from './typesetting.js';

export const MARKUP_MODES = ['skip', 'keep'] as const;

/** Whether HTML is read as a browser shows it, or as plain characters. */
export type MarkupMode = (typeof MARKUP_MODES)[number];

// Quick searches, which clear most texts.
const TYPESET = String.raw`\u0300-\u036F\u00AD\u200B-\u200D\u2010\u2060\uFB00-\uFB06\uFEFF`;
const ODD_CHARACTER = new RegExp(`[${TYPESET}Â-Ëâïð]`);
const MAY_BE_MISDECODED = /[Â-Ëâïð][\x80-\uFFFF]|[ÂÃ] /;
const MAY_BE_TYPESET = new RegExp(`[${TYPESET}]`);

function hasHyphenatedLine(text: string): boolean {
  for (let at = text.indexOf('-'); at >= 0; at = text.indexOf('-', at + 1)) {
    let next = at + 1;
    while (next < at + 4 && (text[next] === ' ' || text[next] === '\t')) next++;
    if (text[next] === '\n' || text[next] === '\r') return true;
  }
  return false;
}

/** A text that was decoded wrongly is often saved and decoded wrongly again. */
const MOST_MISDECODINGS = 2;

/** A text as its writer meant it, and the way back to the text as it is stored. */
export class CleanText {
  text: string;
  /** In the stored text, the markup that holds text which no reader sees. */
  readonly hidden: readonly Span[] = [];
  /** The latest first. */
  readonly #rewritings: Rewriting[] = [];

  /** Without a lexicon, what typesetting did to words stays. */
  constructor(stored: string, markup: MarkupMode, lexicon?: Lexicon) {
    this.text = stored;
    if (markup === 'skip' && (stored.includes('<') || stored.includes('&')))
      this.hidden = this.#rewrite(readMarkup);
    const isOdd = ODD_CHARACTER.test(this.text);
    for (let round = 0; isOdd && round < MOST_MISDECODINGS && MAY_BE_MISDECODED.test(this.text); round++)
      this.#rewrite(mendMojibake);
    if (lexicon && ((isOdd && MAY_BE_TYPESET.test(this.text)) || hasHyphenatedLine(this.text)))
      this.#rewrite((rewriting) => undoTypesetting(rewriting, lexicon));
  }

  get changed(): boolean {
    return this.#rewritings.length > 0;
  }

  storedStart(offset: number): number {
    for (const rewriting of this.#rewritings) offset = rewriting.startBefore(offset);
    return offset;
  }

  storedEnd(offset: number): number {
    for (const rewriting of this.#rewritings) offset = rewriting.endBefore(offset);
    return offset;
  }

  /** The spans of the clean text, moved to the stored one. */
  stored<Found extends Span>(spans: Found[]): Found[] {
    if (!this.changed) return spans;
    return spans.map((span) => ({
      ...span,
      start: this.storedStart(span.start),
      end: this.storedEnd(span.end),
    }));
  }

  #rewrite<Result>(edit: (rewriting: Rewriting) => Result): Result {
    const rewriting = new Rewriting(this.text);
    const result = edit(rewriting);
    if (rewriting.changed) {
      this.#rewritings.unshift(rewriting);
      this.text = rewriting.after();
    }
    return result;
  }
}

import { Gap, type Tokenizer } from '../tokens/tokenizer.js';
import { Casing, Trait } from '../tokens/word.js';
import { type TokenSpan, tokenSpan } from './token-span.js';

/** In tokens, on either side of what the model found. */
const REACH = 12;

/** A title leaves only its small words without a capital. */
const LONGEST_SMALL_WORD = 4;

/** The last token before a quote, going from `token` by `step` over words that could be a title's. */
function edgeAtQuote(tokens: Tokenizer, token: number, step: -1 | 1): number | undefined {
  for (let edge = token; Math.abs(edge - token) <= REACH; edge += step) {
    const { normal, casing } = tokens.neighbour(edge, step);
    // A title's own quotes touch it.
    if (normal === '"') return tokens.gaps[Math.max(edge, edge + step)] === Gap.None ? edge : undefined;
    if (!normal || (casing === Casing.Lower && normal.length > LONGEST_SMALL_WORD)) break;
  }
  return undefined;
}

/** The whole titles in quotes of which the model, which sees only a few words at once, found a part. */
export function quotedTitles(tokens: Tokenizer, spans: readonly TokenSpan[]): TokenSpan[] {
  const titles: TokenSpan[] = [];
  for (const span of spans) {
    if (span.label !== 'WORK_OF_ART' || span.first <= (titles.at(-1)?.last ?? -1)) continue;
    const first = edgeAtQuote(tokens, span.first, -1);
    let last = edgeAtQuote(tokens, span.last, 1);
    if (first === undefined || last === undefined || tokens.word(first).casing === Casing.Lower) continue;
    while (last > span.last && /^[.,;:]$/.test(tokens.word(last).text)) last--;
    if (!(tokens.trait(first) & Trait.Mark)) titles.push(tokenSpan(first, last, span.label));
  }
  return titles;
}

import { Gap } from '../tokens/tokenizer.js';

/** A token's place in a span: the classes of the `chunk` and `entity` heads. */
export enum Place {
  Outside,
  Only,
  First,
  Middle,
  Last,
}

export const PLACES = ['outside', 'only', 'first', 'middle', 'last'] as const;

const IMPOSSIBLE = -(1 << 24);

// Comparing and choosing by a mask of all ones or all zeros, since a branch on scores is often mispredicted.
const above = (a: number, b: number): number => (b - a) >> 31;
const chosen = (mask: number, ifSet: number, ifClear: number): number => ifClear ^ ((ifSet ^ ifClear) & mask);

/** One head's scores for consecutive tokens. */
export interface HeadScores {
  readonly scores: Int16Array;
  readonly offset: number;
  readonly stride: number;
}

/**
 * Writes the well-formed sequence of places with the highest total score for the tokens from `first`
 * to `end`. No span crosses a blank line, nor any sure sentence break if `stopsAtBreaks`.
 *
 * Between two tokens a span is either open or closed, so Viterbi decoding needs only those two states.
 */
export function decodePlaces(
  { scores, offset, stride }: HeadScores,
  gaps: Uint8Array,
  first: number,
  end: number,
  places: Uint8Array,
  stopsAtBreaks: boolean,
): void {
  // How much better the best path to "open" is than that to "closed".
  let lead = IMPOSSIBLE;
  for (let i = first, at = offset; i < end; i++, at += stride) {
    if (gaps[i] >= Gap.Paragraph && (stopsAtBreaks || gaps[i] === Gap.Paragraph)) lead = IMPOSSIBLE;
    const outside = scores[at + Place.Outside];
    const only = scores[at + Place.Only];
    const starting = scores[at + Place.First];
    const middle = scores[at + Place.Middle] + lead;
    const last = scores[at + Place.Last] + lead;
    const isOnly = above(only, outside);
    const unlinked = chosen(isOnly, only, outside);
    const isLast = above(last, unlinked);
    const isMiddle = above(middle, starting);
    const toClosed = chosen(isLast, Place.Last, chosen(isOnly, Place.Only, Place.Outside));
    places[i] = toClosed | (chosen(isMiddle, Place.Middle, Place.First) << 3);
    lead = chosen(isMiddle, middle, starting) - chosen(isLast, last, unlinked);
  }
  let shift = 0;
  for (let i = end - 1; i >= first; i--) {
    const place = (places[i] = (places[i] >> shift) & 7);
    shift = above(place, Place.First) & 3;
  }
}

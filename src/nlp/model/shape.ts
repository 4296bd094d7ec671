import { VECTOR_WIDTH } from './lexicon.js';
import { CONTEXT_ROWS } from './token-context.js';

export interface NetworkShape {
  /** Widths of a word's embedding, a token's state and its scores: multiples of 32, the state of 96. */
  readonly embedding: number;
  readonly state: number;
  readonly scores: number;
  /** For each mixing layer, how far away the two tokens are that it looks at; at most PADDING. */
  readonly reaches: readonly number[];
}

/** How many words the first layer sees, centred on the token. */
export const WINDOW = 5;

/** Rows between two texts of a batch. They hold the word in slot 0, which stands for "no word". */
export const PADDING = 2;

/** Where each matrix starts in the one array of dense weights. */
export interface WeightLayout {
  readonly vector: number;
  readonly window: number;
  readonly context: number;
  /** For each layer three matrices (left, self, right), then a bias row. */
  readonly mixing: readonly number[];
  /** A matrix, then a bias row. */
  readonly output: number;
  readonly length: number;
}

export function weightLayout({ embedding, state, scores, reaches }: NetworkShape): WeightLayout {
  let length = 0;
  const take = (size: number): number => (length += size) - size;
  return {
    vector: take(VECTOR_WIDTH * embedding),
    window: take(embedding * WINDOW * state),
    context: take(CONTEXT_ROWS * state),
    mixing: reaches.map(() => take((3 * state + 1) * state)),
    output: take((state + 1) * scores),
    length,
  };
}

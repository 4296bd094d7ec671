import type { LabelledSpan, Span } from '../../nlp/analysis.js';

export interface GoldWord extends Span {
  readonly pos?: string;
  readonly tag?: string;
  readonly lemma?: string;
  /** To its head in the dependency tree. */
  readonly relation?: string;
}

export const SENTIMENTS = ['negative', 'neutral', 'positive'] as const;
export type Sentiment = (typeof SENTIMENTS)[number];

/** A text with whichever layers of labels its file has. Offsets are UTF-16 units. */
export interface GoldText {
  readonly text: string;
  readonly words?: readonly GoldWord[];
  readonly sentenceStarts?: readonly number[];
  readonly chunks?: readonly Span[];
  readonly entities?: readonly LabelledSpan[];
  readonly sentiment?: Sentiment;
}

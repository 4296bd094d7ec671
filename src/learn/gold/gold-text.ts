import type { LabelledSpan, Span } from '../../nlp/analysis.js';

export interface GoldWord extends Span {
  readonly pos?: string;
  readonly tag?: string;
  readonly lemma?: string;
  /** Its head's place among the text's words, or ROOT, and its relation to it. */
  readonly head?: number;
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

/** A file without a parse may still give every word the head 0. */
export const hasTrees = ({ words = [] }: GoldText): boolean =>
  words.some(({ head, relation }) => head !== undefined && relation);

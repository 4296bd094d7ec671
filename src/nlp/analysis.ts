import type { CodedList } from './compact-lists.js';
import type { Phrases } from './parse/phrases.js';
import type { Trees } from './parse/tree.js';
import type { Word } from './tokens/word.js';

/** A stretch of the text in UTF-16 units, end exclusive. */
export interface Span {
  start: number;
  end: number;
}

export interface LabelledSpan extends Span {
  label: string;
}

export interface EntitySpan extends LabelledSpan {
  /** Too unsure to report as an entity, but not to hide in `masked`. */
  doubtful?: boolean;
}

export interface TermSpan extends LabelledSpan {
  id: string | null;
}

export interface Prediction {
  readonly label: string;
  /** The chance that the label is right. */
  readonly score: number;
}

/**
 * One text as parallel arrays, of which the first `count` entries are valid. The arrays are reused,
 * so read an analysis before asking for the next. A part is filled only if its stage ran.
 */
export interface Analysis {
  readonly text: string;
  readonly count: number;
  readonly start: Int32Array;
  readonly end: Int32Array;
  readonly pos: Uint8Array;
  readonly startsSentence: Uint8Array;
  readonly chunks: readonly Span[];
  readonly entities: readonly EntitySpan[];
  readonly terms: readonly TermSpan[];
  /** What is to be masked, in order and apart. */
  readonly personalData: readonly LabelledSpan[];
  readonly trees: Trees;
  /** The token as it was meant, which is how the model read it. */
  word(token: number): Word;
  /** The token as the text has it. */
  written(token: number): string;
  tag(token: number): string;
  lemma(token: number): string;
  /** `written`, `tag` and `lemma` for many tokens. */
  spellings(tokens: readonly number[], lowerCase: boolean): CodedList;
  tags(tokens: readonly number[]): CodedList;
  lemmas(tokens: readonly number[]): CodedList;
  /** Whether the token is a stop word, a mark or something taken out, and so says nothing of the subject. */
  isFiller(token: number): boolean;
  /** Null in a language that has no model for it. */
  sentiment(): number | null;
  phrases(): Phrases;
  prediction(): Prediction;
}

export type Stage =
  | 'tags'
  | 'chunks'
  | 'sentences'
  | 'entities'
  | 'terms'
  | 'sentiment'
  | 'suspects'
  | 'personalData'
  | 'parse'
  | 'classifier';

import type { Language } from '../language.js';
import type { Lexicon } from './lexicon.js';
import type { NetworkShape } from './shape.js';

/** A run of a network's scores that answers one question about each token. */
export interface Head {
  readonly offset: number;
  readonly classes: readonly string[];
}

/**
 * `tag` has classes such as `NOUN/NNS`. `chunk` and `entity` have a token's place in a span, and
 * `label` what kind of entity it is part of. `sentence` has "goes on" and "starts".
 */
export type HeadName = 'tag' | 'chunk' | 'sentence' | 'entity' | 'label';

export interface NetworkData {
  readonly shape: NetworkShape;
  readonly heads: Readonly<Partial<Record<HeadName, Head>>>;
  readonly weights: Float32Array;
  /** The feature table as int8, with one scale a row. */
  readonly features: Int8Array;
  readonly featureScales: Float32Array;
}

/** Irregular lemmas by normal form, for each kind of inflection. */
export type IrregularLemmas = Readonly<
  Record<'noun' | 'verb' | 'degree', readonly (readonly [string, string])[]>
>;

export type ModelArray = Int8Array | Uint8Array | Int16Array | Int32Array | Uint32Array | Float32Array;

/** Weights that a stage adds to a model, such as a head over whole texts. Only that stage knows what they mean. */
export interface ModelPart {
  readonly settings: unknown;
  readonly arrays: Readonly<Record<string, ModelArray>>;
}

export interface Model {
  readonly language: Language;
  /** Computed besides the default ones when none are asked for. */
  readonly addedColumns: readonly string[];
  readonly parts: Readonly<Record<string, ModelPart>>;
  readonly lexicon: Lexicon;
  readonly irregularLemmas: IrregularLemmas;
  /** The shipped network, then a user's, whose heads take precedence. */
  readonly networks: readonly NetworkData[];
}

import type { ModelPart } from '../model/model.js';
import type { Calibration } from './chances.js';
import { MEANING_WIDTH } from './meanings.js';

/** The units of a classifier's one hidden layer. */
export const HIDDEN_UNITS = 192;

/** The kernels take a row of evidence in blocks of 32. */
export const evidenceWidth = (labels: number): number => 32 * Math.ceil(labels / 32);

/** Every number of a meaning, as the kernels list the units of a row. */
export const MEANING_UNITS = [MEANING_WIDTH, ...Array(MEANING_WIDTH).keys()];

/** The part `classifier` of a model file, which also needs the part `meanings`. */
export interface ClassifierPart extends ModelPart {
  readonly settings: Calibration & { readonly labels: readonly string[] };
  readonly arrays: {
    /** As in `KnownFeatures`. */
    readonly keys: Uint32Array;
    readonly importances: Float32Array;
    /** What each feature adds to the hidden units, with one scale a row. */
    readonly features: Int8Array;
    readonly featureScales: Float32Array;
    /** The same for each number of the text's meaning. */
    readonly meaning: Float32Array;
    readonly biases: Float32Array;
    /** For each hidden unit a row of evidence for the labels. */
    readonly output: Float32Array;
    /** Each label's share of the training rows. */
    readonly shares: Float32Array;
    /** Lets `enrich eval` notice rows that the model was trained on. */
    readonly seenTexts: Uint32Array;
  };
}

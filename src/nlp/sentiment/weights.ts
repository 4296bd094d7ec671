import type { ModelPart } from '../model/model.js';

/** The units of the memory in each direction, as assembly/recurrent.ts has them. */
export const UNITS = 32;

/** A word's share in the four gates of each unit: input, forget, cell and output; forwards, then backwards. */
export const GATES = 2 * 4 * UNITS;

/** The widths of a row of the feature table, and of a word's embedding. */
export const [FEATURE_WIDTH, EMBEDDING] = [32, 128];

/** The part `sentiment` of a model file. Scores are for negative and positive, against neutral. */
export interface SentimentPart extends ModelPart {
  readonly settings: { readonly phraseScale: number };
  readonly arrays: {
    /** A table like the tagger's, with one scale a row. */
    readonly features: Int8Array;
    readonly featureScales: Float32Array;
    /** A row for each number of a word's vector and of its summed features, and one of biases. */
    readonly embedding: Float32Array;
    /** A row of gates for each unit of the embedding, and one of biases. */
    readonly input: Float32Array;
    /** For each direction, in the order that the kernel reads. */
    readonly recurrent: Int16Array;
    /** Two scores for each pooled state, and two biases. */
    readonly output: Float32Array;
    /** Two scores a phrase, in units of `phraseScale`. */
    readonly phrases: Int8Array;
  };
}

export const RECURRENT_SCALE = 2048;

/** The kernel takes 16 gates at a time, and for each the weights of two units side by side. */
export function inKernelOrder(rows: readonly number[][]): number[] {
  const ordered: number[] = [];
  for (let block = 0; block < rows.length; block += 16)
    for (let unit = 0; unit < UNITS; unit += 2)
      for (const row of rows.slice(block, block + 16)) ordered.push(row[unit], row[unit + 1]);
  return ordered;
}

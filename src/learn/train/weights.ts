import { VECTOR_WIDTH } from '../../nlp/model/lexicon.js';
import type { Head, HeadName, NetworkData } from '../../nlp/model/model.js';
import { type NetworkShape, weightLayout } from '../../nlp/model/shape.js';
import { FEATURE_ROWS } from '../../nlp/model/word-features.js';
import { KEPT_UNITS, type Learner } from './learner.js';
import type { Random } from './random.js';

type Heads = ReadonlyMap<string, Head>;

const HEAD_NAMES: readonly string[] = ['tag', 'chunk', 'sentence', 'entity', 'label'] satisfies HeadName[];

/** The width of a row of scores that holds these heads. */
export function scoreWidth(heads: Heads): number {
  return (
    32 * Math.ceil(Math.max(...[...heads.values()].map((head) => head.offset + head.classes.length)) / 32)
  );
}

export function randomise({ network, features }: Learner, random: Random): void {
  const { weights, layout, shape } = network;
  const fill = (array: Float32Array, start: number, end: number, deviation: number): void => {
    for (let i = start; i < end; i++) array[i] = (2 * random.next() - 1) * Math.sqrt(3) * deviation;
  };
  fill(features, 0, features.length, 0.02);
  fill(weights, layout.vector, layout.window, 0.5 / Math.sqrt(VECTOR_WIDTH));
  fill(weights, layout.window, layout.context, 0.6 / Math.sqrt(shape.embedding));
  fill(weights, layout.mixing[0], layout.output, 0.3 / Math.sqrt(shape.state));
  fill(weights, layout.output, layout.length, 0.1 / Math.sqrt(shape.state));
}

interface Weights {
  readonly shape: NetworkShape;
  readonly heads: Heads;
  readonly weights: Float32Array;
}

/**
 * Copies the shared layers, and the output column of each class that both sides have. The
 * scales apply to the matrices whose inputs are dropped at random in training and all present in use.
 */
function copyWeights(from: Weights, to: Weights, embeddingScale: number, scale: number): void {
  const { state } = to.shape;
  const layout = weightLayout(to.shape);
  to.weights.set(from.weights.subarray(0, layout.output));
  const matrices = [
    [layout.window, layout.context, embeddingScale],
    ...layout.mixing.map((start) => [start, start + 3 * state * state, scale]),
  ];
  for (const [start, end, by] of matrices) for (let i = start; i < end; i++) to.weights[i] *= by;
  for (const [name, head] of to.heads) {
    const source = from.heads.get(name);
    head.classes.forEach((label, index) => {
      if (!source?.classes.includes(label)) return;
      const column = layout.output + source.offset + source.classes.indexOf(label);
      for (let unit = 0; unit <= state; unit++) {
        const weight = from.weights[column + unit * from.shape.scores];
        to.weights[layout.output + unit * to.shape.scores + head.offset + index] =
          unit < state ? weight * scale : weight;
      }
    });
  }
}

/** Starts a learner from a trained network of the same widths. */
export function warmStart({ network, features, keptStates }: Learner, heads: Heads, base: NetworkData): void {
  const { shape, weights } = network;
  copyWeights(
    { ...base, heads: new Map(Object.entries(base.heads)) },
    { shape, heads, weights },
    1 / KEPT_UNITS,
    1 / keptStates,
  );
  for (let i = 0; i < features.length; i++) {
    features[i] = base.features[i] * base.featureScales[Math.floor(i / shape.embedding)];
  }
}

/** A table as int8, with one scale a row. */
export function inBytes(table: Float32Array, width: number): { bytes: Int8Array; scales: Float32Array } {
  const bytes = new Int8Array(table.length);
  const scales = new Float32Array(table.length / width);
  for (let row = 0; row < scales.length; row++) {
    const values = table.subarray(row * width, (row + 1) * width);
    scales[row] = values.reduce((top, value) => Math.max(top, Math.abs(value)), 1e-6) / 127;
    values.forEach((value, unit) => (bytes[row * width + unit] = Math.round(value / scales[row])));
  }
  return { bytes, scales };
}

export function storedFeatures(table: Float32Array): Pick<NetworkData, 'features' | 'featureScales'> {
  const { bytes, scales } = inBytes(table, table.length / FEATURE_ROWS);
  return { features: bytes, featureScales: scales };
}

/** The trained network as it is stored: feature rows as int8, and no head that only helped in training. */
export function exportNetwork(learner: Learner, trainedHeads: Heads): NetworkData {
  const heads = new Map<string, Head>();
  for (const [name, { offset, classes }] of trainedHeads) {
    if (HEAD_NAMES.includes(name)) heads.set(name, { offset, classes });
  }
  const trained = learner.network;
  const shape = { ...trained.shape, scores: scoreWidth(heads) };
  const weights = new Float32Array(weightLayout(shape).length);
  copyWeights(
    { shape: trained.shape, heads, weights: trained.weights },
    { shape, heads, weights },
    KEPT_UNITS,
    learner.keptStates,
  );
  return { shape, heads: Object.fromEntries(heads), weights, ...storedFeatures(learner.features) };
}

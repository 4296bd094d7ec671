// Puts what training/sentiment/learn_sentiment.py wrote into a model: `add-sentiment.js WEIGHTS MODEL OUT`.
import { readFileSync } from 'node:fs';
import { storedFeatures } from '../../dist/learn/train/weights.js';
import { encodeModel, readModel } from '../../dist/nlp/model/model-file.js';
import { inKernelOrder, RECURRENT_SCALE, type SentimentPart } from '../../dist/nlp/sentiment/weights.js';
import { writeWholeFile } from '../../dist/write-file.js';

/** A score beyond this is so rare that clipping it costs less than coarser steps for all others. */
const LARGEST_PHRASE = 8;

const [weightsFile, modelFile, out] = process.argv.slice(2);

/** Each is a list of rows. `recurrent` has one for each gate of each direction. */
const { features, embedding, input, recurrent, output, phrases } = JSON.parse(
  readFileSync(weightsFile, 'utf8'),
) as Record<string, number[][]>;

const clipped = (value: number, largest: number): number =>
  Math.max(-largest, Math.min(largest, Math.round(value)));
const phraseScale = LARGEST_PHRASE / 127;
const sentiment: SentimentPart = {
  settings: { phraseScale },
  arrays: {
    ...storedFeatures(Float32Array.from(features.flat())),
    embedding: Float32Array.from(embedding.flat()),
    input: Float32Array.from(input.flat()),
    recurrent: Int16Array.from(inKernelOrder(recurrent), (value) => clipped(value * RECURRENT_SCALE, 32767)),
    output: Float32Array.from(output.flat()),
    phrases: Int8Array.from(phrases.flat(), (value) => clipped(value / phraseScale, 127)),
  },
};
const model = readModel(modelFile);
writeWholeFile(out, encodeModel({ ...model, parts: { ...model.parts, sentiment } }));

// Trains the shipped model: `train-model.js DATA WORK_FOLDER PACKAGES OUT [--tokens N] [--seed N]`.
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { Batch } from '../../dist/learn/train/batch.js';
import { Learner } from '../../dist/learn/train/learner.js';
import { Random } from '../../dist/learn/train/random.js';
import { runSchedule } from '../../dist/learn/train/schedule.js';
import { exportNetwork, randomise, scoreWidth } from '../../dist/learn/train/weights.js';
import { encodeModel, readModel } from '../../dist/nlp/model/model-file.js';
import { Reader } from '../../dist/nlp/reader.js';
import { writeWholeFile } from '../../dist/write-file.js';
import { readGoldSources } from './gold-sources.js';
import { REWRITE_SHARES, TAUGHT_SHARES } from './mixture.js';
import { rewrittenSources } from './rewritten-sources.js';
import { readTaughtExamples } from './taught-examples.js';
import { readListedNames } from './word-lists.js';

/** Each entity corpus is repeated this often, every second time with other names. */
const COPIES = 6;

/** It sets the speed of tagging: see LearnerOptions. */
const ACTIVITY = 124;

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { tokens: { type: 'string', default: '90e6' }, seed: { type: 'string', default: '1' } },
});
const [data, work, packages, out] = positionals;
const model = readModel(join(work, 'lexicon.model'));
const reader = new Reader(model.language, model.lexicon, { maxWords: Infinity });
const { vocabulary } = reader.tokens;
const random = new Random(Number(values.seed));

const folders = { data, spacy: join(work, 'spacy') };
const { objectives, sources, parsed } = readGoldSources(
  folders,
  reader,
  random,
  COPIES,
  readListedNames(packages, random),
);
const taught = readTaughtExamples(work, reader, objectives);
const mixture = [
  ...sources.map(({ examples, model: shares }) => ({ examples, shares })),
  { examples: taught, shares: TAUGHT_SHARES },
  ...rewrittenSources([...parsed, ...taught], REWRITE_SHARES.model, {
    objectives,
    vocabulary,
    model,
    random,
  }),
];

const heads = new Map(Object.entries(objectives));
const shape = { embedding: 128, state: 96, scores: scoreWidth(heads), reaches: [1, 2, 1] };
const learner = new Learner(shape, model.lexicon, vocabulary, random, {
  activity: ACTIVITY,
  dropsStates: false,
});
randomise(learner, random);

const schedule = { tokens: Number(values.tokens), batchTokens: 1000, peakRate: 2e-3 };
let reported = -1;
for (const { tokens, loss } of runSchedule(
  learner,
  new Batch(vocabulary, random),
  mixture,
  schedule,
  random,
)) {
  const percent = 5 * Math.floor((20 * tokens) / schedule.tokens);
  if (percent > reported)
    console.error(
      `${percent}% after ${Math.round(process.uptime())} s, loss ${loss.toFixed(3)}, activity ${Math.round(learner.activity)}`,
    );
  reported = percent;
}
writeWholeFile(out, encodeModel({ ...model, networks: [exportNetwork(learner, heads)] }));

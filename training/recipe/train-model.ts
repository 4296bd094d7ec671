// Trains the shipped model: `train-model.js DATA WORK_FOLDER PACKAGES OUT [--tokens N] [--seed N]`.
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { Random } from '../../dist/learn/train/random.js';
import { encodeModel, readModel } from '../../dist/nlp/model/model-file.js';
import { Reader } from '../../dist/nlp/reader.js';
import { writeWholeFile } from '../../dist/write-file.js';
import { readGoldSources } from './gold-sources.js';
import { REWRITE_SHARES, TAUGHT_SHARES } from './mixture.js';
import { rewrittenSources } from './rewritten-sources.js';
import { readTaughtExamples } from './taught-examples.js';
import { trainNetwork } from './train-network.js';
import { readListedNames } from './word-lists.js';

/** Each entity corpus is repeated this often, every second time with other names. */
const COPIES = 6;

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
const settings = { embedding: 128, tokens: Number(values.tokens), dropsStates: false, random };
const network = trainNetwork(reader, model, heads, mixture, settings);
writeWholeFile(out, encodeModel({ ...model, networks: [network] }));

// Builds the shipped model. training/rebuild prepares the three folders and runs this.
import { existsSync, writeFileSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { encodeModel, readModel } from '../../dist/nlp/model/model-file.js';
import type { Model } from '../../dist/nlp/model/model.js';
import { Tokenizer } from '../../dist/nlp/tokens/tokenizer.js';
import { Batch } from '../../dist/learn/train/batch.js';
import { Learner } from '../../dist/learn/train/learner.js';
import { Random } from '../../dist/learn/train/random.js';
import { runSchedule } from '../../dist/learn/train/schedule.js';
import { exportNetwork, randomise, scoreWidth } from '../../dist/learn/train/weights.js';
import { buildIrregularLemmas, buildLexicon } from './build-lexicon.js';
import { rawCorpusNames, readRecords, splitOf } from './corpora.js';
import { ENTITY_CORPORA, prepareSources } from './sources.js';
import { readWordLists } from './word-lists.js';

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    tokens: { type: 'string', default: '50e6' },
    seed: { type: 'string', default: '1' },
    'lexicon-cache': { type: 'string' },
  },
});
const [data, silver, packages, out] = positionals;

/** Labelled text counts for more, so that its words get rows of their own. */
function* textsToCount(): Generator<{ text: string; weight: number }> {
  for (const name of Object.keys(ENTITY_CORPORA)) {
    for (const { text } of readRecords(data, `ner/${name}-train`))
      yield { text, weight: name === 'uner-ewt' ? 12 : 4 };
  }
  for (const name of rawCorpusNames(data)) {
    for (const { id, text } of readRecords(data, `raw/${name}`))
      if (splitOf(name, id) === 'train') yield { text, weight: 1 };
  }
}

function modelWithoutNetwork(cache: string | undefined): Model {
  if (cache && existsSync(cache)) return readModel(cache);
  const { facts, vectors } = readWordLists(packages);
  const lexicon = buildLexicon(textsToCount(), facts, vectors);
  const model = { lexicon, irregularLemmas: buildIrregularLemmas(lexicon), networks: [] };
  if (cache) writeFileSync(cache, encodeModel(model));
  return model;
}

const model = modelWithoutNetwork(values['lexicon-cache']);
const tokenizer = new Tokenizer(Infinity);
const random = new Random(Number(values.seed));
const { objectives, sources } = prepareSources(data, silver, tokenizer, model.lexicon, random);
const shape = { embedding: 128, state: 96, scores: scoreWidth(objectives), reaches: [1, 2, 1] };
const learner = new Learner(shape, model.lexicon, tokenizer.vocabulary, random);
randomise(learner, random);

const schedule = { tokens: Number(values.tokens), batchTokens: 1000, peakRate: 2e-3 };
let reported = -1;
for (const { tokens, loss } of runSchedule(
  learner,
  new Batch(tokenizer.vocabulary, random),
  sources,
  schedule,
  random,
)) {
  const percent = 5 * Math.floor((20 * tokens) / schedule.tokens);
  if (percent > reported)
    console.error(`${percent}% after ${Math.round(process.uptime())} s, loss ${loss.toFixed(3)}`);
  reported = percent;
}
writeFileSync(out, encodeModel({ ...model, networks: [exportNetwork(learner, objectives)] }));

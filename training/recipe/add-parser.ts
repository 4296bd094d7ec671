// Trains the parser on top of a model's network: `add-parser.js DATA WORK_FOLDER MODEL OUT`.
import { join } from 'node:path';
import type { GoldText } from '../../dist/learn/gold/gold-text.js';
import { type Lesson, LessonReader, relationsOf } from '../../dist/learn/parse/lessons.js';
import { ParserLearner } from '../../dist/learn/parse/parser-learner.js';
import { trainParser } from '../../dist/learn/parse/train-parser.js';
import { Random } from '../../dist/learn/train/random.js';
import { encodeModel, readModel } from '../../dist/nlp/model/model-file.js';
import { writeWholeFile } from '../../dist/write-file.js';
import { readTreebank } from './corpora.js';
import { PARSE_SHARES } from './mixture.js';
import { taughtTrees } from './taught-trees.js';

const SCHEDULE = { tokens: 24e6, batchTokens: 500, peakRate: 2e-3 };

const [data, work, modelFile, out] = process.argv.slice(2);
const model = readModel(modelFile);
const random = new Random(1);
const [ewt, gum] = ['ewt', 'gum'].map((name) => readTreebank(data, name));
const relations = relationsOf([...ewt, ...gum]);
const reader = new LessonReader(model, relations);

function lessonsOf(texts: Iterable<GoldText>): Lesson[] {
  const lessons: Lesson[] = [];
  for (const text of texts) lessons.push(...reader.lessonsOf(text));
  return lessons;
}

const sources = [
  { lessons: lessonsOf(ewt), shares: PARSE_SHARES.ewt },
  { lessons: lessonsOf(gum), shares: PARSE_SHARES.gum },
  { lessons: lessonsOf(taughtTrees(join(work, 'parse'), random)), shares: PARSE_SHARES.taught },
];
const learner = new ParserLearner(model, relations, random);
let shown = 0;
for (const { tokens, loss } of trainParser(learner, sources, SCHEDULE, random))
  if (tokens >= shown + 2e6) console.log(`${(shown = tokens)} tokens, loss ${loss.toFixed(3)}`);
writeWholeFile(out, encodeModel({ ...model, parts: { ...model.parts, parser: learner.exported() } }));

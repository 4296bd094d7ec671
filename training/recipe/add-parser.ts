// Trains the parser on top of a model's network: `add-parser.js DATA WORK_FOLDER MODEL OUT`.
import { join } from 'node:path';
import { relationsOf } from '../../dist/learn/parse/lessons.js';
import { Random } from '../../dist/learn/train/random.js';
import { encodeModel, readModel } from '../../dist/nlp/model/model-file.js';
import { writeWholeFile } from '../../dist/write-file.js';
import { readTreebank } from './corpora.js';
import { PARSE_SHARES } from './mixture.js';
import { taughtTrees } from './taught-trees.js';
import { withParser } from './with-parser.js';

const TOKENS = 24e6;

const [data, work, modelFile, out] = process.argv.slice(2);
const model = readModel(modelFile);
const random = new Random(1);
const [ewt, gum] = ['ewt', 'gum'].map((name) => readTreebank(data, name));
const relations = relationsOf([...ewt, ...gum]);
const treebanks = [
  { texts: ewt, shares: PARSE_SHARES.ewt },
  { texts: gum, shares: PARSE_SHARES.gum },
  { texts: taughtTrees(join(work, 'parse'), random), shares: PARSE_SHARES.taught },
];
writeWholeFile(out, encodeModel(withParser(model, treebanks, { relations, tokens: TOKENS, random })));

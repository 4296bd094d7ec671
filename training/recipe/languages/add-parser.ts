// Trains the parser on top of the network, which completes the model.
import { join } from 'node:path';
import type { GoldText, GoldWord } from '../../../dist/learn/gold/gold-text.js';
import { relationsOf } from '../../../dist/learn/parse/lessons.js';
import { Random } from '../../../dist/learn/train/random.js';
import { encodeModel, readModel } from '../../../dist/nlp/model/model-file.js';
import { words } from '../../../dist/nlp/word-set.js';
import { writeWholeFile } from '../../../dist/write-file.js';
import { withParser } from '../with-parser.js';
import { readTreebank } from './corpora.js';
import { readStep } from './plan.js';

const TOKENS = 9e6;

/** The subtypes that English has too, and that `descriptions` and `actions` read. Others count as their types. */
const SUBTYPES = words('nsubj:pass aux:pass obl:agent acl:relcl compound:prt');

const step = await readStep();
const { plan, work } = step;
const relativePronouns = words(plan.relativePronouns);

function withOurRelations(gold: GoldText): GoldText {
  const { text, words: parsed = [] } = gold;
  const isRelative = ({ start, end, pos }: GoldWord): boolean =>
    pos === 'PRON' && relativePronouns.has(text.slice(start, end).toLowerCase());
  const relativeClauses = new Set(parsed.filter(isRelative).map(({ head }) => head));
  const relationOf = (relation: string, word: number): string =>
    relation === 'acl' && relativeClauses.has(word)
      ? 'acl:relcl'
      : SUBTYPES.has(relation)
        ? relation
        : relation.split(':')[0];
  return {
    ...gold,
    words: parsed.map((word, at) => ({ ...word, relation: word.relation && relationOf(word.relation, at) })),
  };
}

const model = readModel(join(work, 'tagger.model'));
const random = new Random(step.seed);
const treebanks = Object.entries(plan.treebanks).map(([name, { parser }]) => ({
  texts: readTreebank(step, name).map(withOurRelations),
  shares: parser,
}));
const relations = relationsOf(treebanks.flatMap(({ texts }) => texts));
const parsed = withParser(model, treebanks, { relations, tokens: step.tokens ?? TOKENS, random });
writeWholeFile(join(work, 'parsed.model'), encodeModel(parsed));

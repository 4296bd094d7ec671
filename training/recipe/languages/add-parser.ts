// Trains the parser on top of the network, which completes the model.
import { join } from 'node:path';
import type { GoldText, GoldWord } from '../../../dist/learn/gold/gold-text.js';
import { LessonReader, relationsOf } from '../../../dist/learn/parse/lessons.js';
import { ParserLearner } from '../../../dist/learn/parse/parser-learner.js';
import { trainParser } from '../../../dist/learn/parse/train-parser.js';
import { Random } from '../../../dist/learn/train/random.js';
import { encodeModel, readModel } from '../../../dist/nlp/model/model-file.js';
import { words } from '../../../dist/nlp/word-set.js';
import { writeWholeFile } from '../../../dist/write-file.js';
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
const reader = new LessonReader(model, relations);
const sources = treebanks.map(({ texts, shares }) => ({
  lessons: texts.flatMap((text) => reader.lessonsOf(text)),
  shares,
}));
const learner = new ParserLearner(model, relations, random);
const schedule = { tokens: step.tokens ?? TOKENS, batchTokens: 500, peakRate: 2e-3 };
let shown = 0;
for (const { tokens, loss } of trainParser(learner, sources, schedule, random))
  if (tokens >= shown + 1e6)
    console.error(
      `${(shown = tokens)} tokens after ${Math.round(process.uptime())} s, loss ${loss.toFixed(3)}`,
    );
writeWholeFile(
  join(work, 'parsed.model'),
  encodeModel({ ...model, parts: { ...model.parts, parser: learner.exported() } }),
);

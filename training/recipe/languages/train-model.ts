// Trains the network for tags, chunks, sentences and entities.
import { join } from 'node:path';
import type { GoldText } from '../../../dist/learn/gold/gold-text.js';
import { type Example, ExampleBuilder } from '../../../dist/learn/train/examples.js';
import { layOutObjectives } from '../../../dist/learn/train/objective.js';
import { Random } from '../../../dist/learn/train/random.js';
import type { Source } from '../../../dist/learn/train/schedule.js';
import { tagClass } from '../../../dist/learn/train/tag-classes.js';
import { encodeModel, readModel } from '../../../dist/nlp/model/model-file.js';
import { PLACES } from '../../../dist/nlp/model/spans.js';
import { Reader } from '../../../dist/nlp/reader.js';
import { UNIVERSAL_TAGS } from '../../../dist/nlp/universal-tags.js';
import { writeWholeFile } from '../../../dist/write-file.js';
import { NameSwapper, type TeachingText } from '../name-swaps.js';
import { trainNetwork } from '../train-network.js';
import { readEntityCorpus, readTreebank, withoutAccents } from './corpora.js';
import { EntityTargets } from './entity-targets.js';
import { readEverydaySentences } from './everyday-sentences.js';
import { makeMessages, type Message } from './messages.js';
import { readStep } from './plan.js';

const TOKENS = 32e6;

/** Each entity corpus is repeated this often, every second time with other names. */
const COPIES = 8;

/** This share of the texts lose their accents, which are other ones in each copy of a treebank. */
const [PLAINLY_TYPED, TREEBANK_COPIES] = [0.06, 3];

const MESSAGES = 12_000;

/** With the other heads they fill two blocks of 32 scores. The head is not shipped: it makes the states hold syntax for the parser. */
const RELATIONS =
  `acl advcl advmod amod appos aux case cc ccomp compound conj cop det expl fixed flat iobj mark nmod nsubj nummod obj
  obl punct root xcomp dep`.split(/\s+/);

const step = await readStep();
const { plan, work } = step;
const model = readModel(join(work, 'lexicon.model'));
const reader = new Reader(model.language, model.lexicon, { maxWords: Infinity });
const random = new Random(step.seed);

const targets = new EntityTargets(step);
const corpora = Object.entries(plan.entityCorpora).map(([name, { tagger, isPatchy }]) => ({
  texts: readEntityCorpus(step, name).map((gold) => targets.of(gold, isPatchy)),
  shares: tagger,
  isPatchy,
}));
const names = corpora.flatMap(({ texts, isPatchy }) =>
  (isPatchy ? [] : texts).flatMap(({ text, spans }) =>
    spans.flatMap(({ start, end, labels }) => (labels ? [{ name: text.slice(start, end), labels }] : [])),
  ),
);

const heads = layOutObjectives([
  { name: 'tag', classes: UNIVERSAL_TAGS.map((pos) => tagClass(pos, pos)) },
  { name: 'chunk', classes: PLACES },
  { name: 'sentence', classes: ['goes on', 'starts'], weight: 0.5 },
  { name: 'entity', classes: PLACES, weight: 1.5 },
  { name: 'label', classes: [...new Set(names.flatMap(({ labels }) => labels))].sort(), weight: 1.5 },
  { name: 'relation', classes: RELATIONS, weight: 0.3 },
]);
const { tag, chunk, sentence, entity, label, relation } = Object.fromEntries(heads);

function treebankExamples({ text, words = [], chunks, sentenceStarts = [] }: GoldText): Example[] {
  const builder = new ExampleBuilder(reader, text);
  builder.addWords(tag, words, ({ pos = '' }) => tag.target([tagClass(pos, pos)]));
  builder.addWords(relation, words, (word) =>
    relation.target([RELATIONS.find((name) => name === word.relation?.split(':')[0]) ?? 'dep']),
  );
  if (chunks) builder.addSpans(chunks, chunk);
  builder.addSentences(sentenceStarts, sentence);
  return builder.build();
}

function entityExamples({ text, spans }: TeachingText): Example[] {
  const builder = new ExampleBuilder(reader, text);
  builder.addSpans(spans, entity, label);
  return builder.build();
}

function messageExamples({ text, words, spans }: Message): Example[] {
  const builder = new ExampleBuilder(reader, text);
  const starts = reader.start.subarray(0, reader.tokens.count);
  const whole = words.map((word) => ({ ...word, start: starts.findLast((start) => start <= word.start)! }));
  builder.addWords(tag, whole, ({ pos = '' }) => tag.target([tagClass(pos, pos)]));
  builder.addSpans(spans, entity, label);
  return builder.build();
}

const typed = <Text extends { text: string }>(gold: Text): Text =>
  random.chance(PLAINLY_TYPED) ? { ...gold, text: withoutAccents(gold.text) } : gold;

const distinctNames = new Map(names.map((listed) => [listed.name, listed])).values();
const knownNames = [...distinctNames, ...targets.otherNames(random)];
const swapper = new NameSwapper(knownNames, random);
const sources: Source[] = [
  ...Object.entries(plan.treebanks).map(([name, { tagger }]) => ({
    examples: Array<GoldText[]>(TREEBANK_COPIES)
      .fill(readTreebank(step, name))
      .flat()
      .map(typed)
      .flatMap(treebankExamples),
    shares: tagger,
  })),
  ...corpora.map(({ texts, shares, isPatchy }) => ({
    examples: Array.from({ length: isPatchy ? 1 : COPIES }, (_, copy) =>
      texts.flatMap((text) => entityExamples(typed(copy % 2 ? swapper.swapped(text) : text))),
    ).flat(),
    shares,
  })),
  {
    examples: readEverydaySentences(step, model.lexicon).flatMap((text) =>
      entityExamples(typed(swapper.swapped(swapper.swapped(text)))),
    ),
    shares: [3, 3],
  },
  {
    examples: makeMessages(step, knownNames, MESSAGES, random).map(typed).flatMap(messageExamples),
    shares: [2, 3],
  },
];

const network = trainNetwork(reader, model, heads, sources, {
  embedding: 64,
  tokens: step.tokens ?? TOKENS,
  dropsStates: true,
  random,
});
writeWholeFile(join(work, 'tagger.model'), encodeModel({ ...model, networks: [network] }));

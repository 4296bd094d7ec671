import { EnrichError } from '../../errors.js';
import { Analyzer } from '../../nlp/analyzer.js';
import { nameKindOf } from '../../nlp/entities/kinds.js';
import type { HeadName, Model } from '../../nlp/model/model.js';
import { PLACES } from '../../nlp/model/spans.js';
import { Reader } from '../../nlp/reader.js';
import { UNIVERSAL_TAGS } from '../../nlp/universal-tags.js';
import type { GoldText } from '../gold/gold-text.js';
import { Batch } from './batch.js';
import { type Example, ExampleBuilder } from './examples.js';
import { Learner } from './learner.js';
import { layOutObjectives, type Objective } from './objective.js';
import { Random } from './random.js';
import { runSchedule, tokenCount, type TrainingProgress } from './schedule.js';
import { countTagClasses, tagClass, tagTargets } from './tag-classes.js';
import { exportNetwork, randomise, scoreWidth, warmStart } from './weights.js';

export interface TrainingOptions {
  readonly seed: number;
  /** By default 10, or more for a small corpus. */
  readonly epochs?: number;
}

export interface Training {
  readonly model: Model;
  /** The heads that were trained. The rest are the shipped ones. */
  readonly heads: readonly HeadName[];
  readonly labels: readonly string[];
  readonly tokens: number;
  readonly epochs: number;
  /** Entities and chunks left out because they begin or end inside a token. */
  readonly skippedSpans: number;
  readonly loss: number;
}

/** A tag's class is stored in one byte, with a few kept for fixed tags. */
const MAX_CLASSES = 240;

/** Classes for tags that come without a Universal one: the part of speech that the shipped model sees there. */
function classesOfBareTags(base: Model, texts: readonly GoldText[], known: readonly string[]): string[] {
  const knownTags = new Set(known.map((name) => name.slice(name.indexOf('/') + 1)));
  const isNew = (tag: string | undefined): tag is string => tag !== undefined && !knownTags.has(tag);
  const analyzer = new Analyzer(base, new Set(['tags']));
  const guessed = texts
    .filter(({ words }) => words?.some(({ tag }) => isNew(tag)))
    .map(({ text, words = [] }) => {
      const { start, pos, count } = analyzer.read(text.toWellFormed());
      const posAt = new Map(Array.from({ length: count }, (_, i) => [start[i], UNIVERSAL_TAGS[pos[i]]]));
      return {
        text,
        words: words
          .filter(({ tag }) => isNew(tag))
          .map((word) => ({ ...word, pos: posAt.get(word.start) ?? 'X' })),
      };
    });
  const commonest = new Map<string, string>();
  for (const [name] of countTagClasses(guessed).reverse()) commonest.set(name.slice(name.indexOf('/')), name);
  return [...commonest.values()];
}

function tagClassesFor(base: Model, texts: readonly GoldText[]): string[] {
  const paired = [
    ...(base.networks[0].heads.tag?.classes ?? []),
    ...countTagClasses(texts).map(([name]) => name),
  ];
  const classes = [...new Set([...paired, ...classesOfBareTags(base, texts, paired)])];
  const used = new Set(texts.flatMap(({ words = [] }) => words.flatMap(({ pos }) => pos ?? [])));
  const missing = [...used].filter((pos) => !classes.some((name) => name.startsWith(`${pos}/`)));
  return [...classes, ...missing.map((pos) => tagClass(pos, base.language.hasFineTags ? 'XX' : pos))];
}

function objectivesFor(base: Model, texts: readonly GoldText[]): Map<HeadName, Objective> {
  const heads: { name: HeadName; classes: readonly string[] }[] = [];
  if (texts.some(({ words }) => words?.some(({ pos, tag }) => pos ?? tag)))
    heads.push({ name: 'tag', classes: tagClassesFor(base, texts) });
  if (texts.some(({ chunks }) => chunks?.length)) heads.push({ name: 'chunk', classes: PLACES });
  if (texts.some(({ sentenceStarts }) => sentenceStarts))
    heads.push({ name: 'sentence', classes: ['goes on', 'starts'] });
  const labels = [
    ...new Set(texts.flatMap(({ entities = [] }) => entities.map(({ label }) => label))),
  ].sort();
  if (labels.length > 0) heads.push({ name: 'entity', classes: PLACES }, { name: 'label', classes: labels });
  if (!heads.some(({ name }) => name !== 'sentence')) {
    throw new EnrichError(
      'failed',
      'The files have no tags and no entities to learn from. Label some and train again.',
    );
  }
  const large = heads.find(({ classes }) => classes.length > MAX_CLASSES);
  if (large) {
    const what = large.name === 'tag' ? 'pairs of tags' : 'entity labels';
    throw new EnrichError(
      'failed',
      `The model would have ${large.classes.length} ${what}; the limit is ${MAX_CLASSES}. Merge the rare ones.`,
    );
  }
  return layOutObjectives(heads);
}

function examplesOf(
  texts: readonly GoldText[],
  objectives: Map<HeadName, Objective>,
  reader: Reader,
): { examples: Example[]; skippedSpans: number } {
  const { tag, chunk, sentence, entity, label } = Object.fromEntries(objectives) as Partial<
    Record<HeadName, Objective>
  >;
  const targetOf = tag && tagTargets(tag);
  let skippedSpans = 0;
  const examples = texts.flatMap(({ text, words, chunks, sentenceStarts, entities }) => {
    const builder = new ExampleBuilder(reader, text.toWellFormed());
    if (tag && targetOf && words) builder.addWords(tag, words, targetOf);
    if (chunk && chunks) builder.addSpans(chunks, chunk);
    if (sentenceStarts) builder.addSentences(sentenceStarts, sentence);
    if (entity && entities)
      builder.addSpans(
        entities.map((span) => ({ ...span, labels: [span.label] })),
        entity,
        label,
      );
    skippedSpans += builder.misalignedSpans;
    return builder.build();
  });
  return { examples, skippedSpans };
}

/**
 * Trains a copy of the shipped network on the layers of labels that the texts have, and adds it to
 * the shipped model, yielding after each batch. The same texts and options give the same bytes.
 */
export function* fineTune(
  base: Model,
  texts: readonly GoldText[],
  options: TrainingOptions,
): Generator<TrainingProgress, Training> {
  const [shipped] = base.networks;
  const objectives = objectivesFor(base, texts);
  const reader = new Reader(base.language, base.lexicon, { maxWords: Infinity });
  const { examples, skippedSpans } = examplesOf(texts, objectives, reader);
  const tokens = tokenCount(examples);
  if (tokens === 0)
    throw new EnrichError('failed', 'The labelled texts hold no words. Add some and train again.');
  const epochs = options.epochs ?? Math.min(300, Math.max(10, Math.ceil(150_000 / tokens)));

  const random = new Random(options.seed);
  const learner = new Learner(
    { ...shipped.shape, scores: scoreWidth(objectives) },
    base.lexicon,
    reader.tokens.vocabulary,
    random,
  );
  randomise(learner, random);
  // The shipped entity head finds every name and date, which is a good start only if names are wanted.
  const wantsNames = objectives.get('label')?.classes.some(nameKindOf);
  warmStart(
    learner,
    objectives,
    wantsNames ? shipped : { ...shipped, heads: { ...shipped.heads, entity: undefined } },
  );
  // Tags only need adjusting, while new labels must be learned from nothing.
  const peakRate = objectives.has('label') ? 1e-3 : 3e-4;
  const schedule = {
    tokens: tokens * epochs,
    batchTokens: Math.min(500, Math.max(50, tokens / 4)),
    peakRate,
  };
  let loss = 0;
  for (const progress of runSchedule(
    learner,
    new Batch(reader.tokens.vocabulary, random),
    [{ examples, shares: [1, 1] }],
    schedule,
    random,
  )) {
    loss = progress.loss;
    yield progress;
  }
  return {
    model: { ...base, networks: [shipped, exportNetwork(learner, objectives)] },
    heads: [...objectives.keys()],
    labels: objectives.get('label')?.classes ?? [],
    tokens,
    epochs,
    skippedSpans,
    loss,
  };
}

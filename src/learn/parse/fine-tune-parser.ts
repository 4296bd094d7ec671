import type { Model } from '../../nlp/model/model.js';
import { MAX_RELATIONS, type ParserPart } from '../../nlp/parse/weights.js';
import type { GoldText } from '../gold/gold-text.js';
import { Random } from '../train/random.js';
import type { TrainingProgress } from '../train/schedule.js';
import { LessonReader, relationsOf } from './lessons.js';
import { ParserLearner } from './parser-learner.js';
import { lessonTokens, trainParser } from './train-parser.js';

const PEAK_RATE = 1e-3;

/** The known relations keep their places. A new one takes a free place, or that of the rarest which is not wanted. */
function withRelations(known: readonly string[], wanted: readonly string[]): string[] {
  const relations = [...known];
  for (const name of wanted.filter((name) => !known.includes(name))) {
    relations[
      relations.length < MAX_RELATIONS
        ? relations.length
        : relations.findLastIndex((other) => !wanted.includes(other))
    ] = name;
  }
  return relations;
}

/** Trains a copy of a model's parser on the texts' trees, yielding after each batch. Without a tree to learn from, it gives none. */
export function* fineTuneParser(
  base: Model,
  texts: readonly GoldText[],
  { seed, epochs, onWarning }: { seed: number; epochs: number; onWarning?: (message: string) => void },
): Generator<TrainingProgress, ParserPart | undefined> {
  const shipped = base.parts.parser as ParserPart;
  const wanted = relationsOf(texts);
  if (wanted.length === 0) return undefined;
  if (wanted.length > MAX_RELATIONS)
    onWarning?.(
      `A parser has ${MAX_RELATIONS} relations at most, so the ${wanted.length - MAX_RELATIONS} rarest are not learned. Merge some.`,
    );
  const relations = withRelations(shipped.settings.relations, wanted.slice(0, MAX_RELATIONS));
  const reader = new LessonReader(base, relations);
  const lessons = texts.flatMap((text) => reader.lessonsOf(text));
  const tokens = lessonTokens(lessons);
  if (tokens === 0) return undefined;
  const random = new Random(seed);
  const learner = new ParserLearner(base, relations, random);
  learner.startFrom(shipped);
  const schedule = {
    tokens: tokens * epochs,
    batchTokens: Math.min(500, Math.ceil(tokens / 4)),
    peakRate: PEAK_RATE,
  };
  yield* trainParser(learner, [{ lessons, shares: [1, 1] }], schedule, random);
  return learner.exported();
}

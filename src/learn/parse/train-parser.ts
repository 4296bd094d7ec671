import type { Random } from '../train/random.js';
import type { Schedule, TrainingProgress } from '../train/schedule.js';
import type { Lesson } from './lessons.js';
import type { ParserLearner } from './parser-learner.js';

export interface LessonSource {
  readonly lessons: readonly Lesson[];
  /** Its share of the tokens, as a tagger's source has it. */
  readonly shares: readonly [number, number];
}

export const lessonTokens = (lessons: readonly Lesson[]): number =>
  lessons.reduce((sum, { heads }) => sum + heads.length, 0);

function* endlessly(lessons: readonly Lesson[], random: Random): Generator<Lesson, never> {
  for (const order = [...lessons]; ;) {
    random.shuffle(order);
    yield* order;
  }
}

/** Trains, yielding after each batch. */
export function* trainParser(
  learner: ParserLearner,
  sources: readonly LessonSource[],
  { tokens: totalTokens, batchTokens, peakRate }: Schedule,
  random: Random,
): Generator<TrainingProgress> {
  const streams = sources
    .filter(({ lessons }) => lessons.length > 0)
    .map(({ lessons, shares }) => ({ shares, lessons: endlessly(lessons, random), spent: 0 }));
  const warmUp = Math.min(totalTokens / 10, 100 * batchTokens);
  let loss: number | undefined;
  for (let tokens = 0; tokens < totalTokens;) {
    const done = tokens / totalTokens;
    let [count, batchLoss] = [0, 0];
    while (count < batchTokens) {
      const stream = streams.reduce((behind, other) => (other.spent < behind.spent ? other : behind));
      const lesson = stream.lessons.next().value;
      const [early, late] = stream.shares;
      batchLoss += learner.study(lesson);
      count += lesson.heads.length;
      stream.spent += lesson.heads.length / (early + (late - early) * done * done);
    }
    tokens += count;
    learner.step(peakRate * Math.min(tokens / warmUp, 1, 1.25 * (1 - done)));
    loss = 0.98 * (loss ?? batchLoss / count) + (0.02 * batchLoss) / count;
    yield { tokens: Math.min(tokens, totalTokens), totalTokens, loss };
  }
}

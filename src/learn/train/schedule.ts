import type { Batch } from './batch.js';
import type { Example } from './examples.js';
import type { Learner } from './learner.js';
import type { Random } from './random.js';

export interface Source {
  /** In the order of their texts, so that neighbours can be read as one passage. */
  readonly examples: readonly Example[];
  /** The source's share of the tokens, relative to the others', at the start and at the end of training.
   * Most of the change comes late. */
  readonly shares: readonly [number, number];
  /** Its examples are unrelated, and so each a text or a line of its own. */
  readonly isList?: boolean;
}

export interface Schedule {
  readonly tokens: number;
  readonly batchTokens: number;
  /** The learning rate climbs to this, then falls to nothing. */
  readonly peakRate: number;
}

export interface TrainingProgress {
  readonly tokens: number;
  readonly totalTokens: number;
  /** A running mean, a token. */
  readonly loss: number;
}

export function tokenCount(examples: readonly Example[]): number {
  return examples.reduce((sum, example) => sum + example.ids.length, 0);
}

/** Endless passes over a source, each in a new order and cut into new passages. */
function* passagesOf(examples: readonly Example[], random: Random): Generator<readonly Example[], never> {
  for (;;) {
    const passages: (readonly Example[])[] = [];
    for (let first = 0; first < examples.length;) {
      const size = random.chance(0.6) ? 1 : 2 + random.below(2);
      passages.push(examples.slice(first, (first += size)));
    }
    random.shuffle(passages);
    yield* passages;
  }
}

/** Fills the batch again and again from the sources, and yields how many tokens have been drawn. */
export function* fillBatches(
  batch: Batch,
  sources: readonly Source[],
  { tokens: totalTokens, batchTokens }: Omit<Schedule, 'peakRate'>,
  random: Random,
): Generator<number> {
  const streams = sources
    .filter(({ examples }) => examples.length > 0)
    .map((source) => ({ ...source, passages: passagesOf(source.examples, random), spent: 0 }));
  for (let tokens = 0; tokens < totalTokens;) {
    const done = tokens / totalTokens;
    batch.clear();
    while (batch.count < batchTokens) {
      const stream = streams.reduce((behind, other) => (other.spent < behind.spent ? other : behind));
      const passage = stream.passages.next().value;
      const [early, late] = stream.shares;
      batch.add(passage, stream.isList);
      tokens += tokenCount(passage);
      stream.spent += tokenCount(passage) / (early + (late - early) * done * done);
    }
    yield tokens;
  }
}

/** Trains, yielding after each batch. */
export function* runSchedule(
  learner: Learner,
  batch: Batch,
  sources: readonly Source[],
  schedule: Schedule,
  random: Random,
): Generator<TrainingProgress> {
  const { tokens: totalTokens, batchTokens, peakRate } = schedule;
  const warmUp = Math.min(totalTokens / 10, 300 * batchTokens);
  let loss: number | undefined;
  let done = 0;
  for (const tokens of fillBatches(batch, sources, schedule, random)) {
    const batchLoss = learner.step(batch, peakRate * Math.min(tokens / warmUp, 1, 1.25 * (1 - done)));
    done = tokens / totalTokens;
    loss = 0.98 * (loss ?? batchLoss) + 0.02 * batchLoss;
    yield { tokens: Math.min(tokens, totalTokens), totalTokens, loss };
  }
}

import { Batch } from '../../dist/learn/train/batch.js';
import { Learner } from '../../dist/learn/train/learner.js';
import type { Random } from '../../dist/learn/train/random.js';
import { runSchedule, type Source } from '../../dist/learn/train/schedule.js';
import { exportNetwork, randomise, scoreWidth } from '../../dist/learn/train/weights.js';
import type { Head, Model, NetworkData } from '../../dist/nlp/model/model.js';
import type { Reader } from '../../dist/nlp/reader.js';

/** It sets the speed of tagging: see LearnerOptions. */
const ACTIVITY = 124;

interface Settings {
  readonly embedding: number;
  readonly tokens: number;
  readonly dropsStates: boolean;
  readonly random: Random;
}

/** Trains a shipped model's network from nothing, on examples that `reader` made. */
export function trainNetwork(
  { tokens: { vocabulary } }: Reader,
  { lexicon }: Model,
  heads: ReadonlyMap<string, Head>,
  sources: readonly Source[],
  { embedding, tokens: totalTokens, dropsStates, random }: Settings,
): NetworkData {
  const shape = { embedding, state: 96, scores: scoreWidth(heads), reaches: [1, 2, 1] };
  const learner = new Learner(shape, lexicon, vocabulary, random, { activity: ACTIVITY, dropsStates });
  randomise(learner, random);
  const schedule = { tokens: totalTokens, batchTokens: 1000, peakRate: 2e-3 };
  let reported = -1;
  for (const { tokens, loss } of runSchedule(
    learner,
    new Batch(vocabulary, random),
    sources,
    schedule,
    random,
  )) {
    const percent = 5 * Math.floor((20 * tokens) / totalTokens);
    if (percent > reported)
      console.error(
        `${percent}% after ${Math.round(process.uptime())} s, loss ${loss.toFixed(3)}, activity ${Math.round(learner.activity)}`,
      );
    reported = percent;
  }
  return exportNetwork(learner, heads);
}

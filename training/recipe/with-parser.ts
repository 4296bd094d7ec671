import type { GoldText } from '../../dist/learn/gold/gold-text.js';
import { type Lesson, LessonReader } from '../../dist/learn/parse/lessons.js';
import { ParserLearner } from '../../dist/learn/parse/parser-learner.js';
import { trainParser } from '../../dist/learn/parse/train-parser.js';
import type { Random } from '../../dist/learn/train/random.js';
import type { Source } from '../../dist/learn/train/schedule.js';
import type { Model } from '../../dist/nlp/model/model.js';

interface Treebank {
  readonly texts: Iterable<GoldText>;
  readonly shares: Source['shares'];
}

interface Settings {
  readonly relations: string[];
  readonly tokens: number;
  readonly random: Random;
}

/** The model with a parser that is trained from nothing, on top of its network. */
export function withParser(model: Model, treebanks: readonly Treebank[], settings: Settings): Model {
  const { relations, random } = settings;
  const reader = new LessonReader(model, relations);
  const sources = treebanks.map(({ texts, shares }) => {
    const lessons: Lesson[] = [];
    for (const text of texts) lessons.push(...reader.lessonsOf(text));
    return { lessons, shares };
  });
  const learner = new ParserLearner(model, relations, random);
  const schedule = { tokens: settings.tokens, batchTokens: 500, peakRate: 2e-3 };
  let shown = 0;
  for (const { tokens, loss } of trainParser(learner, sources, schedule, random))
    if (tokens >= shown + 1e6)
      console.error(
        `${(shown = tokens)} tokens after ${Math.round(process.uptime())} s, loss ${loss.toFixed(3)}`,
      );
  return { ...model, parts: { ...model.parts, parser: learner.exported() } };
}

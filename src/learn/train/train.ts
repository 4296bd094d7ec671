import { encodeModel, statedChecksum } from '../../nlp/model/model-file.js';
import type { HeadName } from '../../nlp/model/model.js';
import { sameFile } from '../../real-path.js';
import { writeWholeFile } from '../../write-file.js';
import { hasTrees } from '../gold/gold-text.js';
import { goldFiles, readGoldIn } from '../gold/read-gold.js';
import { fineTuneParser } from '../parse/fine-tune-parser.js';
import { baseModelOf, checkOutput, heedSignal, type TrainingRun } from '../training-run.js';
import { fineTune, type TrainingOptions } from './fine-tune.js';
import type { TrainingProgress } from './schedule.js';

export interface TrainOptions extends TrainingOptions, TrainingRun {
  readonly gold: readonly string[];
}

export interface TrainSummary {
  readonly out: string;
  /** The new model's checksum. */
  readonly model: string;
  /** What the model now does in its own way. */
  readonly trained: readonly string[];
  readonly labels: readonly string[];
  readonly texts: number;
  readonly tokens: number;
  readonly epochs: number;
  readonly seed: number;
  readonly loss: number;
  readonly seconds: number;
}

const TASKS: Partial<Record<HeadName, string>> = {
  tag: 'tags',
  chunk: 'noun_chunks',
  sentence: 'sentences',
  entity: 'entities',
};

/** Of the time, where a parser is trained too. */
const TAGGER_SHARE = 0.5;

/** Runs a part of the training, which takes the work from one share of the whole to another. */
async function follow<Result>(
  steps: Generator<TrainingProgress, Result>,
  [from, to]: readonly [number, number],
  { signal, onProgress }: TrainOptions,
): Promise<Result> {
  for (;;) {
    const step = steps.next();
    if (step.done) return step.value;
    const { tokens, totalTokens, loss } = step.value;
    const total = totalTokens / (to - from);
    onProgress?.({ done: from * total + tokens, total, loss });
    await heedSignal(signal);
  }
}

/** Trains a model on labelled files and writes it, whole or not at all. */
export async function train(options: TrainOptions): Promise<TrainSummary> {
  const started = performance.now();
  const { out, seed, onWarning } = options;
  await checkOutput(options, (path) => options.gold.flatMap(goldFiles).some((file) => sameFile(path, file)));
  const base = baseModelOf(options);
  const texts = readGoldIn(base.language, options.gold, onWarning);
  if (texts.some(({ sentiment }) => sentiment))
    onWarning?.(
      'Labels of sentiment are only scored, by enrich eval. The model keeps the shipped sentiment.',
    );
  const taggerShare = texts.some(hasTrees) ? TAGGER_SHARE : 1;
  const { model, heads, labels, tokens, epochs, skippedSpans, loss } = await follow(
    fineTune(base, texts, options),
    [0, taggerShare],
    options,
  );
  const parser = await follow(
    fineTuneParser(base, texts, { seed, epochs, onWarning }),
    [taggerShare, 1],
    options,
  );
  if (skippedSpans > 0) {
    onWarning?.(
      `Left out ${skippedSpans} of the labelled spans, which begin or end inside a token. Check that offsets count UTF-16 units.`,
    );
  }
  writeWholeFile(out, encodeModel({ ...model, parts: { ...model.parts, ...(parser && { parser }) } }));
  return {
    out,
    model: statedChecksum(out),
    trained: [...heads.flatMap((head) => TASKS[head] ?? []), ...(parser ? ['dependencies'] : [])],
    labels,
    texts: texts.length,
    tokens,
    epochs,
    seed,
    loss: Number(loss.toFixed(4)),
    seconds: Math.round(performance.now() - started) / 1000,
  };
}

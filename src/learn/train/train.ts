import { accessSync, constants, existsSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { EnrichError } from '../../errors.js';
import { encodeModel, readModel, SHIPPED_MODEL, statedChecksum } from '../../nlp/model/model-file.js';
import type { HeadName } from '../../nlp/model/model.js';
import { sameFile } from '../../real-path.js';
import { writeWholeFile } from '../../write-file.js';
import { hasTrees } from '../gold/gold-text.js';
import { goldFiles, readGold } from '../gold/read-gold.js';
import { fineTuneParser } from '../parse/fine-tune-parser.js';
import { fineTune, type TrainingOptions } from './fine-tune.js';
import type { TrainingProgress } from './schedule.js';

export interface TrainOptions extends TrainingOptions {
  readonly gold: readonly string[];
  readonly out: string;
  /** Overwrite a file that is not a model. */
  readonly replace?: boolean;
  readonly signal?: AbortSignal;
  readonly onProgress?: (progress: TrainingProgress) => void;
  readonly onWarning?: (message: string) => void;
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

function isModel(path: string): boolean {
  try {
    return Boolean(statedChecksum(path));
  } catch {
    return false;
  }
}

/** Runs before training, so that no time is spent on a model that cannot be saved. */
function checkOutput({ gold, out, replace }: TrainOptions): void {
  const refuse = (cause: string, remedy = 'Choose another --out.'): EnrichError =>
    new EnrichError('usage', `${cause} ${remedy}`);
  try {
    // The slash makes a file fail too.
    accessSync(`${dirname(out)}/`, constants.W_OK);
  } catch {
    throw refuse(`The folder ${dirname(out)} does not exist or cannot be written to.`);
  }
  if (!existsSync(out)) return;
  if (!statSync(out).isFile()) throw refuse(`${out} is not a file.`);
  if ([SHIPPED_MODEL, ...gold.flatMap(goldFiles)].some((input) => sameFile(out, input)))
    throw refuse(`${out} is an input of the training.`);
  if (!replace && !isModel(out))
    throw refuse(`${out} exists and is not a model.`, 'Use --replace to overwrite it, or another --out.');
}

/** Runs a part of the training, which takes the work from one share of the whole to another. */
async function follow<Result>(
  steps: Generator<TrainingProgress, Result>,
  [from, to]: readonly [number, number],
  { signal, onProgress }: TrainOptions,
): Promise<Result> {
  for (;;) {
    const step = steps.next();
    if (step.done) return step.value;
    const totalTokens = step.value.totalTokens / (to - from);
    onProgress?.({ ...step.value, tokens: from * totalTokens + step.value.tokens, totalTokens });
    // Lets a signal be heard.
    await setImmediate();
    if (signal?.aborted)
      throw new EnrichError('interrupted', 'Training was interrupted. No model was written.');
  }
}

/** Trains a model on labelled files and writes it, whole or not at all. */
export async function train(options: TrainOptions): Promise<TrainSummary> {
  const started = performance.now();
  const { out, seed, onWarning } = options;
  checkOutput(options);
  const texts = readGold(options.gold, onWarning);
  if (texts.some(({ sentiment }) => sentiment))
    onWarning?.(
      'Labels of sentiment are only scored, by enrich eval. The model keeps the shipped sentiment.',
    );
  const base = readModel(SHIPPED_MODEL);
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

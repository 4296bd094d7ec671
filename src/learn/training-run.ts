// What every kind of training has in common.
import { accessSync, constants, existsSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { EnrichError } from '../errors.js';
import { readModel, SHIPPED_MODELS, shippedModelOf, statedChecksum } from '../nlp/model/model-file.js';
import type { Model } from '../nlp/model/model.js';
import { sameFile } from '../real-path.js';

/** The work is counted in tokens or in rows. */
export interface WorkDone {
  readonly done: number;
  readonly total: number;
  /** A running mean. */
  readonly loss: number;
}

export interface TrainingRun {
  readonly out: string;
  readonly seed: number;
  /** The code of the shipped model that is built on; by default English. */
  readonly language?: string;
  readonly epochs?: number;
  /** Overwrite a file that is not a model. */
  readonly replace?: boolean;
  readonly signal?: AbortSignal;
  readonly onProgress?: (work: WorkDone) => void;
  readonly onWarning?: (message: string) => void;
}

export function baseModelOf({ language }: TrainingRun): Model {
  return readModel(shippedModelOf(language));
}

function isModel(path: string): boolean {
  try {
    return Boolean(statedChecksum(path));
  } catch {
    return false;
  }
}

/** Runs before training, so that no time is spent on a model that cannot be saved. */
export async function checkOutput(
  { out, replace }: TrainingRun,
  isInput: (path: string) => boolean | Promise<boolean>,
): Promise<void> {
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
  if ([...SHIPPED_MODELS.values()].some((path) => sameFile(out, path)) || (await isInput(out)))
    throw refuse(`${out} is an input of the training.`);
  if (!replace && !isModel(out))
    throw refuse(`${out} exists and is not a model.`, 'Use --replace to overwrite it, or another --out.');
}

export const trainingInterrupted = (): EnrichError =>
  new EnrichError('interrupted', 'Training was interrupted. No model was written.');

/** Lets a signal be heard, and throws if one has come. */
export async function heedSignal(signal: AbortSignal | undefined): Promise<void> {
  await setImmediate();
  if (signal?.aborted) throw trainingInterrupted();
}

import { EnrichError, listed } from '../../errors.js';
import { likeliest } from '../../nlp/classify/chances.js';
import type { ClassifierPart } from '../../nlp/classify/weights.js';
import { encodeModel, statedChecksum } from '../../nlp/model/model-file.js';
import { writeWholeFile } from '../../write-file.js';
import { baseModelOf, checkOutput, type TrainingRun } from '../training-run.js';
import { calibrate, type Trial } from './calibrate.js';
import type { ClassifierLearner } from './learner.js';
import type { LabelledRow, LabelledRows } from './rows.js';
import { SeenTexts } from './seen-texts.js';
import { type Classification, ClassificationTally, exampleOf } from './tally.js';
import { SURVEYS, Teacher } from './teacher.js';

export const PREDICTED_COLUMNS = ['predicted_label', 'predicted_score'] as const;

/** A fifth of the texts is held out, or less where that would be many. Of few, each fifth has its turn until there are enough. */
const [FOLDS, ENOUGH_HELD_OUT, MOST_HELD_OUT] = [5, 500, 10_000];
/** Where less than one text in so many is held out, it is not worth training again with them all. */
const FOLDS_WITHOUT_RETRAINING = 20;
const FEW_ROWS = 5;

export interface ClassifierSummary {
  readonly out: string;
  /** The new model's checksum. */
  readonly model: string;
  readonly trained: readonly string[];
  readonly labels: readonly string[];
  /** The rows that the model was trained on, and their tokens. */
  readonly texts: number;
  readonly tokens: number;
  readonly skipped: LabelledRows['skipped'];
  readonly epochs: number;
  readonly seed: number;
  readonly heldOut: Classification;
  readonly seconds: number;
}

const epochsFor = (rows: number): number =>
  Math.round(Math.max(3, Math.min(12, 600_000 / rows), Math.min(200, 20_000 / rows)));

function refuseUnlearnable({ labels, counts, count, turns, column }: LabelledRows): void {
  const refuse = (message: string): never => {
    throw new EnrichError('usage', message);
  };
  if (labels.length === 1)
    refuse(
      `Every labelled row has the same value in "${column}", so there is nothing to tell apart. A classifier needs two labels or more: check --label and --where.`,
    );
  if (counts.filter((rows) => rows === 1).length > count / 2)
    refuse(
      `"${column}" has ${labels.length} distinct values in ${count} rows, so it is no column of categories. Choose another with --label, or label more rows.`,
    );
  if (turns === 1) refuse('Every labelled row has the same text. Name the column of texts with --text.');
}

function warnOfLabels({ labels, counts }: LabelledRows, warn: (message: string) => void): void {
  const quoted = (some: readonly string[]): string =>
    listed(
      some.map((label) => JSON.stringify(label.slice(0, 60))),
      6,
    );
  const plain = labels.map((label) => label.trim().toLowerCase());
  const alike = labels.filter((_, at) => plain.indexOf(plain[at]) !== plain.lastIndexOf(plain[at]));
  if (alike.length > 0)
    warn(
      `Some labels differ only in letter case or spaces, and are learned apart: ${quoted(alike)}. To join them, use lower(trim(...)) in a --query.`,
    );
  const rare = labels.filter((_, at) => counts[at] < FEW_ROWS);
  if (rare.length > 0)
    warn(
      `Labels with fewer than ${FEW_ROWS} rows will seldom be predicted: ${quoted(rare)}. Label more rows with them.`,
    );
}

/** Measures a classifier on rows that are held out, trains it on all, and writes it with the shipped model, whole or not at all. */
export async function trainClassifier(
  rows: LabelledRows,
  run: TrainingRun,
): Promise<Omit<ClassifierSummary, 'seconds'>> {
  const { out, seed, epochs = epochsFor(rows.count), onWarning: warn = (): void => undefined } = run;
  const { labels } = rows;
  await checkOutput(run, rows.readsFile);
  refuseUnlearnable(rows);
  warnOfLabels(rows, warn);

  const folds = Math.min(rows.turns, Math.max(FOLDS, Math.ceil(rows.turns / MOST_HELD_OUT)));
  const measuredFolds = Math.min(folds, Math.ceil((ENOUGH_HELD_OUT * folds) / rows.turns));
  const retrains = folds < FOLDS_WITHOUT_RETRAINING;
  const passes = (measuredFolds + Number(retrains)) * (SURVEYS + epochs) + measuredFolds + 1;
  const base = baseModelOf(run);
  const teacher = new Teacher(rows, base, run, passes);

  const trials: (Trial & { example: string })[] = [];
  async function measured(fold: number): Promise<ClassifierLearner> {
    const isHeldOut = ({ turn }: LabelledRow): boolean => turn % folds === fold;
    const learner = await teacher.teach((row) => !isHeldOut(row), epochs);
    // A text may be in any number of rows.
    const most = trials.length + (2 * MOST_HELD_OUT) / measuredFolds;
    await teacher.visit(
      (row) => isHeldOut(row) && trials.length < most,
      ({ text, label }) =>
        trials.push({
          label,
          evidence: learner.evidence(),
          shares: learner.shares,
          example: exampleOf(text),
        }),
    );
    return learner;
  }
  for (let fold = Number(!retrains); fold < measuredFolds; fold++) await measured(fold);
  const learner = await (retrains ? teacher.teach(() => true, epochs) : measured(0));

  const seen = new SeenTexts();
  let [texts, tokens] = [0, 0];
  await teacher.visit(
    ({ turn }) => retrains || turn % folds !== 0,
    ({ text }) => {
      seen.add(text);
      [texts, tokens] = [texts + 1, tokens + teacher.reader.tokens.count];
    },
  );

  const settings = { labels, ...calibrate(trials) };
  const tally = new ClassificationTally(labels, learner.shares);
  for (const { label, evidence, shares, example } of trials)
    tally.add(labels[label], likeliest(evidence, shares, settings), example);
  const heldOut = tally.result();
  if (!heldOut.beatsBaseline)
    warn(
      `The model has learned nothing that ${heldOut.texts} held-out rows can show: it does no better than always guessing the commonest label. Check --text and --label, or label more rows.`,
    );

  const classifier: ClassifierPart = { settings, arrays: { ...learner.arrays(), seenTexts: seen.lowest() } };
  writeWholeFile(
    out,
    encodeModel({ ...base, addedColumns: PREDICTED_COLUMNS, parts: { ...base.parts, classifier } }),
  );
  const { skipped } = rows;
  return {
    out,
    model: statedChecksum(out),
    trained: ['predicted_label'],
    labels,
    texts,
    tokens,
    skipped,
    epochs,
    seed,
    heldOut,
  };
}

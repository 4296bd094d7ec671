import { EnrichError } from '../errors.js';
import type { LabelledOptions } from '../job/labelled.js';
import { parametersOf } from '../job/tracking.js';
import { type ClassifierSummary, trainClassifier } from '../learn/classify/train-classifier.js';
import { registeredTraining } from '../learn/register.js';
import { trackedTraining } from '../learn/tracking.js';
import { train, type TrainSummary } from '../learn/train/train.js';
import { checkOutput, type TrainingRun, type WorkDone } from '../learn/training-run.js';
import { LANGUAGE_CODES, newCommand } from './command.js';
import { parseLabelFlags, withLabelFlags } from './label-flags.js';
import { formatDuration, plural, wholeNumber } from './numbers.js';
import { classificationText } from './scores.js';
import { stopOnSignals } from './signals.js';
import { printMessage, printWarning, safeForTerminal } from './terminal.js';

const EXAMPLES = `
Examples:
  enrich train --table tickets --text body --label category --out tickets.model
  enrich train parts.jsonl --out parts.model
  enrich train parts.jsonl --out parts.model --register parts`;

interface Flags {
  out: string;
  seed: number;
  language?: string;
  epochs?: number;
  replace?: true;
  mlflow?: string;
  register?: string;
  json?: true;
  quiet?: true;
}

/** One line redrawn on a terminal; a line each tenth of the way in a log. */
function progressPrinter(): (work: WorkDone) => void {
  const { isTTY } = process.stderr;
  const step = isTTY ? 1 : 10;
  const started = performance.now();
  let shown = 0;
  return ({ done, total, loss }) => {
    const percent = Math.floor((100 * done) / total / step) * step;
    if (percent === shown) return;
    shown = percent;
    const left = ((performance.now() - started) / 1000) * (total / done - 1);
    const line = `Training: ${percent}%, loss ${loss.toFixed(3)}, ${formatDuration(left)} left`;
    process.stderr.write(isTTY ? `\r${percent < 100 ? line : ''}\x1b[K` : `${line}\n`);
  };
}

async function trainOnLabels(source: LabelledOptions, run: TrainingRun): Promise<ClassifierSummary> {
  const started = performance.now();
  const { out, seed, language, signal, onWarning } = run;
  // All but the check against the source's files, which are not known until it has been read.
  await checkOutput(run, () => false);
  const { withLabelledRows } = await import('../job/labelled.js');
  const summary = await withLabelledRows({ ...source, out, seed, language, signal, onWarning }, (rows) =>
    trainClassifier(rows, run),
  );
  return { ...summary, seconds: Math.round(performance.now() - started) / 1000 };
}

function summaryText(summary: (TrainSummary | ClassifierSummary) & { modelUri?: string | null }): string {
  const { out, trained, labels, texts, tokens, seconds, modelUri } = summary;
  const use = safeForTerminal(
    `in ${formatDuration(seconds)}. Use it with --model ${out}${modelUri ? ` or --model ${modelUri}` : ''}`,
  );
  if (!('heldOut' in summary)) return `Trained ${trained.join(', ')} on ${plural(tokens, 'token')} ${use}`;
  const { unlabelled, unread } = summary.skipped;
  return [
    `${classificationText(summary.heldOut, 'held-out row')}\n`,
    ...(unlabelled > 0 ? [`Skipped ${plural(unlabelled, 'row')} without a label.`] : []),
    ...(unread > 0 ? [`Skipped ${plural(unread, 'labelled row')} without a text to read.`] : []),
    `Trained ${plural(labels.length, 'label')} on ${plural(texts, 'row')} ${use}`,
  ].join('\n');
}

export async function main(args: string[]): Promise<number> {
  const command = newCommand(
    'train',
    'Train a classifier on a column of labels, or tags and entities on gold files.',
  )
    .argument('[gold...]', 'CoNLL-U files, entity JSON Lines files, or folders of word|TAG text files')
    .requiredOption('--out <file>', 'where to write the model')
    .option('--language <code>', `the texts' language: ${LANGUAGE_CODES} (default: en)`)
    .option('--seed <n>', 'the same data and seed give the same model', wholeNumber(0), 1)
    .option(
      '--epochs <n>',
      'passes over the data; by default the more, the less there is of it',
      wholeNumber(1),
    )
    .option('--replace', 'overwrite a file that is not a model')
    .option('--mlflow <experiment>', 'log the run and upload the model to the server at MLFLOW_TRACKING_URI')
    .option(
      '--register <name>',
      "add the model to MLflow's registry; without --mlflow, the run goes to the experiment <name>",
    )
    .option('--json', 'print the summary as one JSON object')
    .option('--quiet', 'show no progress')
    .addHelpText('after', EXAMPLES);
  const { flags: given, source } = parseLabelFlags<Flags>(withLabelFlags(command), args);
  const { json, quiet, mlflow, register, ...flags } = given;
  const gold = command.args;
  const stop = stopOnSignals();
  try {
    const onProgress = quiet ? undefined : progressPrinter();
    const run = { ...flags, signal: stop.signal, onProgress, onWarning: printWarning };
    const work = (watched: TrainingRun): Promise<TrainSummary | ClassifierSummary> =>
      source ? trainOnLabels(source, watched) : train({ ...watched, gold });
    const logged = source ? parametersOf(source) : { gold };
    const print = (summary: TrainSummary | ClassifierSummary): void =>
      console.log(json ? JSON.stringify(summary) : summaryText(summary));
    if (register === undefined) {
      print(await (mlflow === undefined ? work(run) : trackedTraining(mlflow, logged, run, work)));
      return 0;
    }
    const experiment = mlflow ?? register;
    const { summary, failure } = await registeredTraining({ name: register, experiment }, logged, run, work);
    print(summary);
    if (failure) throw failure;
    const registered = `Registered as ${summary.registeredModelUri}, with its run in the experiment ${JSON.stringify(experiment)}.`;
    if (!json) console.log(safeForTerminal(registered));
    return 0;
  } catch (error) {
    if (!(error instanceof EnrichError) || stop.exitCode === undefined) throw error;
    printMessage(error.message);
    return stop.exitCode;
  }
}

import { EnrichError } from '../errors.js';
import { trackedTraining } from '../learn/tracking.js';
import type { TrainingProgress } from '../learn/train/schedule.js';
import { train } from '../learn/train/train.js';
import { newCommand } from './command.js';
import { formatDuration, plural, wholeNumber } from './numbers.js';
import { stopOnSignals } from './signals.js';
import { printMessage, printWarning, safeForTerminal } from './terminal.js';

interface Flags {
  out: string;
  seed: number;
  epochs?: number;
  replace?: true;
  mlflow?: string;
  json?: true;
  quiet?: true;
}

/** One line redrawn on a terminal; a line each tenth of the way in a log. */
function progressPrinter(): (progress: TrainingProgress) => void {
  const { isTTY } = process.stderr;
  const step = isTTY ? 1 : 10;
  const started = performance.now();
  let shown = 0;
  return ({ tokens, totalTokens, loss }) => {
    const percent = Math.floor((100 * tokens) / totalTokens / step) * step;
    if (percent === shown) return;
    shown = percent;
    const left = ((performance.now() - started) / 1000) * (totalTokens / tokens - 1);
    const line = `Training: ${percent}%, loss ${loss.toFixed(3)}, ${formatDuration(left)} left`;
    process.stderr.write(isTTY ? `\r${percent < 100 ? line : ''}\x1b[K` : `${line}\n`);
  };
}

export async function main(args: string[]): Promise<number> {
  const command = newCommand('train', 'Train a model on labelled text, starting from the shipped one.')
    .argument('<gold...>', 'CoNLL-U files, entity JSON Lines files, or folders of word|TAG text files')
    .requiredOption('--out <file>', 'where to write the model')
    .option('--seed <n>', 'the same files and seed give the same model', wholeNumber(0), 1)
    .option('--epochs <n>', 'passes over the text; 10, or more for a small corpus', wholeNumber(1))
    .option('--replace', 'overwrite a file that is not a model')
    .option('--mlflow <experiment>', 'log the run and upload the model to the server at MLFLOW_TRACKING_URI')
    .option('--json', 'print the summary as one JSON object')
    .option('--quiet', 'show no progress')
    .parse(args, { from: 'user' });
  const { json, quiet, mlflow, ...flags } = command.opts<Flags>();
  const stop = stopOnSignals();
  try {
    const onProgress = quiet ? undefined : progressPrinter();
    const options = {
      ...flags,
      gold: command.args,
      signal: stop.signal,
      onProgress,
      onWarning: printWarning,
    };
    const summary = await (mlflow === undefined ? train(options) : trackedTraining(mlflow, options));
    const { out, trained, tokens, seconds } = summary;
    const uploaded = 'modelUri' in summary && summary.modelUri ? ` or --model ${summary.modelUri}` : '';
    const line = `Trained ${trained.join(', ')} on ${plural(tokens, 'token')} in ${formatDuration(seconds)}. Use it with --model ${out}${uploaded}`;
    console.log(json ? JSON.stringify(summary) : safeForTerminal(line));
    return 0;
  } catch (error) {
    if (!(error instanceof EnrichError) || stop.exitCode === undefined) throw error;
    printMessage(error.message);
    return stop.exitCode;
  }
}

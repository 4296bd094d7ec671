import { randomUUID } from 'node:crypto';
import type { Command } from 'commander';
import { EnrichError } from '../errors.js';
import type { JobOptions } from '../job/options.js';
import { runJob } from '../job/run-job.js';
import { collect, newCommand, packageVersion, SOME_ROWS_FAILED, withPipelineFlags } from './command.js';
import { JsonResult } from './json-result.js';
import { percent, wholeNumber } from './numbers.js';
import { progressDisplay } from './progress.js';
import { stopOnSignals } from './signals.js';
import { refuseMissingValues, withReadingFlags, withSourceFlags } from './source-flags.js';
import { failureLines, summaryLines } from './summary.js';
import { printMessage, printWarning, safeForTerminal } from './terminal.js';

const OTHER_COMMANDS = `
Other commands, each with its own --help:
  enrich pipe     JSON Lines in, the same with the columns out
  enrich sql      run a query, with nlp() and the macros at hand
  enrich report   write an HTML page about an enriched table
  enrich runs     show past runs and their failed rows
  enrich eval     measure accuracy against your labels or gold files
  enrich train    train a classifier on a column of labels, or a model on gold files
  enrich serve    serve pipelines and jobs over HTTP

Example:
  enrich --table ted_text --out ted_text_nlp`;

function command(): Command {
  const run = newCommand('[run]', 'Turn texts into a table of tokens, lemmas, noun chunks and entities.');
  withSourceFlags(run)
    .optionsGroup('Output:')
    .option('--out <name>', 'a table, or a file ending in .parquet or .jsonl')
    .option('--id <columns>', 'the columns that identify a row', collect)
    .option('--keep <columns>', `more source columns or paths to carry over; '*' for all`, collect)
    .option('--replace', 'compute everything again, or overwrite what enrich did not make')
    .option('--compress', 'store a DuckDB table or a Parquet file in less space')
    .option('--keep-deleted', 'keep rows whose id has left the source; needs a unique id')
    .option('--max-deleted <percent>', "refuse to delete a larger share of the output's rows", percent);
  return withReadingFlags(withPipelineFlags(run))
    .option(
      '--workers <n>',
      'worker threads; by default as the cores and memory granted allow',
      wholeNumber(1),
    )
    .option('--dry-run', 'show the plan and write nothing')
    .option('--config <file>', 'a JSON file of named jobs and pipelines')
    .option('--job <name>', 'the job of --config to run; flags win over it')
    .optionsGroup('Reporting:')
    .option('--mlflow <experiment>', 'log the run to the server at MLFLOW_TRACKING_URI')
    .option('--run-id <id>', 'the id to record this run under')
    .option('--json', 'print one JSON object: the summary, or the failure')
    .option('--quiet', 'show no progress')
    .optionsGroup('Options:')
    .version(packageVersion())
    .addHelpText('after', OTHER_COMMANDS);
}

async function run(args: string[], json: JsonResult | undefined): Promise<number> {
  const parser = command();
  if (args.length === 0) parser.help({ error: true });
  if (/^[a-z]+$/.test(args[0]))
    throw new EnrichError('usage', `There is no command "${args[0]}". See enrich --help.`);
  refuseMissingValues(parser, args);
  const {
    quiet,
    runId = randomUUID(),
    ...flags
  } = parser.parse(args, { from: 'user' }).opts<JobOptions & { quiet?: true }>();
  if (json) json.runId = runId;
  const stop = stopOnSignals(json?.killed);
  const display = quiet ? undefined : progressDisplay(process.stderr);

  function onWarning(message: string): void {
    display?.clear();
    printWarning(message);
    json?.warnings.push(message);
  }

  const options =
    (flags.config ?? flags.job) !== undefined
      ? (await import('../job/config.js')).withNamedJob(flags, onWarning)
      : flags;

  // Exit code 1 would say that the output is untouched.
  process.stdout.on('error', ({ code, message }: NodeJS.ErrnoException) => {
    if (code !== 'EPIPE') printWarning(`The run has ended, but its summary could not be printed: ${message}`);
  });

  try {
    const summary = await runJob({
      ...options,
      runId,
      signal: stop.signal,
      onProgress: display?.update,
      onWarning,
    }).finally(display?.clear);
    const failed = summary.failed > 0 && !summary.dryRun;
    if (failed) printMessage(failureLines(summary, options).map(safeForTerminal).join('\n'));
    const lines = summaryLines(summary, options).slice(0, quiet && !summary.dryRun ? 1 : undefined);
    if (json) json.done(summary);
    else console.log(lines.map(safeForTerminal).join('\n'));
    return failed ? SOME_ROWS_FAILED : 0;
  } catch (error) {
    if (stop.exitCode === undefined || !(error instanceof EnrichError)) throw error;
    printMessage(error.message);
    json?.failed(error);
    return stop.exitCode;
  }
}

export async function main(args: string[]): Promise<number> {
  // Looked for before parsing, since a wrong flag is one of the ways in which a run ends.
  const json = args.includes('--json') ? new JsonResult() : undefined;
  return run(args, json).catch((error: unknown) => {
    json?.failed(error);
    throw error;
  });
}

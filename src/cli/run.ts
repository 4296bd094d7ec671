import { type Command, InvalidArgumentError } from 'commander';
import { EnrichError } from '../errors.js';
import type { JobOptions } from '../job/options.js';
import { runJob } from '../job/run-job.js';
import { collect, newCommand, packageVersion, SOME_ROWS_FAILED, withPipelineFlags } from './command.js';
import { percent, seconds, wholeNumber } from './numbers.js';
import { progressDisplay } from './progress.js';
import { stopOnSignals } from './signals.js';
import { failureLines, summaryLines } from './summary.js';
import { printMessage, printWarning, safeForTerminal } from './terminal.js';

const OTHER_COMMANDS = `
Other commands, each with its own --help:
  enrich pipe     JSON Lines in, the same with the columns out
  enrich sql      run a query, with nlp() and the macros at hand
  enrich report   write an HTML page about an enriched table
  enrich runs     show past runs and their failed rows
  enrich eval     measure accuracy against gold files
  enrich train    train a model from gold files
  enrich serve    serve pipelines and jobs over HTTP

Example:
  enrich --table ted_text --out ted_text_nlp`;

function oneCondition(value: string, earlier?: string): string {
  if (earlier === undefined) return value;
  throw new InvalidArgumentError('Give --where once, and join the conditions with AND.');
}

/** With an empty variable, `--out $NAME --dry-run` would take the second flag for a name, and write. */
function refuseMissingValues({ options }: Command, args: readonly string[]): void {
  const optionOf = (arg?: string) => options.find(({ long }) => long === arg?.split('=')[0]);
  const bare = args.find(
    (arg, at) => !arg.includes('=') && optionOf(arg)?.required && optionOf(args[at + 1]),
  );
  if (bare) throw new EnrichError('usage', `${bare} needs a value, but another flag follows it.`);
}

function command(): Command {
  const sourceFlags = newCommand(
    '[run]',
    'Turn texts into a table of tokens, lemmas, noun chunks and entities.',
  )
    .version(packageVersion())
    .option('--db <file>', 'the database; else ENRICH_DB, else the only *.duckdb file here')
    .option('--table <name>', 'the source: a table or a view')
    .option('--query <sql>', 'the source: a query; with --file, it reads their rows FROM file')
    .option('--file <path...>', 'the source: files, folders or glob patterns')
    .option('--sheet <name>', 'the sheet of an xlsx file')
    .option('--encoding <name>', 'the encoding of text files')
    .option('--delimiter <char>', 'the delimiter of CSV files')
    .option('--quote <char>', 'the character around quoted cells of CSV files, or "none"')
    .option(
      '--escape <char>',
      'the character that escapes a quote in CSV files, such as a backslash, or "none"',
    )
    .option('--skip <n>', 'rows to skip above the header', wholeNumber(0))
    .option('--out <name>', 'a table, or a file ending in .parquet or .jsonl')
    .option('--text <columns>', 'the column of texts, a path such as fields.body, or several to join')
    .option('--id <columns>', 'the columns that identify a row', collect)
    .option('--keep <columns>', `more source columns or paths to carry over; '*' for all`, collect)
    .option('--cast <types>', 'keep columns with a type, as in created=DATE,stars=INTEGER', collect)
    .option('--where <sql>', 'take only the rows that meet this condition', oneCondition)
    .option('--limit <n>', 'take only the first rows', wholeNumber(0));
  return withPipelineFlags(sourceFlags)
    .option('--workers <n>', 'worker threads; by default the cores granted', wholeNumber(1))
    .option('--memory-limit <size>', "the size of DuckDB's cache, such as 2GB")
    .option('--max-chars <n>', 'fail longer texts; by default 10,000,000', wholeNumber(1))
    .option('--replace', 'compute everything again, or overwrite what enrich did not make')
    .option('--keep-deleted', 'keep rows whose id has left the source; needs a unique id')
    .option('--max-deleted <percent>', "refuse to delete a larger share of the output's rows", percent)
    .option('--dry-run', 'show the plan and write nothing')
    .option('--wait <seconds>', 'wait this long for a locked database', seconds)
    .option('--init <file>', 'a file of SQL to run first, such as ATTACH')
    .option('--config <file>', 'a JSON file of named jobs and pipelines')
    .option('--job <name>', 'the job of --config to run; flags win over it')
    .option('--mlflow <experiment>', 'log the run to the server at MLFLOW_TRACKING_URI')
    .option('--run-id <id>', 'the id to record this run under')
    .option('--json', 'print the summary as one JSON object')
    .option('--quiet', 'show no progress')
    .addHelpText('after', OTHER_COMMANDS);
}

export async function main(args: string[]): Promise<number> {
  const parser = command();
  if (args.length === 0) parser.help({ error: true });
  if (/^[a-z]+$/.test(args[0]))
    throw new EnrichError('usage', `There is no command "${args[0]}". See enrich --help.`);
  refuseMissingValues(parser, args);
  const { json, quiet, ...flags } = parser
    .parse(args, { from: 'user' })
    .opts<JobOptions & { json?: true; quiet?: true }>();
  const stop = stopOnSignals();
  const options =
    (flags.config ?? flags.job) !== undefined
      ? (await import('../job/config.js')).withNamedJob(flags, printWarning)
      : flags;
  const display = quiet ? undefined : progressDisplay(process.stderr);

  // Exit code 1 would say that the output is untouched.
  process.stdout.on('error', ({ code, message }: NodeJS.ErrnoException) => {
    if (code !== 'EPIPE') printWarning(`The run is done, but its summary could not be printed: ${message}`);
  });

  function onWarning(message: string): void {
    display?.clear();
    printWarning(message);
  }

  try {
    const summary = await runJob({
      ...options,
      signal: stop.signal,
      onProgress: display?.update,
      onWarning,
    }).finally(display?.clear);
    const failed = summary.failed > 0 && !summary.dryRun;
    if (failed) printMessage(failureLines(summary, options).map(safeForTerminal).join('\n'));
    console.log(
      json
        ? JSON.stringify(summary)
        : summaryLines(summary, options)
            .slice(0, quiet && !summary.dryRun ? 1 : undefined)
            .map(safeForTerminal)
            .join('\n'),
    );
    return failed ? SOME_ROWS_FAILED : 0;
  } catch (error) {
    if (stop.exitCode === undefined || !(error instanceof EnrichError)) throw error;
    printMessage(error.message);
    return stop.exitCode;
  }
}

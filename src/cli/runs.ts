import { IN_MEMORY } from '../db/locate.js';
import { EnrichError } from '../errors.js';
import { readFailures, readRuns } from '../output/duckdb/runs.js';
import { readFileRuns } from '../output/file/parquet-footer.js';
import { filterRuns, RUN_STATUSES, type RunStatus, type RunWithFailures } from '../output/run-record.js';
import { collect, newCommand } from './command.js';
import { formatCount, formatDuration, seconds, wholeNumber } from './numbers.js';
import { withQueryDatabase } from './query-database.js';
import { safeForTerminal } from './terminal.js';

interface Flags {
  db?: string;
  init?: string;
  file?: string;
  job?: string;
  status?: string[];
  limit: number;
  wait?: number;
  json?: true;
}

const FAILURES_IN_LIST = 5;

function linesOf(run: RunWithFailures, inFile: boolean): string[] {
  const started = `${run.startedAt.toISOString().slice(0, 19).replace('T', ' ')} UTC`;
  const counts = (['rows', 'computed', 'reused', 'failed', 'deleted', 'words'] as const).map(
    (name) => `${name} ${formatCount(run[name] ?? 0)}`,
  );
  const hidden = (run.failed ?? 0) - run.failures.length;
  const details = [
    `run ${run.runId}${run.job === null ? '' : `, job ${run.job}`}, pipeline ${run.pipeline.version}, model ${run.pipeline.model.slice(0, 12)}`,
    run.status === 'done' && counts.join(', '),
    run.rebuilt && `rebuilt because ${run.rebuilt}`,
    ...(run.error?.split('\n') ?? []),
    ...run.failures.map(({ id, reason }) => `failed id ${id ?? 'NULL'}: ${reason}`),
    hidden > 0 &&
      `and ${formatCount(hidden)} more${inFile ? ', whose computed columns are NULL' : "; give the run's id to list them all"}`,
  ];
  const duration = run.seconds === null ? '' : ` in ${formatDuration(run.seconds)}`;
  return [
    `${started}  ${run.source} -> ${run.output}  ${run.status}${duration}`,
    ...details.filter(Boolean).map((line) => `  ${line}`),
  ];
}

function statusesIn(lists: readonly string[]): RunStatus[] {
  return lists
    .join()
    .split(',')
    .map((name) => {
      const status = RUN_STATUSES.find((known) => known === name.trim().toLowerCase());
      if (status) return status;
      throw new EnrichError(
        'usage',
        `--status takes ${RUN_STATUSES.join(', ')}, not ${JSON.stringify(name)}.`,
      );
    });
}

async function findRuns(
  { db, init, file, job, status, limit, wait, json }: Flags,
  runId?: string,
): Promise<RunWithFailures[]> {
  const filter = { runId, job, statuses: status && statusesIn(status), limit };
  const most = runId !== undefined || json ? undefined : FAILURES_IN_LIST;
  if (file !== undefined && (db ?? init) !== undefined)
    throw new EnrichError('usage', 'A file keeps its own runs, so --file takes neither --db nor --init.');
  const where = file === undefined ? { db, init, wait } : { db: IN_MEMORY };
  return withQueryDatabase(where, 'Cannot read the runs', async ({ connection }) => {
    if (file !== undefined) {
      const runs = filterRuns(await readFileRuns(connection, file), filter);
      return runs.map((run) => ({ ...run, failures: run.failures.slice(0, most) }));
    }
    const runs: RunWithFailures[] = [];
    for (const run of filterRuns(await readRuns(connection), filter))
      runs.push({ ...run, failures: run.failed ? await readFailures(connection, run.runId, most) : [] });
    return runs;
  });
}

export async function main(args: string[]): Promise<number> {
  const command = newCommand('runs', 'Show past runs, newest first, and their failed rows.')
    .argument('[id]', 'show only this run, with all of its failed rows')
    .option('--db <file>', 'the database; else ENRICH_DB, else the only *.duckdb file here')
    .option('--init <file>', 'a file of SQL to run first; attached databases are shown too')
    .option('--file <path>', 'a .parquet output, which keeps its own runs')
    .option('--job <name>', 'only the runs of this named job')
    .option('--status <list>', `only the runs that are ${RUN_STATUSES.join(', ')}`, collect)
    .option('--limit <n>', 'how many runs to show', wholeNumber(1), 20)
    .option('--wait <seconds>', 'wait this long for a locked database', seconds)
    .option('--json', 'print the runs as a JSON array')
    .parse(args, { from: 'user' });
  const flags = command.opts<Flags>();
  const runId = command.args.at(0);

  const runs = await findRuns(flags, runId);
  const isFiltered = (flags.job ?? flags.status) !== undefined;
  if (runId !== undefined && runs.length === 0 && !isFiltered) {
    throw new EnrichError('usage', `There is no run ${JSON.stringify(runId)}. List them with enrich runs.`);
  }
  const text = runs
    .map((run) =>
      linesOf(run, flags.file !== undefined)
        .map(safeForTerminal)
        .join('\n'),
    )
    .join('\n\n');
  console.log(flags.json ? JSON.stringify(runs) : text || (isFiltered ? 'No run matches.' : 'No runs yet.'));
  return 0;
}

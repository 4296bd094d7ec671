import { EnrichError } from '../errors.js';
import type { Failure } from '../incremental/failures.js';
import { readFailures, readRuns } from '../output/duckdb/runs.js';
import type { RunRecord } from '../output/run-record.js';
import { newCommand } from './command.js';
import { formatCount, formatDuration, seconds, wholeNumber } from './numbers.js';
import { withQueryDatabase } from './query-database.js';
import { safeForTerminal } from './terminal.js';

interface Flags {
  db?: string;
  init?: string;
  limit: number;
  wait?: number;
  json?: true;
}

type ShownRun = RunRecord & { failures: Failure[] };

const FAILURES_IN_LIST = 5;

function linesOf(run: ShownRun): string[] {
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
    hidden > 0 && `and ${formatCount(hidden)} more; give the run's id to list them all`,
  ];
  const duration = run.seconds === null ? '' : ` in ${formatDuration(run.seconds)}`;
  return [
    `${started}  ${run.source} -> ${run.output}  ${run.status}${duration}`,
    ...details.filter(Boolean).map((line) => `  ${line}`),
  ];
}

export async function main(args: string[]): Promise<number> {
  const command = newCommand('runs', 'Show past runs, newest first, and their failed rows.')
    .argument('[id]', 'show only this run, with all of its failed rows')
    .option('--db <file>', 'the database; else ENRICH_DB, else the only *.duckdb file here')
    .option('--init <file>', 'a file of SQL to run first; attached databases are shown too')
    .option('--limit <n>', 'how many runs to show', wholeNumber(1), 20)
    .option('--wait <seconds>', 'wait this long for a locked database', seconds)
    .option('--json', 'print the runs as a JSON array')
    .parse(args, { from: 'user' });
  const { db, init, limit, wait, json } = command.opts<Flags>();
  const runId = command.args.at(0);

  const runs: ShownRun[] = [];
  await withQueryDatabase({ db, init, wait }, 'Cannot read the runs', async (connection) => {
    const most = runId !== undefined || json ? undefined : FAILURES_IN_LIST;
    for (const run of await readRuns(connection, { runId, limit })) {
      runs.push({ ...run, failures: run.failed ? await readFailures(connection, run.runId, most) : [] });
    }
  });
  if (runId !== undefined && runs.length === 0) {
    throw new EnrichError('usage', `There is no run ${JSON.stringify(runId)}. List them with enrich runs.`);
  }
  const text = runs.map((run) => linesOf(run).map(safeForTerminal).join('\n')).join('\n\n');
  console.log(json ? JSON.stringify(runs) : text || 'No runs yet.');
  return 0;
}

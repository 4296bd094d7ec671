import type { DuckDBConnection } from '@duckdb/node-api';
import {
  compactBookkeeping,
  createBookkeeping,
  hasBookkeeping,
  type OutputState,
  tableOf,
  writeOutputState,
} from '../db/bookkeeping.js';
import { runInit } from '../db/init.js';
import { createJournal, JournalWriter } from '../db/journal.js';
import { TableWriter } from '../db/output-table.js';
import { inTransaction } from '../db/query.js';
import { liveRuns, recordFailures, startRun, updateRun } from '../db/runs.js';
import { hashProbe, stampOf } from '../db/seals.js';
import type { Snapshot } from '../db/snapshot.js';
import { describeColumns, dropTable } from '../db/tables.js';
import { identityOf } from '../nlp/spec.js';
import { compute, expectedCounts, type Outcome } from './compute.js';
import { type Existing, inspectOutput, locateOutput, type Output } from './existing.js';
import type { Summary } from './options.js';
import { isLarge, planTable, type TablePlan } from './plan.js';
import type { Run } from './run.js';
import { describeSource, openSource, readSource, refuseToShrink } from './source.js';

/** Everything that can refuse a run, none of which writes. */
async function examine(run: Run, output: Output, bookkept: boolean): Promise<[Existing, Snapshot]> {
  const source = await openSource(run);
  const existing = await inspectOutput(run, output, source, bookkept);
  const snapshot = await readSource(run, source);
  refuseToShrink(run.job.options, output.label, existing.table?.rows ?? 0, snapshot);
  return [existing, snapshot];
}

async function carryOut(run: Run, output: Output, plan: TablePlan, side: DuckDBConnection): Promise<Outcome> {
  const journal = new JournalWriter(side, output, identityOf(run.job.spec));
  const writer = new TableWriter(
    run.connection,
    output,
    plan.snapshot,
    run.computedColumns,
    plan.action === 'patch',
  );
  await writer.open();
  const outcome = await compute(run, plan, writer.sink, (batch) => journal.add(batch)).finally(() =>
    journal.flush(),
  );
  await writer.publish();
  if (outcome.counts.failed > 0)
    await recordFailures(run.connection, output.catalog, run.job.id, outcome.failuresSql);
  return outcome;
}

/**
 * Plans, computes and publishes in one transaction, which also records the run as done. Whatever
 * ends it early, the previous output stands, and the journal has what was computed.
 */
async function update(
  run: Run,
  output: Output,
  existing: Existing,
  snapshot: Snapshot,
  side: DuckDBConnection,
): Promise<[Pick<Outcome, 'counts' | 'failures'>, OutputState]> {
  const { connection } = run;
  return inTransaction(connection, async () => {
    // Being a change of the catalog, this also holds off checkpoints, which could renumber the output's rows.
    await compactBookkeeping(connection, output.catalog);
    const plan = await planTable(run, output, existing, snapshot);
    const outcome =
      plan.action === 'leave'
        ? { counts: expectedCounts(plan), failures: [] }
        : await carryOut(run, output, plan, side);
    const state = {
      pipeline: identityOf(run.job.spec),
      columns: await describeColumns(connection, output.sql),
      roles: snapshot.roles,
      checksum: snapshot.checksum,
      hashProbe: await hashProbe(connection),
      stamp: null,
    };
    await writeOutputState(connection, output, state);
    await dropTable(connection, tableOf(output, 'journal'));
    await updateRun(connection, output.catalog, run.job.id, {
      ...outcome.counts,
      status: 'done',
      seconds: run.seconds,
    });
    await run.engine.beforeCommit(plan.action !== 'leave');
    run.throwIfAborted();
    run.stopInterrupting();
    return [outcome, state];
  });
}

/** Notes what is known only after the commit. The next run merely takes longer if this is lost. */
async function stamp(run: Run, output: Output, state: OutputState): Promise<void> {
  const { connection } = run;
  await inTransaction(connection, async () => {
    await writeOutputState(connection, output, {
      ...state,
      stamp: await stampOf(connection, output, state.columns),
    });
    await updateRun(connection, output.catalog, run.job.id, { seconds: run.seconds });
  });
}

async function recordStart({ job }: Run, output: Output, side: DuckDBConnection): Promise<void> {
  const { id: runId, startedAt, options, spec } = job;
  await inTransaction(side, async () => {
    await createBookkeeping(side, output.catalog);
    const names = { job: options.job ?? null, source: describeSource(options), output: output.label };
    await startRun(side, output.catalog, { runId, startedAt, ...names, pipeline: identityOf(spec) });
  });
  liveRuns.add(runId);
}

async function recordFailure(
  run: Run,
  output: Output,
  side: DuckDBConnection,
  error: unknown,
): Promise<void> {
  const { code, message } = run.explain(error);
  if (code === 'interrupted') await run.engine.skipClosingCheckpoint(side);
  const end = code === 'interrupted' ? { status: code } : { status: 'failed' as const, error: message };
  await updateRun(side, output.catalog, run.job.id, { ...end, seconds: run.seconds });
}

async function recordedRun(run: Run, output: Output, bookkept: boolean): Promise<Summary> {
  const side = await run.database.instance.connect();
  let recorded = false;
  try {
    // A refused run is recorded too, but leaves no trace in a database that has had no run yet.
    if (bookkept) recorded = await recordStart(run, output, side).then(() => true);
    const [existing, snapshot] = await examine(run, output, bookkept);
    if (!bookkept) recorded = await recordStart(run, output, side).then(() => true);
    await createJournal(side, output);
    let { hasJournal } = existing;
    const [{ counts, failures }, state] = await run.engine.withEnoughMemory(() =>
      update(run, output, { ...existing, hasJournal }, snapshot, side).finally(() => (hasJournal = true)),
    );
    await run.engine.afterCommit().catch(() => undefined);
    if (isLarge(run, snapshot)) await stamp(run, output, state).catch(() => undefined);
    return run.summarize(output.label, counts, failures);
  } catch (error) {
    run.stopInterrupting();
    // On a full disk this fails as well, and the run then shows as killed.
    if (recorded) await recordFailure(run, output, side, error).catch(() => undefined);
    throw error;
  } finally {
    if (recorded) liveRuns.delete(run.job.id);
    side.closeSync();
  }
}

/** Brings an output table up to date with its source. */
export async function writeTable(run: Run): Promise<Summary> {
  const { options } = run.job;
  await run.engine.start(options.memoryLimit);
  await runInit(run.connection, run.init, options);
  const output = await locateOutput(run);
  const bookkept = await hasBookkeeping(run.connection, output.catalog);
  if (!options.dryRun) return recordedRun(run, output, bookkept);

  const [existing, snapshot] = await examine(run, output, bookkept);
  const plan = await run.engine.withEnoughMemory(() => planTable(run, output, existing, snapshot));
  return run.summarize(output.label, expectedCounts(plan), []);
}

import { compute, type Computed } from '../incremental/compute.js';
import { total } from '../incremental/pages.js';
import { checksumsAfter, type Plan, planRun } from '../incremental/plan.js';
import { carriedNames, type Snapshot } from '../incremental/snapshot.js';
import { countWithoutModel } from '../incremental/without-model.js';
import { AUTO } from '../nlp/lang/index.js';
import { identityOf } from '../nlp/spec.js';
import type { Destination, Found } from '../output/destination.js';
import { openDestination } from '../output/open.js';
import type { RunCounts } from '../output/run-record.js';
import type { RunContext } from './context.js';
import { checkDeleted, refuseOtherGuess, refuseToShrink } from './guards.js';
import { inputsOf } from './inputs.js';
import { readForHistory } from './keep-deleted.js';
import type { Summary } from './options.js';
import { describeSource } from './source/describe.js';
import { emptySource, lastRoles, namedRoles } from './source/empty.js';
import { openSource, type Source } from './source/open.js';
import { readSource, warnOfOtherLanguages } from './source/read.js';

/** Without `computed`, what carrying out the plan would count if no text failed but those that are too long. */
function countsOf(
  { count: rows, work, deleted, rebuilt }: Plan,
  computed: Computed | null = null,
): RunCounts {
  const texts = computed?.texts ?? (work ? total(work, 'texts') : 0);
  const failed = computed?.failed.count ?? (work ? total(work, 'tooLong') : 0);
  return {
    rows,
    computed: texts,
    reused: rows - texts - failed,
    failed,
    deleted,
    words: computed?.words ?? 0,
    rebuilt,
  };
}

/** Opens the source and inspects the output. On an empty day whose file shows no columns, the output's stand in. */
async function openBothEnds(run: RunContext, destination: Destination): Promise<Found & { source: Source }> {
  const { options, spec } = run.job;
  const inspect = (source: Source): Promise<Found> =>
    run.database.settings.withEnoughMemory(() =>
      destination.inspect(inputsOf(run, source), [...carriedNames(source.roles), ...spec.columns]),
    );
  let source: Source;
  try {
    source = await openSource(run, { addedColumns: spec.columns, exactNumerics: destination.exactNumerics });
  } catch (error) {
    if (!run.gaps.excuses(error)) throw error;
    const named = namedRoles(options);
    const found = await inspect(emptySource(named ?? { id: ['id'], text: 'text', keep: [] }));
    const roles = lastRoles(found.previous, spec.columns) ?? named;
    if (!roles) throw error;
    run.warn('The files hold no rows, which is taken to be an empty day.');
    return { ...found, source: emptySource(roles) };
  }
  return { ...(await inspect(source)), source };
}

async function update(run: RunContext, destination: Destination): Promise<Summary> {
  const { database, job } = run;
  const { options, spec, pool, ownsPool, largeBytes } = job;
  const { replace = false, keepDeleted = false, signal } = options;
  const { label } = destination;

  const { source, previous, gone } = await openBothEnds(run, destination);
  run.noteRoles(source.roles);
  refuseOtherGuess(options, label, previous, source.roles);
  async function read(chosen: Source): Promise<Snapshot> {
    const taken = await readSource(run, chosen);
    return database.settings.withEnoughMemory(() => destination.conform(taken));
  }
  const snapshot = await (keepDeleted ? readForHistory(run, label, previous, source, read) : read(source));
  if (!keepDeleted) refuseToShrink(options, label, previous, snapshot);

  const compress = (destination.canCompress ? options.compress : previous?.state?.compressed) ?? false;
  if (options.compress && !compress)
    run.warn(
      `--compress has no effect on ${label}. It is for a Parquet file, or a DuckDB table that no foreign key points to.`,
    );

  async function makePlan(): Promise<Plan> {
    const { journal } = destination;
    const plan = await planRun(database, {
      snapshot,
      spec,
      previous,
      journal,
      replace,
      keepDeleted,
      compress,
      largeBytes,
      workers: pool.size,
    });
    checkDeleted(run, label, previous, plan.deleted);
    return { ...plan, rebuilt: plan.rebuilt ?? gone };
  }
  if (options.dryRun)
    return run.summarize(label, countsOf(await database.settings.withEnoughMemory(makePlan)));

  await destination.prepare();
  const { counts, failures, withoutModel } = await database.settings.withEnoughMemory(() =>
    destination.atomically(async (draftFor) => {
      const plan = await makePlan();
      if (plan.work && total(plan.work, 'texts') > 0 && spec.columns.join() !== 'language')
        await warnOfOtherLanguages(run, snapshot, spec);
      const draft = await draftFor(plan);
      const context = { database, pool, ownsPool, signal, onAdvance: run.reportAdvance };
      const computed = plan.work && (await compute(context, plan.work, draft));
      if (computed) run.reportPublishing();
      const counts = countsOf(plan, computed);
      const withoutModel =
        spec.language === AUTO
          ? await countWithoutModel(
              database.connection,
              spec.columns,
              checksumsAfter(plan, previous?.checksums, computed?.checksums),
            )
          : undefined;
      await draft.publish(computed, counts);
      run.throwIfAborted();
      run.stopInterrupting();
      return { counts, failures: computed?.failed.first, withoutModel };
    }),
  );
  return { ...run.summarize(label, counts, failures), ...(withoutModel !== undefined && { withoutModel }) };
}

/** One run on an open database: read the source, plan, compute, publish, and record how it ended. */
export async function carryOut(run: RunContext): Promise<Summary> {
  const { database, job } = run;
  const { id: runId, startedAt, options, spec } = job;
  const { out, replace = false, keepDeleted = false, dryRun = false, wait, signal } = options;
  await run.prepare();

  const start = {
    runId,
    startedAt,
    job: options.job ?? null,
    source: describeSource(options),
    pipeline: identityOf(spec),
  };
  const destination = await openDestination({
    database,
    out,
    run: start,
    replace,
    keepDeleted,
    dryRun,
    wait,
    signal,
    warn: run.warn,
  });
  try {
    if (!dryRun) await destination.recordStart();
    return await update(run, destination);
  } catch (error) {
    run.stopInterrupting();
    // On a full disk this fails as well, and the run then shows as killed.
    await destination.recordFailure(run.explain(error)).catch(() => undefined);
    throw error;
  } finally {
    destination.close();
  }
}

import type { Database } from '../db/open.js';
import { countRows } from '../db/query.js';
import { identityOf, type PipelineSpec } from '../nlp/spec.js';
import { type Changes, findChanges, inSourceOrder } from './changes.js';
import { canKeepRows, withFailedHistory, withHistory, withoutHistory } from './history.js';
import type { Journal } from './journal.js';
import { growthOf, type PagedWork, planPages } from './pages.js';
import { countDeleted, type OutputState, type PreviousOutput, readStoredRows } from './previous.js';
import { judgeReuse, outputColumns } from './reuse.js';
import type { Snapshot } from './snapshot.js';
import { freshWork, reusingWork, type Work } from './work.js';

export interface PlanRequest {
  readonly snapshot: Snapshot;
  readonly spec: PipelineSpec;
  readonly previous: PreviousOutput | null;
  readonly journal: Journal | null;
  /** Reuse nothing of the previous output. */
  readonly replace: boolean;
  readonly keepDeleted: boolean;
  /** From how many bytes of text an output is patched rather than written again. */
  readonly largeBytes: number;
}

/** The least that makes the output equal to a fresh run's. */
export interface Plan {
  /** The rows to write. Null if the output is right as it is. */
  readonly work: PagedWork | null;
  /** The rows that the work takes the place of. Null if it takes the place of the whole output. */
  readonly patch: Changes | null;
  /** What the output will be. */
  readonly state: OutputState;
  readonly count: number;
  readonly deleted: number;
  readonly rebuilt: string | null;
}

type Decision = Pick<Plan, 'patch' | 'count' | 'rebuilt'> & { readonly work: Work | null };

/** A patch leaves dead rows behind. Past this share of the table, it is written again. */
const MOST_DEAD = 0.2;

async function decide(
  { connection }: Database,
  request: PlanRequest,
  previous: PreviousOutput,
  wanted: OutputState,
): Promise<Decision> {
  const { spec, replace } = request;
  const { state, checksums, patching, deadRows } = previous;
  const reuse = replace ? { columns: [], rebuilt: '--replace was given' } : judgeReuse(previous, wanted);
  const keeps = request.keepDeleted && canKeepRows(previous, request.snapshot);
  const wholeSnapshot = async (): Promise<Snapshot> =>
    keeps ? withHistory(connection, request.snapshot, previous) : request.snapshot;

  if (!state || !checksums || reuse.columns.length === 0) {
    const snapshot = await wholeSnapshot();
    return { work: freshWork(snapshot, spec), patch: null, count: snapshot.count, rebuilt: reuse.rebuilt };
  }

  const checked = { ...previous, state, checksums };
  const hasRoom = (staleRows: number, rows: number): boolean =>
    patching === 'preferred' || (patching === 'possible' && deadRows + staleRows <= MOST_DEAD * rows);
  const sparesHistory = keeps && !reuse.rebuilt && hasRoom(0, previous.count);
  const snapshot = await (sparesHistory
    ? withFailedHistory(connection, request.snapshot, checked)
    : wholeSnapshot());
  const compared = sparesHistory ? await withoutHistory(connection, checked, snapshot) : checked;
  const stored = await readStoredRows(connection, compared, snapshot, reuse.columns);
  const count =
    snapshot.count + (sparesHistory ? previous.count - (await countRows(connection, `${stored}`)) : 0);

  // A small output is quick to write again, which keeps it in the source's order.
  const staysInPlace = keeps || patching === 'preferred' || snapshot.bytes >= request.largeBytes;
  const reusing = (only?: Changes): Promise<Work> =>
    reusingWork(
      connection,
      snapshot,
      spec,
      { previous, stored, columns: reuse.columns },
      { only, staysInPlace },
    );
  if (reuse.rebuilt) return { work: await reusing(), patch: null, count, rebuilt: reuse.rebuilt };

  const changes = await findChanges(connection, snapshot, stored, compared.checksums);
  const rebuilt = changes.edited ? "the output's rows were changed" : null;
  const isWorn = keeps && !sparesHistory && patching === 'possible';
  if (!changes.any && !isWorn && (staysInPlace || (await inSourceOrder(connection, snapshot, stored))))
    return { work: null, patch: changes, count, rebuilt };
  const patches = sparesHistory || (staysInPlace && !isWorn && hasRoom(changes.staleCount, count));
  return {
    work: await reusing(patches ? changes : undefined),
    patch: patches ? changes : null,
    count,
    rebuilt,
  };
}

/** Writes only temporary tables. The places of the previous output's rows must hold until the plan is carried out. */
export async function planRun(database: Database, request: PlanRequest): Promise<Plan> {
  const { snapshot, spec, previous, journal, keepDeleted } = request;
  const { connection, settings } = database;
  if (previous?.checksums) {
    const growth = growthOf(previous.columns.map(({ name }) => name));
    await settings.fitCache(previous.count, (growth * snapshot.bytes) / (snapshot.count || 1));
  }
  const state = {
    pipeline: identityOf(spec),
    columns: await outputColumns(connection, snapshot, spec),
    roles: snapshot.roles,
    keptDeleted: keepDeleted,
  };
  const { work, ...decision } = previous
    ? await decide(database, request, previous, state)
    : { work: freshWork(snapshot, spec), patch: null, count: snapshot.count, rebuilt: null };
  const deletes = previous && work && !(keepDeleted && canKeepRows(previous, snapshot));
  return {
    ...decision,
    work: work && (await planPages(connection, work, journal)),
    deleted: deletes ? await countDeleted(connection, previous, snapshot) : 0,
    state,
  };
}

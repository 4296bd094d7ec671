import type { DuckDBConnection } from '@duckdb/node-api';
import type { Database } from '../db/open.js';
import { countRows } from '../db/query.js';
import { columnsOf, identityOf, type PipelineSpec } from '../nlp/spec.js';
import { type Changes, findChanges, inSourceOrder } from './changes.js';
import { type Checksums, checksumsIn } from './digests.js';
import { canKeepRows, withFailedHistory, withHistory, withoutHistory } from './history.js';
import type { Journal } from './journal.js';
import { growthOf, type PagedWork, planPages } from './pages.js';
import {
  type CheckedOutput,
  countDeleted,
  isChecked,
  type OutputState,
  type PreviousOutput,
  readStoredRows,
  type StoredRows,
} from './previous.js';
import { judgeReuse, outputColumns, type Reuse } from './reuse.js';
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
  readonly compress: boolean;
  /** From how many bytes of text an output is patched rather than written again. */
  readonly largeBytes: number;
  readonly workers: number;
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

type Decision = Pick<Plan, 'patch' | 'count' | 'rebuilt'> & {
  readonly work: Work | null;
  readonly stored?: StoredRows;
};

/** What becomes of the output's rows whose id has left the source. */
type History = 'deleted' | 'untouched' | 'rewritten';

/** A patch leaves dead rows behind. Past this share of the table, it is written again. */
const MOST_DEAD = 0.2;

/** However short their texts, this many rows take about a second to write again. */
const LARGE_ROWS = 200_000;

/** A fetched vector of rows is in memory as it arrives, while it is decoded, and as the result. */
const FETCH_COPIES = 3;

/** Whether a patch that removes that many rows is better than a new table of `count` rows. */
function hasRoom({ patching, deadRows }: PreviousOutput, staleCount: number, count: number): boolean {
  return patching === 'preferred' || (patching === 'possible' && deadRows + staleCount <= MOST_DEAD * count);
}

function fateOfHistory(
  { keepDeleted, snapshot }: PlanRequest,
  previous: PreviousOutput,
  reuse: Reuse,
): History {
  if (!keepDeleted || !canKeepRows(previous, snapshot)) return 'deleted';
  const isUpToDate = reuse.columns.length > 0 && !reuse.rebuilt;
  return isUpToDate && hasRoom(previous, 0, previous.count) ? 'untouched' : 'rewritten';
}

/** Compares the output with `snapshot`, which has the rows of the history that the run must look at too. */
async function decideByRows(
  connection: DuckDBConnection,
  { snapshot, spec, largeBytes }: PlanRequest,
  previous: CheckedOutput,
  reuse: Reuse,
  history: History,
): Promise<Decision> {
  const compared = history === 'untouched' ? await withoutHistory(connection, previous, snapshot) : previous;
  const { stored, edited } = await readStoredRows(connection, compared, snapshot, reuse.columns);
  const untouched = history === 'untouched' ? previous.count - (await countRows(connection, `${stored}`)) : 0;
  const count = snapshot.count + untouched;

  // A small output is quick to write again, which keeps it in the source's order.
  const isLarge = snapshot.bytes >= largeBytes || snapshot.count >= LARGE_ROWS;
  const staysInPlace =
    !previous.keepsOrder && (history !== 'deleted' || previous.patching === 'preferred' || isLarge);
  async function writing(patch: Changes | null, rebuilt: string | null): Promise<Decision> {
    const reusable = { previous, stored, columns: reuse.columns };
    const work = await reusingWork(connection, snapshot, spec, reusable, { only: patch, staysInPlace });
    return { work, patch, count, rebuilt, stored };
  }
  if (reuse.rebuilt) return writing(null, reuse.rebuilt);

  const changes = await findChanges(connection, snapshot, stored, edited ? compared.checksums : null);
  const rebuilt = edited ? "the output's rows were changed" : null;
  if (history === 'rewritten' && !previous.keepsOrder) return writing(null, rebuilt);
  if (!changes.any && (staysInPlace || (await inSourceOrder(connection, snapshot, stored))))
    return { work: null, patch: changes, count, rebuilt };
  const patches = history === 'untouched' || (staysInPlace && hasRoom(previous, changes.staleCount, count));
  return writing(patches ? changes : null, rebuilt);
}

function computingAll(snapshot: Snapshot, spec: PipelineSpec, rebuilt: string | null): Decision {
  return { work: freshWork(snapshot, spec), patch: null, count: snapshot.count, rebuilt };
}

async function decide(
  connection: DuckDBConnection,
  request: PlanRequest,
  wanted: OutputState,
): Promise<Decision & Pick<Plan, 'deleted'>> {
  const { previous, spec, replace } = request;
  let { snapshot } = request;
  if (!previous) return { ...computingAll(snapshot, spec, null), deleted: 0 };

  const reuse = replace ? { columns: [], rebuilt: '--replace was given' } : judgeReuse(previous, wanted);
  const history = fateOfHistory(request, previous, reuse);
  const checked = isChecked(previous) && reuse.columns.length > 0 ? previous : null;
  if (history === 'rewritten') snapshot = await withHistory(connection, snapshot, previous);
  else if (history === 'untouched' && checked)
    snapshot = await withFailedHistory(connection, snapshot, checked);

  const { stored, ...decision } = checked
    ? await decideByRows(connection, { ...request, snapshot }, checked, reuse, history)
    : computingAll(snapshot, spec, reuse.rebuilt);
  if (history !== 'deleted' || !decision.work) return { ...decision, deleted: 0 };
  const deleted = decision.patch?.deleted ?? (await countDeleted(connection, previous, snapshot, stored));
  return { ...decision, deleted };
}

/** Writes only temporary tables. The places of the previous output's rows must hold until the plan is carried out. */
export async function planRun(database: Database, request: PlanRequest): Promise<Plan> {
  const { snapshot, spec, previous, journal, keepDeleted, compress, workers } = request;
  const { connection, settings } = database;
  if (previous?.checksums) {
    const growth = growthOf(previous.columns.map(({ name }) => name)) * (previous.fetch ? FETCH_COPIES : 1);
    await settings.fitCache(previous.count, (growth * snapshot.bytes) / (snapshot.count || 1));
  }
  const state = {
    pipeline: identityOf(spec),
    columns: await outputColumns(connection, snapshot, spec),
    roles: snapshot.roles,
    keptDeleted: keepDeleted,
    compressed: compress || undefined,
  };
  const { work, ...decision } = await decide(connection, request, state);
  return { ...decision, work: work && (await planPages(connection, work, journal, workers)), state };
}

/** The checksums of all the rows that the output has once the plan is carried out, from those `before` and those `written`. */
export function checksumsAfter(
  { patch, state }: Plan,
  before?: Checksums | null,
  written?: Checksums,
): Checksums {
  const staying = patch && before?.where(`id NOT IN (SELECT id FROM ${patch.ids})`);
  const parts = [staying, written].flatMap((part) => (part ? `FROM ${part}` : []));
  return checksumsIn(columnsOf(state.pipeline), parts.join(' UNION ALL BY NAME '));
}

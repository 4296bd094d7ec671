import type { OutputState } from '../db/bookkeeping.js';
import { journalRows } from '../db/journal.js';
import { valuesOf } from '../db/output-table.js';
import { planPages, type Work } from '../db/pages.js';
import {
  countDeleted,
  findChanges,
  indexPrevious,
  inOutputOrder,
  inSourceOrder,
  REUSABLE,
} from '../db/previous.js';
import { sameName } from '../db/quote.js';
import { hashProbe, stampOf } from '../db/seals.js';
import type { Snapshot } from '../db/snapshot.js';
import { type ColumnInfo, sameColumns } from '../db/tables.js';
import { identityOf, type PipelineIdentity } from '../nlp/spec.js';
import type { Plan } from './compute.js';
import type { Existing, Output } from './existing.js';
import type { Run } from './run.js';

export interface TablePlan extends Plan {
  /** `write` makes a new table, `patch` changes some rows of the old one, and `leave` finds nothing to change. */
  readonly action: 'write' | 'patch' | 'leave';
}

/** A patch leaves dead rows behind. Past this share of the table, it is written again. */
const MOST_DEAD = 0.2;

const PIPELINE_PARTS: Record<keyof PipelineIdentity, string> = {
  version: 'the pipeline version',
  model: 'the model',
  columns: 'the choice of --columns',
  pos: 'the --pos filter',
  dictionary: 'the --terms dictionary',
};

/** Small outputs are quick to check in full. A column named rowid hides the real one. */
export function isLarge(run: Run, snapshot: Snapshot): boolean {
  return (
    snapshot.bytes >= run.job.largeBytes && !snapshot.carried.some(({ name }) => sameName(name, 'rowid'))
  );
}

/** Why none of the output's values can be reused, or null if they can. */
async function whyRecompute(
  run: Run,
  state: OutputState,
  columns: readonly ColumnInfo[],
  hasSeals: boolean,
): Promise<string | null> {
  const pipeline = identityOf(run.job.spec);
  const parts = Object.keys(PIPELINE_PARTS) as (keyof PipelineIdentity)[];
  const changed = parts.filter((part) => pipeline[part] !== state.pipeline[part]);
  if (changed.length > 0) return `${changed.map((part) => PIPELINE_PARTS[part]).join(' and ')} changed`;
  if (!sameColumns(columns, state.columns)) return "the output's columns were changed";
  if (!hasSeals) return "the output's checksums were dropped";
  if (state.hashProbe !== (await hashProbe(run.connection)))
    return "DuckDB's checksums changed with its version";
  return null;
}

/** Works out the least that makes the output equal to a fresh run's. Writes only temporary tables. */
export async function planTable(
  run: Run,
  output: Output,
  existing: Existing,
  snapshot: Snapshot,
): Promise<TablePlan> {
  const { connection } = run;
  const { spec, options } = run.job;
  const { table, state } = existing;
  const journal = existing.hasJournal ? journalRows(output, identityOf(spec)) : undefined;

  async function plan(
    action: TablePlan['action'],
    deleted: number,
    rebuilt: string | null,
    work: Work,
  ): Promise<TablePlan> {
    const pages = action === 'leave' ? [] : await planPages(connection, { ...work, journal });
    return { action, snapshot, work: { ...work, journal }, pages, deleted, rebuilt };
  }

  const everything = { rows: snapshot.relation };
  if (!table) return plan('write', 0, state && 'the output was dropped', everything);
  const reason =
    options.replace || !state
      ? '--replace was given'
      : await whyRecompute(run, state, table.columns, existing.hasSeals);
  if (reason || !state)
    return plan('write', await countDeleted(connection, output, table.columns, snapshot), reason, everything);

  await run.engine.fitOutput(snapshot);
  const unchanged =
    state.stamp !== null && state.stamp === (await stampOf(connection, output, table.columns));
  const { edited, deadRows } = await indexPrevious(connection, output, state, unchanged);
  const large = isLarge(run, snapshot);
  const reusing = async (onlyChanges: boolean): Promise<Work> => ({
    rows: large ? await inOutputOrder(connection, snapshot, onlyChanges) : snapshot.relation,
    previous: { reusable: REUSABLE, values: valuesOf(output, table.columns, spec.columns) },
  });

  const sameShape =
    sameColumns(snapshot.carried, table.columns.slice(0, -spec.columns.length)) &&
    JSON.stringify(snapshot.roles) === JSON.stringify(state.roles);
  if (!sameShape) {
    const deleted = await countDeleted(connection, output, table.columns, snapshot);
    return plan('write', deleted, "the source's columns changed", await reusing(false));
  }

  const { added, removed, deleted } = await findChanges(connection, snapshot);
  const rebuilt = edited ? "the output's rows were changed" : null;
  if (added + removed === 0 && (large || (await inSourceOrder(connection, snapshot))))
    return plan('leave', 0, rebuilt, everything);
  const patch = large && !edited && deadRows + removed <= MOST_DEAD * snapshot.rows;
  return plan(patch ? 'patch' : 'write', deleted, rebuilt, await reusing(patch));
}

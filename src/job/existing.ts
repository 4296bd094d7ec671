import { isBookkeeping, type OutputState, readOutputState, tableExists, tableOf } from '../db/bookkeeping.js';
import { countRows, hasOurComment } from '../db/output-table.js';
import { withUnoptimizedPlans } from '../db/query.js';
import { readsTable } from '../db/snapshot.js';
import {
  type ColumnInfo,
  describeCatalog,
  describeColumns,
  resolveTarget,
  sameColumns,
  type Table,
} from '../db/tables.js';
import { EnrichError, listed } from '../errors.js';
import type { Run } from './run.js';
import type { Source } from './source.js';

/** What is at the output's place before the run. */
export interface Existing {
  readonly table: { readonly columns: readonly ColumnInfo[]; readonly rows: number } | null;
  readonly state: OutputState | null;
  readonly hasSeals: boolean;
  readonly hasJournal: boolean;
}

export type Output = Table & { readonly exists: boolean };

/** Where `--out` points, if a table can be written there. */
export async function locateOutput(run: Run): Promise<Output> {
  const output = await resolveTarget(run.connection, run.job.options.out);
  const { type, path } = await describeCatalog(run.connection, output.catalog);
  if (type !== 'duckdb') {
    throw new EnrichError(
      'usage',
      `${output.label} is in a ${type} database. The output must be in DuckDB, or a .parquet or .jsonl file.`,
    );
  }
  if (path === null && !run.database.shared && !run.job.options.dryRun) {
    throw new EnrichError(
      'usage',
      `There is no database file to hold ${output.label}. Name one with --db or ENRICH_DB.`,
    );
  }
  if (isBookkeeping(output))
    throw new EnrichError('usage', `The schema ${output.schema} is enrich's own. Choose another --out.`);
  return output;
}

/** Looks at the output, and refuses to go on where that would destroy something that enrich cannot make again. */
export async function inspectOutput(
  run: Run,
  output: Output,
  source: Source,
  bookkept: boolean,
): Promise<Existing> {
  const { connection } = run;
  const state = bookkept ? await readOutputState(connection, output) : null;
  const hasSeals = state !== null && (await tableExists(connection, tableOf(output, 'seals')));
  const hasJournal = bookkept && (await tableExists(connection, tableOf(output, 'journal')));
  if (!output.exists) return { table: null, state, hasSeals, hasJournal };

  if (
    source.relation === output.sql ||
    (await withUnoptimizedPlans(connection, () => readsTable(connection, source, output.sql)))
  ) {
    throw new EnrichError(
      'usage',
      `${output.label} is the source, so it cannot be the output too. Choose another --out.`,
    );
  }
  if (output.isView)
    throw new EnrichError('failed', `${output.label} is a view. Drop it, or choose another --out.`);

  const columns = await describeColumns(connection, output.sql);
  if (!run.job.options.replace) {
    const remedy = 'Use --replace to overwrite it, or another --out.';
    if (!state || !(sameColumns(columns, state.columns) || (await hasOurComment(connection, output)))) {
      throw new EnrichError(
        'failed',
        `The table ${output.label} exists, and enrich did not make it. ${remedy}`,
      );
    }
    const added = columns
      .map(({ name }) => name)
      .filter((name) => !state.columns.some((ours) => ours.name === name));
    if (added.length > 0) {
      throw new EnrichError(
        'failed',
        `The table ${output.label} has columns that enrich did not make: ${listed(added)}. ${remedy}`,
      );
    }
  }
  return { table: { columns, rows: await countRows(connection, output.sql) }, state, hasSeals, hasJournal };
}

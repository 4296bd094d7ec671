import { countRows } from '../../db/query.js';
import { quoteName, quoteTable } from '../../db/quote.js';
import { type ColumnInfo, sameColumns, type Table } from '../../db/tables.js';
import { EnrichError, listed } from '../../errors.js';
import type { Plan } from '../../incremental/plan.js';
import { temporaryName } from '../../incremental/relation.js';
import { columnsOf } from '../../nlp/spec.js';
import type { OutputRequest } from '../destination.js';
import {
  type Additions,
  definitionSql,
  hasUniqueKey,
  restoreAdditions,
  shapesDefinition,
} from './additions.js';
import { outputId } from './bookkeeping.js';
import { OUR_COMMENT } from './recognize.js';

/** One way to get a plan's rows into the output, inside the caller's transaction. */
export interface TableWriter {
  /** Takes the rows. */
  readonly table: string;
  finish(): Promise<void>;
}

/** The table as it is before the run. */
export interface Standing {
  readonly output: Table;
  readonly columns: readonly ColumnInfo[];
  readonly additions: Additions;
}

/** Left to itself, DuckDB compresses the strings, on one core and after all else is done. */
function storageOf({ state }: Plan): (name: string) => string {
  const plain: readonly string[] = state.compressed ? [] : [state.roles.text, ...columnsOf(state.pipeline)];
  return (name) => (plain.includes(name) ? 'USING COMPRESSION uncompressed' : '');
}

/** The rows wait in a temporary table, until `makeRoom` has made the output ready for them. */
async function staged(
  { database: { connection } }: OutputRequest,
  output: Table,
  plan: Plan,
  makeRoom: () => Promise<unknown>,
): Promise<TableWriter> {
  const table = `temp.main.${temporaryName('staged')}`;
  await connection.run(`CREATE TEMP TABLE ${table} (${definitionSql(plan.state.columns, storageOf(plan))})`);
  return {
    table,
    async finish(): Promise<void> {
      await makeRoom();
      await connection.run(`INSERT INTO ${output.sql} FROM ${table}; DROP TABLE ${table}`);
    },
  };
}

function inPlace(request: OutputRequest, { output, additions }: Standing, plan: Plan): Promise<TableWriter> {
  const { patch } = plan;
  async function removeStale(): Promise<void> {
    if (patch?.staleCount === 0) return;
    const stale = patch ? `WHERE rowid IN (SELECT place FROM ${patch.stale})` : '';
    const { connection } = request.database;
    // DuckDB loads an index at the first INSERT, and one that it loads after a DELETE still holds the deleted keys.
    await connection.run(`INSERT INTO ${output.sql} FROM ${output.sql} LIMIT 0`);
    await connection.run(`DELETE FROM ${output.sql} ${stale}`);
  }
  // The stale rows hold values that their successors reuse, and under a unique key the two cannot stand side by side.
  if (!patch || hasUniqueKey(additions)) return staged(request, output, plan, removeStale);
  return Promise.resolve({ table: output.sql, finish: removeStale });
}

async function replacing(
  request: OutputRequest,
  { output, additions }: Standing,
  plan: Plan,
): Promise<TableWriter> {
  const { database, warn } = request;
  const { connection, settings } = database;
  const { columns } = plan.state;
  const definition = definitionSql(columns, storageOf(plan), additions, warn);
  const replace = (create: string): Promise<void> =>
    settings.inSchema(output.catalog, output.schema, async () => {
      await connection.run(`DROP TABLE IF EXISTS ${output.sql}; ${create}`);
      const comment = additions.comment ?? OUR_COMMENT;
      await restoreAdditions(database, output, columns, { ...additions, comment }, warn);
    });
  // DuckDB does not follow a renamed table in what its constraints and defaults depend on.
  if (shapesDefinition(additions))
    return staged(request, output, plan, () => replace(`CREATE TABLE ${output.sql} (${definition})`));
  const table = quoteTable({ ...output, name: `__enrich_${outputId(output)}` });
  await connection.run(`CREATE TABLE ${table} (${definition})`);
  return { table, finish: () => replace(`ALTER TABLE ${table} RENAME TO ${quoteName(output.name)}`) };
}

/** Patches the table, or makes a new one to take its place, which gives the space of dead rows back. */
export async function openTableWriter(
  request: OutputRequest,
  standing: Standing,
  plan: Plan,
): Promise<TableWriter> {
  const { output, additions, columns } = standing;
  const isReferred = additions.referrers.length > 0;
  if (isReferred && !sameColumns(columns, plan.state.columns)) {
    throw new EnrichError(
      'failed',
      `The columns of ${output.label} cannot change while a foreign key of ${listed(additions.referrers)} points to it. Drop that key, or choose another --out.`,
    );
  }
  const writer = await (plan.patch || isReferred ? inPlace : replacing)(request, standing, plan);
  return {
    table: writer.table,
    async finish(): Promise<void> {
      await writer.finish();
      const rows = await countRows(request.database.connection, output.sql);
      if (rows !== plan.count)
        throw new Error(`The output would have ${rows} rows in place of ${plan.count}.`);
    },
  };
}

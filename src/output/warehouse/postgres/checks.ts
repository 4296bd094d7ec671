// What would make PostgreSQL refuse a run's rows, as far as that can be told before they are computed.
import { postgresName } from '../../../db/postgres.js';
import { countRows, rollBack } from '../../../db/query.js';
import { quoteName } from '../../../db/quote.js';
import { EnrichError, listed } from '../../../errors.js';
import { hasIdOf, previousIdSql } from '../../../incremental/previous.js';
import { type Relation, sourceColumn } from '../../../incremental/relation.js';
import type { OutputTable } from '../../destination.js';
import type { Intent } from '../warehouse-table.js';
import { mayCreate, type Referrer, referrersOf, type ServerTable, uniqueKeysOf } from './catalog.js';
import { columnChanges, type Definition, definitionSql, restorations } from './columns.js';
import { checkCharacters } from './encoding.js';
import { deleteRows } from './rows.js';
import { Refusal, type Server } from './server.js';

/** PostgreSQL cuts a longer name short without an error. */
const MOST_NAME_BYTES = 63;
const SYSTEM_COLUMNS = ['ctid', 'xmin', 'xmax', 'cmin', 'cmax', 'tableoid'];
const FOREIGN_KEY_VIOLATION = /^(23503|23001)$/;

export interface Write extends Intent {
  readonly server: Server;
  readonly output: OutputTable;
  /** The columns that the table is to have. */
  readonly columns: readonly Definition[];
}

export function refuse(message: string): never {
  throw new EnrichError('failed', message);
}

export const deletesRows = ({ patch }: Intent['plan']): boolean => patch?.staleCount !== 0;

/** Has the server judge statements, and takes them back. A lock that is in their way now may be gone in time. */
async function rehearse(server: Server, statements: () => Promise<void>): Promise<void> {
  try {
    await server.begin(0.1);
    await statements();
  } catch (error) {
    if (!(error instanceof Refusal && error.code === 'locked')) throw error;
  } finally {
    await rollBack(server.connection);
  }
}

function checkServer({ server: { facts }, output: { label } }: Write): void {
  if (facts.isReplica)
    refuse(`${label} is on a replica, which is read-only. Attach the primary server for the output.`);
  if (facts.isReadOnly) {
    refuse(
      `${label} is on a server whose transactions are read-only. Turn default_transaction_read_only off for this user, or choose another --out.`,
    );
  }
  if (!facts.mayMakeTemporary)
    refuse(`The rows of ${label} pass through a temporary table. Grant the user TEMPORARY on the database.`);
}

function checkNames({ output, columns }: Write): void {
  const names = columns.map(({ name }) => name);
  const long = [output.name, ...names].find((name) => Buffer.byteLength(name) > MOST_NAME_BYTES);
  if (long)
    refuse(
      `"${long}" is longer than the ${MOST_NAME_BYTES} bytes that PostgreSQL allows a name. Shorten it.`,
    );
  const taken = names.find((name) => SYSTEM_COLUMNS.includes(name));
  if (taken) refuse(`PostgreSQL keeps the column name "${taken}" for itself. Rename it in a --query.`);
}

async function checkNewTable({ server, output, columns }: Write): Promise<void> {
  if (!(await mayCreate(server, output))) {
    refuse(
      `The user may not create ${output.label}. Grant it CREATE on the schema "${output.schema}", or choose another --out.`,
    );
  }
  await rehearse(server, () =>
    server.run(`CREATE TABLE ${postgresName(output)} (${columns.map(definitionSql).join(', ')})`),
  );
}

function checkRights({ output, plan }: Write, table: ServerTable): void {
  const { label } = output;
  if (!table.isWritable) refuse(`The user may not change ${label}. Grant it INSERT and DELETE on the table.`);
  if (table.lacksPolicy)
    refuse(`Row-level security lets the user insert no row into ${label}. Give it a policy for all rows.`);
  if (deletesRows(plan) && needsReplicaIdentity(table) && !table.isOwned) {
    refuse(
      `No row of ${label} can be replaced, since it is in the publication ${listed(table.publications)} and has no replica identity. ` +
        `Have its owner add a primary key, or run: ALTER TABLE ${postgresName(output)} REPLICA IDENTITY FULL`,
    );
  }
}

export function needsReplicaIdentity({ publications, hasReplicaIdentity }: ServerTable): boolean {
  return publications.length > 0 && !hasReplicaIdentity;
}

async function checkColumns({ server, output, columns }: Write, table: ServerTable): Promise<void> {
  const { label, schema } = output;
  const changes = columnChanges(table.columns, columns);
  if (!table.isOwned && changes.dropped.length + changes.added.length > 0)
    refuse(
      `The columns of ${label} have to change, which only its owner can do. Run this once as that user.`,
    );
  const needed = changes.dropped.find(({ dependents }) => dependents.length > 0);
  if (needed) {
    refuse(
      `The column "${needed.name}" of ${label} cannot be dropped or change its type while ${listed(needed.dependents)} reads it. Change that first.`,
    );
  }
  const makesIndex = (await restorations(server, output, changes)).some((one) => one.makesIndex);
  if (makesIndex && !(await mayCreate(server, output))) {
    refuse(
      `An indexed column of ${label} changes its type, and the index has to be made again. Grant the user CREATE on the schema "${schema}" for this run.`,
    );
  }
}

/** The table's own NOT NULL and UNIQUE, on the columns that come from the source. */
async function checkValues({ server, output, snapshot }: Write, table: ServerTable): Promise<void> {
  const { rows, carried } = snapshot;
  const isCarried = (name: string): boolean => carried.some((column) => column.name === name);
  for (const { name } of table.columns.filter(({ name, isRequired }) => isRequired && isCarried(name))) {
    const missing = await countRows(server.connection, `${rows.where(`${sourceColumn(name)} IS NULL`)}`);
    if (missing > 0) {
      refuse(
        `"${name}" is NOT NULL in ${output.label}, but NULL in ${missing} of the source's rows. Mend the source, or drop that constraint.`,
      );
    }
  }
  for (const { name, columns } of await uniqueKeysOf(server, output)) {
    if (!columns.every(isCarried)) continue;
    const values = columns.map(sourceColumn);
    const whole = rows.where(values.map((value) => `${value} IS NOT NULL`).join(' AND '));
    const repeated = `(SELECT 1 FROM ${whole} GROUP BY ${values.join(', ')} HAVING count(*) > 1)`;
    const count = await countRows(server.connection, repeated);
    if (count > 0) {
      refuse(
        `The index ${name} on ${output.label} is unique, but the source repeats ${count} of its values. Mend the source, or drop that index.`,
      );
    }
  }
}

/** The places of the rows that go and do not come back, if one of the keys points to their id. */
function leavingRows(
  { plan, previous, snapshot }: Write,
  keys: readonly Referrer[],
): Relation<'place'> | null {
  const { id } = snapshot.roles;
  const isToId = ({ columns }: Referrer): boolean =>
    columns.length === id.length && columns.every((name) => id.includes(name));
  if (plan.deleted === 0 || !previous || !hasIdOf(previous, snapshot) || !keys.every(isToId)) return null;
  return previous.rows.where(`${previousIdSql(previous, snapshot)} NOT IN (SELECT id FROM ${snapshot.rows})`);
}

async function checkForeignKeys(write: Write): Promise<void> {
  const { server, output, plan } = write;
  const keys = await referrersOf(server, output);
  const remedy = 'Point that key to the source, or make it DEFERRABLE without an ON DELETE action.';
  const cascades = keys.filter((key) => key.cascades).map(({ table }) => table);
  if (cascades.length > 0)
    refuse(
      `Replacing rows of ${output.label} would change ${listed(cascades)} through a foreign key. ${remedy}`,
    );

  // The user may not be allowed to read the other table, so only a trial tells whether it points to these rows.
  async function tryDeleting(
    places: Relation<'place'> | null,
    timing: string,
    advice: string,
  ): Promise<void> {
    await rehearse(server, async () => {
      await server.run(`SET CONSTRAINTS ALL ${timing}`);
      await deleteRows(server, output, places);
    }).catch((error: unknown) => {
      const isKey = error instanceof Refusal && FOREIGN_KEY_VIOLATION.test(error.sqlState ?? '');
      throw isKey ? new EnrichError('failed', `${error.message}. ${advice}`) : error;
    });
  }
  if (keys.some(({ canWait }) => !canWait)) await tryDeleting(plan.patch?.stale ?? null, 'DEFERRED', remedy);
  const leaving = keys.length > 0 && leavingRows(write, keys);
  if (leaving)
    await tryDeleting(leaving, 'IMMEDIATE', 'Delete the rows that point there first, or use --keep-deleted.');
}

/** Throws if the user's rights, the server or the table's definition rule the write out. Changes nothing. */
export async function checkWrite(write: Write, table: ServerTable | null): Promise<void> {
  checkServer(write);
  checkNames(write);
  await checkCharacters(write.server, write.snapshot, write.output.label);
  if (!table) return checkNewTable(write);
  checkRights(write, table);
  await checkColumns(write, table);
  await checkValues(write, table);
}

/** Tries the write's statements on an existing table, which must have a replica identity by now if it needs one. */
export async function rehearseWrite(write: Write, table: ServerTable): Promise<void> {
  const { server, output, plan, columns } = write;
  const name = postgresName(output);
  const { added, retyped } = columnChanges(table.columns, columns);
  const staying = columns.filter((column) => !added.includes(column)).map(({ name }) => quoteName(name));
  // An empty copy shows whether the constraints and indexes of a column suit its new type.
  const retyping = added
    .filter((column) => retyped.includes(column.name))
    .map((column) => `ALTER ${quoteName(column.name)} TYPE ${column.type} USING NULL`);
  await rehearse(server, async () => {
    if (retyping.length > 0) {
      await server.run(
        `CREATE TEMPORARY TABLE enrich_copy (LIKE ${name} INCLUDING ALL); ALTER TABLE pg_temp.enrich_copy ${retyping.join()}`,
      );
    }
    if (deletesRows(plan)) await server.run(`DELETE FROM ${name} WHERE false`);
    if (staying.length > 0)
      await server.run(
        `INSERT INTO ${name} (${staying.join()}) SELECT ${staying.join()} FROM ${name} WHERE false`,
      );
  });
  if (deletesRows(plan)) await checkForeignKeys(write);
}

// What PostgreSQL's catalog says of an output.
import { postgresName, postgresText } from '../../../db/postgres.js';
import type { TableName } from '../../../db/quote.js';
import type { Server } from './server.js';

/** A trigger that never fires, whose comment is the table's record. Unlike a constraint, it is added while readers read. */
export const RECORD_TRIGGER = 'enrich_record';

export interface ServerColumn {
  readonly name: string;
  /** As PostgreSQL spells it. */
  readonly type: string;
  readonly isRequired: boolean;
  /** What keeps it from being dropped: the views that read it, and such things as foreign keys and policies. */
  readonly dependents: readonly string[];
}

export interface ServerTable {
  /** Whether it is an ordinary table without partitions or heirs, in which a `ctid` names one row. */
  readonly isPlain: boolean;
  readonly isView: boolean;
  readonly comment: string | null;
  readonly record: string | null;
  readonly hasRecordTrigger: boolean;
  readonly isOwned: boolean;
  readonly isWritable: boolean;
  readonly mayAddTrigger: boolean;
  /** Whether row-level security holds for the user, and no policy lets rows in. */
  readonly lacksPolicy: boolean;
  /** The publications that send its deletes, which need a replica identity. */
  readonly publications: readonly string[];
  readonly hasReplicaIdentity: boolean;
  readonly columns: readonly ServerColumn[];
  /** The names of its constraints and indexes, and of the foreign keys that point to it. */
  readonly constraints: readonly string[];
  /** The views that read the table, directly or through others. */
  readonly views: readonly string[];
}

/** A foreign key that points to the table. */
export interface Referrer {
  readonly table: string;
  /** The columns that it points to. */
  readonly columns: readonly string[];
  /** Whether its rows change when one of the table's is deleted. */
  readonly cascades: boolean;
  /** Whether it can wait until a deleted row has been inserted again. */
  readonly canWait: boolean;
}

export const oidOf = (table: TableName): string => `to_regclass(${postgresText(postgresName(table))})`;

const namesSql = (table: string, numbers: string): string =>
  `ARRAY(SELECT attname::text FROM pg_attribute WHERE attrelid = ${table} AND attnum = ANY (${numbers}))`;

const READERS = `pg_depend AS d JOIN pg_rewrite AS r ON d.classid = 'pg_rewrite'::regclass AND r.oid = d.objid`;
const TRIGGER = `pg_trigger AS t WHERE tgrelid = c.oid AND tgname = '${RECORD_TRIGGER}'`;

/** Null if there is nothing of that name. */
export async function describeTable(server: Server, table: TableName): Promise<ServerTable | null> {
  const [found] = await server.select<Omit<ServerTable, 'columns'>>(
    `SELECT relkind = 'r' AND NOT EXISTS (SELECT FROM pg_inherits WHERE inhparent = c.oid) AS "isPlain",
       relkind IN ('v', 'm') AS "isView", obj_description(oid, 'pg_class') AS comment,
       (SELECT obj_description(t.oid, 'pg_trigger') FROM ${TRIGGER}) AS record, EXISTS (SELECT FROM ${TRIGGER}) AS "hasRecordTrigger",
       pg_has_role(relowner, 'USAGE') AS "isOwned", has_table_privilege(oid, 'TRIGGER') AS "mayAddTrigger",
       has_table_privilege(oid, 'INSERT') AND has_table_privilege(oid, 'DELETE') AS "isWritable",
       row_security_active(oid) AND NOT EXISTS (
         SELECT FROM pg_policy, unnest(polroles) AS role WHERE polrelid = c.oid AND polpermissive AND polcmd IN ('*', 'a')
           AND CASE role WHEN 0 THEN true ELSE pg_has_role(role, 'USAGE') END) AS "lacksPolicy",
       ARRAY(SELECT pubname::text FROM pg_publication JOIN pg_publication_tables USING (pubname)
         WHERE pubdelete AND schemaname = ${postgresText(table.schema)} AND tablename = relname) AS publications,
       relreplident = 'f' OR EXISTS (SELECT FROM pg_index WHERE indrelid = c.oid AND indimmediate AND indisvalid
         AND CASE relreplident WHEN 'd' THEN indisprimary WHEN 'i' THEN indisreplident END) AS "hasReplicaIdentity",
       ARRAY(SELECT conname::text FROM pg_constraint WHERE c.oid IN (conrelid, confrelid)
         UNION SELECT i.relname::text FROM pg_index JOIN pg_class AS i ON i.oid = indexrelid WHERE indrelid = c.oid) AS constraints,
       ARRAY(WITH RECURSIVE readers(oid) AS (
           SELECT c.oid UNION SELECT r.ev_class FROM ${READERS} JOIN readers ON d.refobjid = readers.oid)
         SELECT v.relname::text FROM readers JOIN pg_class AS v USING (oid) WHERE v.oid != c.oid) AS views
     FROM pg_class AS c WHERE oid = ${oidOf(table)}`,
  );
  if (!found) return null;
  const columns = await server.select<ServerColumn>(
    `SELECT attname::text AS name, format_type(atttypid, atttypmod) AS type, attnotnull AS "isRequired",
       ARRAY(SELECT DISTINCT coalesce(r.ev_class::regclass::text, pg_describe_object(classid, objid, 0))
         FROM pg_depend LEFT JOIN pg_rewrite AS r ON classid = 'pg_rewrite'::regclass AND r.oid = objid
         WHERE refclassid = 'pg_class'::regclass AND refobjid = attrelid AND refobjsubid = attnum
         GROUP BY classid, objid, r.ev_class HAVING bool_and(deptype = 'n')) AS dependents
     FROM pg_attribute WHERE attrelid = ${oidOf(table)} AND attnum > 0 AND NOT attisdropped ORDER BY attnum`,
  );
  return { ...found, columns };
}

export function referrersOf(server: Server, table: TableName): Promise<Referrer[]> {
  return server.select(
    `SELECT conrelid::regclass::text AS "table", ${namesSql('confrelid', 'confkey')} AS columns,
       confdeltype IN ('c', 'n', 'd') AS cascades, condeferrable AND confdeltype = 'a' AS "canWait"
     FROM pg_constraint WHERE confrelid = ${oidOf(table)}`,
  );
}

/** The unique indexes that hold for all rows, and are made of plain columns. */
export function uniqueKeysOf(
  server: Server,
  table: TableName,
): Promise<{ name: string; columns: string[] }[]> {
  return server.select(
    `SELECT indexrelid::regclass::text AS name, ${namesSql('indrelid', '(indkey::int2[])[0:indnkeyatts - 1]')} AS columns
     FROM pg_index WHERE indrelid = ${oidOf(table)} AND indisunique AND indisready AND indpred IS NULL AND indexprs IS NULL`,
  );
}

export async function mayCreate(server: Server, { schema }: TableName): Promise<boolean> {
  const sql = `SELECT has_schema_privilege(${postgresText(schema)}, 'CREATE') AS may`;
  return (await server.select<{ may: boolean }>(sql))[0].may;
}

/** The cluster and the database. A server that does not tell the first is known by the second alone. */
export async function identifyDatabase(server: Server): Promise<string[]> {
  const [{ name, tells }] = await server.select<{ name: string; tells: boolean | null }>(
    `SELECT current_database()::text AS name, has_function_privilege(to_regprocedure('pg_control_system()'), 'EXECUTE') AS tells`,
  );
  const sql = 'SELECT system_identifier::text AS id FROM pg_control_system()';
  return [tells ? (await server.select<{ id: string }>(sql))[0].id : '', name];
}

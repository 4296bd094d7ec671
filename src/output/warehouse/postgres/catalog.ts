// What PostgreSQL's catalog says of an output.
import type { DuckDBConnection } from '@duckdb/node-api';
import { postgresName, postgresText, selectOnServer } from '../../../db/postgres.js';
import type { TableName } from '../../../db/quote.js';

export interface ServerColumn {
  readonly name: string;
  /** As PostgreSQL spells it. */
  readonly type: string;
  /** The views that read the column. */
  readonly views: readonly string[];
}

export interface ServerTable {
  /** Whether it is an ordinary table without partitions or heirs, in which a `ctid` names one row. */
  readonly isPlain: boolean;
  readonly isView: boolean;
  readonly comment: string | null;
  readonly isOwned: boolean;
  readonly isWritable: boolean;
  readonly columns: readonly ServerColumn[];
  /** The views that read the table, directly or through others. */
  readonly views: readonly string[];
  /** The tables whose rows change when one of this table's is deleted. */
  readonly cascades: readonly string[];
}

const READERS = `pg_depend AS d JOIN pg_rewrite AS r ON d.classid = 'pg_rewrite'::regclass AND r.oid = d.objid`;

/** Null if there is nothing of that name. */
export async function describeTable(
  connection: DuckDBConnection,
  table: TableName,
): Promise<ServerTable | null> {
  const oid = `to_regclass(${postgresText(postgresName(table))})`;
  const [found] = await selectOnServer<Omit<ServerTable, 'columns'>>(
    connection,
    table.catalog,
    `SELECT relkind = 'r' AND NOT EXISTS (SELECT FROM pg_inherits WHERE inhparent = c.oid) AS "isPlain",
       relkind IN ('v', 'm') AS "isView", obj_description(oid, 'pg_class') AS comment, pg_has_role(relowner, 'USAGE') AS "isOwned",
       has_table_privilege(oid, 'INSERT') AND has_table_privilege(oid, 'DELETE') AS "isWritable",
       ARRAY(WITH RECURSIVE readers(oid) AS (
           SELECT c.oid UNION SELECT r.ev_class FROM ${READERS} JOIN readers ON d.refobjid = readers.oid)
         SELECT v.relname::text FROM readers JOIN pg_class AS v USING (oid) WHERE v.oid != c.oid) AS views,
       ARRAY(SELECT conrelid::regclass::text FROM pg_constraint WHERE confrelid = c.oid AND confdeltype IN ('c', 'n', 'd')) AS cascades
     FROM pg_class AS c WHERE oid = ${oid}`,
  );
  if (!found) return null;
  const columns = await selectOnServer<ServerColumn>(
    connection,
    table.catalog,
    `SELECT attname::text AS name, format_type(atttypid, atttypmod) AS type,
       ARRAY(SELECT DISTINCT r.ev_class::regclass::text FROM ${READERS} WHERE d.refobjid = attrelid AND d.refobjsubid = attnum) AS views
     FROM pg_attribute WHERE attrelid = ${oid} AND attnum > 0 AND NOT attisdropped ORDER BY attnum`,
  );
  return { ...found, columns };
}

export async function mayCreate(
  connection: DuckDBConnection,
  { catalog, schema }: TableName,
): Promise<boolean> {
  const sql = `SELECT has_schema_privilege(${postgresText(schema)}, 'CREATE') AS may`;
  return (await selectOnServer<{ may: boolean }>(connection, catalog, sql))[0].may;
}

/** The cluster and the database. A server that does not tell the first is known by the second alone. */
export async function identifyDatabase(connection: DuckDBConnection, catalog: string): Promise<string[]> {
  const [{ name, tells }] = await selectOnServer<{ name: string; tells: boolean | null }>(
    connection,
    catalog,
    `SELECT current_database()::text AS name, has_function_privilege(to_regprocedure('pg_control_system()'), 'EXECUTE') AS tells`,
  );
  const sql = 'SELECT system_identifier::text AS id FROM pg_control_system()';
  return [tells ? (await selectOnServer<{ id: string }>(connection, catalog, sql))[0].id : '', name];
}

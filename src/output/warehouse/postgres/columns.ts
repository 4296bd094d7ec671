// ALTER COLUMN TYPE rewrites a table, which a reader with an earlier snapshot then finds empty. So a column
// changes its type by being dropped and added, and is then given back what it had.
import { postgresName, postgresText } from '../../../db/postgres.js';
import { quoteName, type TableName } from '../../../db/quote.js';
import { oidOf, type ServerColumn } from './catalog.js';
import type { Server } from './server.js';

/** A column in PostgreSQL's type. */
export type Definition = Pick<ServerColumn, 'name' | 'type'>;

/** A column that stays keeps its place. One that changes its type is in all three lists. */
export interface ColumnChanges {
  readonly dropped: readonly ServerColumn[];
  readonly added: readonly Definition[];
  readonly retyped: readonly string[];
}

export interface Restoration {
  readonly sql: string;
  /** Which takes CREATE on the schema. */
  readonly makesIndex: boolean;
}

export const definitionSql = ({ name, type }: Definition): string => `${quoteName(name)} ${type}`;

export function isAmong(column: Definition, others: readonly Definition[]): boolean {
  return others.some(({ name, type }) => name === column.name && type === column.type);
}

export function columnChanges(before: readonly ServerColumn[], after: readonly Definition[]): ColumnChanges {
  const dropped = before.filter((column) => !isAmong(column, after));
  const added = after.filter((column) => !isAmong(column, before));
  const retyped = added.map(({ name }) => name).filter((name) => dropped.some((old) => old.name === name));
  return { dropped, added, retyped };
}

/** Statements that make again what is dropped with the retyped columns, unless it needs one that goes for good. */
export async function restorations(
  server: Server,
  table: TableName,
  { dropped, retyped }: ColumnChanges,
): Promise<Restoration[]> {
  if (retyped.length === 0) return [];
  const gone = dropped.map(({ name }) => name).filter((name) => !retyped.includes(name));
  const isIn = (names: readonly string[]): string =>
    `attname = ANY (ARRAY[${names.map(postgresText).join()}]::name[])`;
  const name = postgresText(postgresName(table));
  return server.select(
    `WITH columns AS (SELECT * FROM pg_attribute WHERE attrelid = ${oidOf(table)}),
       retyped AS (SELECT * FROM columns WHERE ${isIn(retyped)}),
       lost AS (SELECT classid, objid FROM pg_depend JOIN columns ON refobjid = attrelid AND refobjsubid = attnum
         WHERE refclassid = 'pg_class'::regclass AND deptype = 'a'
         GROUP BY classid, objid HAVING bool_or(${isIn(retyped)}) AND NOT bool_or(${isIn(gone)})),
       constraints AS (SELECT * FROM pg_constraint
         WHERE contype != 'n' AND ('pg_constraint'::regclass, oid) IN (SELECT classid::regclass, objid FROM lost)),
       indexes AS (SELECT * FROM pg_index WHERE ('pg_class'::regclass, indexrelid) IN (SELECT classid::regclass, objid FROM lost))
     SELECT sql, "makesIndex" FROM (
       SELECT 1 AS step, format('ALTER TABLE %s ALTER %I SET NOT NULL', ${name}, attname) AS sql, false AS "makesIndex"
         FROM retyped WHERE attnotnull
       UNION ALL SELECT 1, format('ALTER TABLE %s ALTER %I SET DEFAULT %s', ${name}, attname, pg_get_expr(adbin, adrelid)), false
         FROM retyped JOIN pg_attrdef ON adrelid = attrelid AND adnum = attnum
       UNION ALL SELECT 1, format('COMMENT ON COLUMN %s.%I IS %L', ${name}, attname, comment), false
         FROM retyped, col_description(attrelid, attnum) AS comment WHERE comment IS NOT NULL
       UNION ALL SELECT 1, format('GRANT %s (%I) ON %s TO %s %s', privilege_type, attname, ${name},
           CASE grantee WHEN 0 THEN 'PUBLIC' ELSE grantee::regrole::text END, CASE WHEN is_grantable THEN 'WITH GRANT OPTION' END), false
         FROM retyped, aclexplode(attacl)
       UNION ALL SELECT 2, format('ALTER TABLE %s ADD CONSTRAINT %I %s', ${name}, conname, pg_get_constraintdef(oid)), contype IN ('p', 'u', 'x')
         FROM constraints
       UNION ALL SELECT 2, pg_get_indexdef(indexrelid), true FROM indexes
       UNION ALL SELECT 3, format('ALTER TABLE %s REPLICA IDENTITY USING INDEX %I', ${name}, relname), false
         FROM pg_index JOIN pg_class ON oid = indexrelid WHERE indrelid = ${oidOf(table)} AND indisreplident
       UNION ALL SELECT 3, format('ALTER TABLE %s REPLICA IDENTITY DEFAULT', ${name}), false
         FROM pg_class WHERE oid = ${oidOf(table)} AND relreplident = 'd') AS statements
     ORDER BY step`,
  );
}

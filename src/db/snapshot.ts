import type { DuckDBConnection } from '@duckdb/node-api';
import { selectRows } from './query.js';
import { quoteName } from './quote.js';
import { type ColumnInfo, describeColumns } from './tables.js';

/** Which of the source's columns play which part. Without `id`, rows are numbered. */
export interface Roles {
  readonly id: readonly string[];
  readonly text: string;
  readonly keep: readonly string[];
}

export const ROW_NUMBER = 'row_number';

/** The source's rows as they were at one moment, in a temporary table that spills to disk. */
export interface Snapshot {
  /**
   * A relation with `pos` (the order), `key` (see keySql), `size` (the text's bytes), `too_long`,
   * and the carried columns as `c0`, `c1` and so on, so that no user's name can clash with ours.
   */
  readonly relation: string;
  /** The columns that the output takes from the source, in its order. */
  readonly carried: readonly ColumnInfo[];
  /** With the row number, if there is one, among the ids. */
  readonly roles: Roles;
  readonly rows: number;
  readonly bytes: number;
  /** See checksumSql. */
  readonly checksum: string;
}

export interface SourceRows {
  /** A table's quoted name, or a query in parentheses. */
  readonly relation: string;
  readonly where?: string;
  readonly limit?: number;
}

const TABLE = 'temp.main.__enrich_source';

/**
 * What identifies a text; 0 for NULL. DuckDB's faster `hash` is too weak to trust, and differs between its
 * versions. Outside DuckDB a key travels as `hex_key`, which is quick to print and is never parsed.
 */
export function keySql(text: string): string {
  return `coalesce(md5_number(${text}), 0)`;
}

/** One row's share in a sum that shows whether rows were added, removed or edited. */
export function checksumSql(key: string, others: readonly string[]): string {
  return `hash(${[key, ...others].join(', ')})`;
}

/** The name that a carried column has in the snapshot. */
export function aliasOf({ carried }: Pick<Snapshot, 'carried'>, name: string): string {
  return `c${carried.findIndex((column) => column.name === name)}`;
}

export function sourceSql({ relation, where, limit }: SourceRows): string {
  // The line break ends a trailing comment.
  const filter = where === undefined ? '' : ` WHERE (${where}\n)`;
  return `SELECT * FROM ${relation}${filter}${limit === undefined ? '' : ` LIMIT ${limit}`}`;
}

/** Reads the source exactly once. Unlike a stream, this cannot end early without an error. */
export async function takeSnapshot(
  connection: DuckDBConnection,
  source: SourceRows,
  chosen: Roles,
  maxChars: number,
): Promise<Snapshot> {
  const numbered = chosen.id.length === 0;
  const roles = numbered ? { ...chosen, id: [ROW_NUMBER] } : chosen;
  const names = [...new Set([...roles.id, roles.text, ...roles.keep])];
  const text = `c${names.indexOf(roles.text)}`;
  const values = names.map((name, index) => {
    if (numbered && index === 0) return 'row_number() OVER () AS c0';
    return `${quoteName(name)}${name === roles.text ? '::VARCHAR' : ''} AS c${index}`;
  });
  await connection.run(`
    CREATE OR REPLACE TEMP TABLE ${TABLE} AS
    SELECT *, ${keySql(text)} AS key, coalesce(strlen(${text}), 0) AS size,
      CASE WHEN size > ${maxChars} THEN length(${text}) > ${maxChars} ELSE false END AS too_long
    FROM (SELECT ${values.join(', ')} FROM (${sourceSql(source)}))`);

  const types = await describeColumns(connection, TABLE);
  const others = names.map((_, index) => `c${index}`).filter((alias) => alias !== text);
  const [totals] = await selectRows<Pick<Snapshot, 'rows' | 'bytes' | 'checksum'>>(
    connection,
    `SELECT count(*)::DOUBLE AS rows, coalesce(sum(size), 0)::DOUBLE AS bytes,
       coalesce(sum(${checksumSql('key', others)}), 0)::VARCHAR AS checksum
     FROM ${TABLE}`,
  );
  const carried = names.map((name, index) => ({ name, type: types[index].type }));
  return { relation: `(SELECT rowid AS pos, * FROM ${TABLE})`, carried, roles, ...totals };
}

/** The beginnings of about a hundred texts from all over the source. */
export async function sampleTexts(connection: DuckDBConnection, snapshot: Snapshot): Promise<string[]> {
  const text = aliasOf(snapshot, snapshot.roles.text);
  const rows = await selectRows<{ start: string }>(
    connection,
    `SELECT substring(${text}, 1, 500) AS start FROM ${snapshot.relation}
     WHERE pos % ${Math.ceil(snapshot.rows / 100) || 1} = 0 AND size > 0`,
  );
  return rows.map(({ start }) => start);
}

/** Whether the source reads the table, directly or through views. */
export async function readsTable(
  connection: DuckDBConnection,
  source: SourceRows,
  tableSql: string,
): Promise<boolean> {
  const sql = `EXPLAIN (FORMAT json) ${sourceSql(source)}`;
  const plans = await selectRows<{ explain_value: string }>(connection, sql);
  const scanned = plans.flatMap((plan) => [...plan.explain_value.matchAll(/"Table": ("(?:[^"\\]|\\.)*")/g)]);
  const bare = (name: string): string => name.replaceAll('"', '');
  return scanned.some((match) => bare(JSON.parse(match[1]) as string) === bare(tableSql));
}

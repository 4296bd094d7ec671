import type { DuckDBConnection } from '@duckdb/node-api';
import { selectNumbers, selectRows } from '../db/query.js';
import { quoteName } from '../db/quote.js';
import { type ColumnInfo, describeColumns } from '../db/tables.js';
import { DIGESTS, digestSql, keySql, type Roles } from './digests.js';
import { Relation, sourceColumn } from './relation.js';

export const ROW_NUMBER = 'row_number';

/** `position` is the order, `size` the text's bytes, and `too_long` says whether it is over `--max-chars`. */
export const SOURCE_ROW = ['position', ...DIGESTS, 'size', 'too_long'] as const;
export type SourceRow = (typeof SOURCE_ROW)[number];

/** Types that are spelled the same under any settings. */
const PLAIN_TYPE = /^(U?(TINY|SMALL|BIG|HUGE)INT|U?INTEGER|VARCHAR|UUID)$/;

/** The source's rows as they were at one moment. */
export interface Snapshot {
  /** Also has a sourceColumn for each of `carried`. */
  readonly rows: Relation<SourceRow>;
  /** The columns that the output takes from the source, in its order. */
  readonly carried: readonly ColumnInfo[];
  /** With the row number, if there is one, among the ids. */
  readonly roles: Roles;
  readonly maxChars: number;
  readonly count: number;
  readonly bytes: number;
}

/** The rows that a snapshot is taken of. */
export interface SourceQuery {
  readonly sql: string;
  readonly roles: Roles;
  /** Runs the statement that holds `sql` under the settings that it was written for. */
  readonly within?: <T>(work: () => Promise<T>) => Promise<T>;
}

export function withRowNumber(roles: Roles): Roles {
  return roles.id.length === 0 ? { ...roles, id: [ROW_NUMBER] } : roles;
}

/** The names of the columns that the output takes from the source. */
export function carriedNames(roles: Roles): string[] {
  return [...new Set([...withRowNumber(roles).id, roles.text, ...roles.keep])];
}

/** Reads the source exactly once. Unlike a stream, this cannot end early without an error. */
export async function takeSnapshot(
  connection: DuckDBConnection,
  { sql, roles: chosen, within = (work) => work() }: SourceQuery,
  maxChars: number,
): Promise<Snapshot> {
  const roles = withRowNumber(chosen);
  const names = carriedNames(roles);
  const columns = names.map(sourceColumn);
  const values = names.map((name, index) => {
    if (chosen.id.length === 0 && index === 0) return `row_number() OVER () AS ${columns[0]}`;
    return `${quoteName(name)}${name === roles.text ? '::VARCHAR' : ''} AS ${columns[index]}`;
  });
  const text = sourceColumn(roles.text);
  const source = Relation.of(
    ['first_id', 'key', 'size', 'too_long'],
    `SELECT *, ${keySql(columns[0])} AS first_id, ${keySql(text)} AS key, coalesce(system.main.strlen(${text}), 0) AS size,
       CASE WHEN size > ${maxChars} THEN system.main.length(${text}) > ${maxChars} ELSE false END AS too_long
     FROM (SELECT ${values.join(', ')} FROM (${sql}))`,
    columns,
  );
  const table = await within(() => source.materialized(connection, 'snapshot'));

  const types = await describeColumns(connection, `(SELECT ${columns.join(', ')} FROM ${table})`);
  const digestOf = (role: readonly string[]): string => digestSql(role.map(sourceColumn));
  // The usual id is digested once, and any other at each use, under our settings.
  const id = roles.id.length === 1 && PLAIN_TYPE.test(types[0].type) ? 'first_id' : digestOf(roles.id);
  const kept = digestOf(roles.keep);
  // Rowids count from 0 only in a table that is committed, and this may be inside a transaction.
  const [{ first, ...totals }] = await selectRows<{ first: bigint; count: number; bytes: number }>(
    connection,
    `SELECT coalesce(min(rowid), 0) AS first, count(*)::DOUBLE AS count, coalesce(sum(size), 0)::DOUBLE AS bytes FROM ${table}`,
  );
  const numbered = `SELECT rowid${first > 0 ? ` - ${first}` : ''} AS position, ${id} AS id, ${kept} AS kept, * FROM ${table}`;
  return {
    rows: Relation.of(SOURCE_ROW, numbered, columns),
    carried: names.map((name, index) => ({ name, type: types[index].type })),
    roles,
    maxChars,
    ...totals,
  };
}

/** The beginnings of about so many texts from all over the source. */
export async function sampleTexts(
  connection: DuckDBConnection,
  snapshot: Snapshot,
  count: number,
): Promise<string[]> {
  const rows = await selectRows<{ start: string }>(
    connection,
    `SELECT substring(${sourceColumn(snapshot.roles.text)}, 1, 500) AS start FROM ${snapshot.rows}
     WHERE hash(position) % ${Math.ceil(snapshot.count / count) || 1} = 0 AND size > 0`,
  );
  return rows.map(({ start }) => start);
}

/** How many rows have a NULL in their id, and how many have the id of an earlier row. */
export function countUnsoundIds(
  connection: DuckDBConnection,
  { rows, roles }: Snapshot,
): Promise<Record<'missing' | 'repeated', number>> {
  const isMissing = roles.id.map((name) => `${sourceColumn(name)} IS NULL`).join(' OR ');
  return selectNumbers(
    connection,
    `SELECT count_if(${isMissing}) AS missing, count(*) - count(DISTINCT id) AS repeated FROM ${rows}`,
  );
}

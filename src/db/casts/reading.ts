import type { DuckDBConnection } from '@duckdb/node-api';
import { builtIn } from '../built-in.js';
import { selectNumbers, selectRows } from '../query.js';
import { quoteText } from '../quote.js';

/** One way to understand a column's strings, such as "day first". */
export interface Reading {
  /** What `--cast` takes after the colon to choose it. */
  readonly format: string;
  /** SQL for what a string means, or NULL. */
  read(written: string): string;
}

/** Strings to be read: a table with the columns `written` and `place`, in the order of the source. */
export interface Values {
  readonly connection: DuckDBConnection;
  readonly table: string;
}

export interface Example {
  readonly written: string;
  readonly place: string;
}

export interface Survey<Kind extends Reading> {
  /** The first of the readings that understand the most strings. */
  readonly best: Kind;
  /** The share of the distinct strings that it understands. */
  readonly share: number;
  readonly unread: Example | undefined;
  /** Another reading that understands every string, and one that it understands differently. */
  readonly rival: { readonly reading: Kind; readonly example: Example } | undefined;
}

const SPACES = quoteText(' \t\r\n\u00a0\u202f\ufeff');

/** SQL for a string without the space around it. A blank one is NULL. */
export function writtenSql(value: string): string {
  return builtIn`NULLIF(trim(${value}, ${SPACES}), '')`;
}

let tablesMade = 0;

/** Runs `work` on the strings of a query with the columns `written` and `place`, which is run once, by `within`. */
export async function withValues<T>(
  connection: DuckDBConnection,
  query: string,
  work: (values: Values) => Promise<T>,
  within = (read: () => Promise<unknown>): Promise<unknown> => read(),
): Promise<T> {
  const name = `__enrich_values_${++tablesMade}`;
  await within(() =>
    connection.run(`CREATE TEMP TABLE ${name} AS FROM (${query}) WHERE written IS NOT NULL`),
  );
  const result = await work({ connection, table: `temp.main.${name}` });
  await connection.run(`DROP TABLE temp.main.${name}`);
  return result;
}

/** The first string for which a condition on `written` holds. */
export async function firstWhere(
  { connection, table }: Values,
  condition: string,
): Promise<Example | undefined> {
  const sql = `SELECT written, place FROM ${table} WHERE ${condition} LIMIT 1`;
  return (await selectRows<Example>(connection, sql))[0];
}

/** Tries each reading on the whole column. */
export async function survey<Kind extends Reading>(
  values: Values,
  readings: readonly Kind[],
): Promise<Survey<Kind>> {
  const counts = readings.map(({ read }, at) => `count(${read('written')}) AS "${at}"`);
  const { all, ...understood } = await selectNumbers<string>(
    values.connection,
    `SELECT count(*) AS "all", ${counts.join(', ')} FROM (SELECT DISTINCT written FROM ${values.table})`,
  );
  const most = Math.max(...Object.values(understood));
  const [best, reading] = readings.filter((_, at) => understood[at] === most);
  const meaning = best.read('written');
  if (most < all)
    return {
      best,
      share: most / all,
      unread: await firstWhere(values, `${meaning} IS NULL`),
      rival: undefined,
    };
  const example = reading && (await firstWhere(values, `${meaning} <> ${reading.read('written')}`));
  return { best, share: 1, unread: undefined, rival: example && { reading, example } };
}

import type { DuckDBConnection } from '@duckdb/node-api';
import { quoteName } from '../db/quote.js';
import type { ColumnInfo } from '../db/tables.js';

/**
 * Rows inside DuckDB. In a template it stands for its SQL, ready to follow FROM. The type lists its
 * fixed columns, so a step that needs one cannot be given a relation that lacks it.
 */
export class Relation<Column extends string> {
  declare readonly has?: (column: Column) => void;

  private constructor(private readonly sql: string) {}

  /** The named columns of a query, and `others`, whose names are known only when running. */
  static of<const Column extends string>(
    columns: readonly Column[],
    query: string,
    others: readonly string[] = [],
  ): Relation<Column> {
    return new Relation(`(SELECT ${[...columns, ...others].join(', ')} FROM (${query}))`);
  }

  toString(): string {
    return this.sql;
  }

  where(condition: string): Relation<Column> {
    return new Relation(`(FROM ${this.sql} WHERE ${condition})`);
  }

  /** The rows as they are now, in their order, in a temporary table that spills to disk. */
  async materialized(connection: DuckDBConnection, purpose: string): Promise<TempTable<Column>> {
    const name = temporaryName(purpose);
    await connection.run(`CREATE TEMP TABLE ${name} AS FROM ${this.sql}`);
    return Object.assign(new Relation<Column>(`temp.main.${name}`), { name });
  }
}

/** A relation that rows can be added to. */
export type TempTable<Column extends string> = Relation<Column> & { readonly name: string };

let tablesMade = 0;

/** No two temporary tables get one name, so a step can reach another's rows only through its handle. */
export function temporaryName(purpose: string): string {
  return `__enrich_${purpose}_${++tablesMade}`;
}

/** Creates a temporary table, or replaces it with an empty one. */
export async function emptyTable(
  connection: DuckDBConnection,
  table: string,
  columns: readonly ColumnInfo[],
): Promise<void> {
  const definitions = columns.map(({ name, type }) => `${quoteName(name)} ${type}`);
  await connection.run(`CREATE OR REPLACE TEMP TABLE ${table} (${definitions.join(', ')})`);
}

/** What a source's column is called in our relations, where no user's name can clash with one of ours. */
export function sourceColumn(name: string): string {
  return quoteName(`source.${name}`);
}

/** The same for a column of the previous output. */
export function outputColumn(name: string): string {
  return quoteName(`output.${name}`);
}

/** An output's rows, with an outputColumn for each of its columns. Renaming them leaves a table's real `rowid` visible. */
export function outputRows(
  from: string,
  columns: readonly { readonly name: string }[],
  place = 'rowid',
): Relation<'place'> {
  const names = columns.map(({ name }) => outputColumn(name));
  return Relation.of(
    ['place'],
    `SELECT ${place} AS place, * FROM ${from} AS output(${names.join(', ')})`,
    names,
  );
}

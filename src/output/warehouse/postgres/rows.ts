// A row's place in PostgreSQL is its ctid as one number.
import type { DuckDBConnection } from '@duckdb/node-api';
import { postgresName, postgresQuery } from '../../../db/postgres.js';
import { countRows, selectRows } from '../../../db/query.js';
import { quoteName, type TableName } from '../../../db/quote.js';
import type { ColumnInfo } from '../../../db/tables.js';
import { outputColumn, Relation } from '../../../incremental/relation.js';
import type { Server } from './server.js';
import { decoded } from './types.js';

/** More rows than a block can have, at the largest size that PostgreSQL can be built with. */
const BLOCK_ROWS = 2048;

/** How many places one statement names. */
const MOST_PLACES = 50_000;

const PLACE = `(ctid::text::point)[0]::bigint * ${BLOCK_ROWS} + (ctid::text::point)[1]::bigint`;

/** Conditions for the server, which between them hold for just the rows at these places. */
async function* conditionsFor(
  connection: DuckDBConnection,
  places: Relation<'place'>,
): AsyncGenerator<string> {
  const sorted = await Relation.of(
    ['place', 'part'],
    `SELECT place, (row_number() OVER (ORDER BY place) - 1) // ${MOST_PLACES} AS part FROM ${places} ORDER BY place`,
  ).materialized(connection, 'places');
  for (let part = 0; ; part++) {
    const [{ ctids }] = await selectRows<{ ctids: string | null }>(
      connection,
      `SELECT string_agg('"(' || place // ${BLOCK_ROWS} || ',' || place % ${BLOCK_ROWS} || ')"') AS ctids
       FROM ${sorted.where(`part = ${part}`)}`,
    );
    if (ctids === null) return;
    yield `ctid = ANY('{${ctids}}'::tid[])`;
  }
}

/** The server sends every column that is named here, whether or not it is used. */
export function serverRows(
  table: TableName,
  columns: readonly ColumnInfo[],
  condition = 'true',
): Relation<'place'> {
  const sent = columns.map(({ name }, index) => `, ${quoteName(name)} AS c${index}`);
  const values = columns.map(
    ({ name, type }, index) => `, ${decoded(`c${index}`, type)} AS ${outputColumn(name)}`,
  );
  const query = `SELECT ${PLACE} AS place${sent.join('')} FROM ${postgresName(table)} WHERE ${condition}`;
  return Relation.of(
    ['place'],
    `SELECT place${values.join('')} FROM ${postgresQuery(table.catalog, query)}`,
    columns.map(({ name }) => outputColumn(name)),
  );
}

/** Few rows are asked for by place, and many are picked from all. */
export async function serverRowsAt(
  connection: DuckDBConnection,
  table: TableName,
  columns: readonly ColumnInfo[],
  wanted: Relation<'place'>,
): Promise<Relation<'place'>> {
  const places = await Relation.of(['place'], `FROM ${wanted}`).materialized(connection, 'places');
  if ((await countRows(connection, `${places}`)) > MOST_PLACES)
    return serverRows(table, columns).where(`place IN (FROM ${places})`);
  for await (const condition of conditionsFor(connection, places))
    return serverRows(table, columns, condition);
  return serverRows(table, columns, 'false');
}

/** Deletes the rows at these places, or all. */
export async function deleteRows(
  server: Server,
  table: TableName,
  places: Relation<'place'> | null,
): Promise<void> {
  for await (const condition of places ? conditionsFor(server.connection, places) : ['true'])
    await server.run(`DELETE FROM ${postgresName(table)} WHERE ${condition}`);
}

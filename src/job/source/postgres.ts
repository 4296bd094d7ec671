// What only the server can say of a source in PostgreSQL.
import {
  type JsonTypes,
  postgresName,
  postgresText,
  requireUtf8,
  selectOnServer,
} from '../../db/postgres.js';
import { selectRows } from '../../db/query.js';
import type { TableName } from '../../db/quote.js';
import { viewDefinitions } from '../../db/tables.js';
import type { Cast } from './casts.js';
import type { SourceContext } from './context.js';
import { mentions } from './names.js';
import type { Choice } from './roles.js';

/** The server's name for each column's type, or for the type that its domain is made of. */
export async function declaredTypes(
  { connection }: SourceContext,
  table: TableName,
): Promise<Map<string, string>> {
  const columns = await selectOnServer<Record<'name' | 'type', string>>(
    connection,
    table.catalog,
    `SELECT attname::text AS name, format_type(coalesce(nullif(t.typbasetype, 0), t.oid), NULL) AS type
     FROM pg_attribute JOIN pg_type AS t ON t.oid = atttypid WHERE attrelid = to_regclass(${postgresText(postgresName(table))})`,
  );
  return new Map(columns.map(({ name, type }) => [name, type]));
}

/** Leaves out the text, and a column that `--cast` makes something else. */
export async function jsonTypesOf(
  run: SourceContext,
  table: TableName,
  { text }: Choice,
  casts: readonly Cast[],
): Promise<JsonTypes> {
  const others = [text.name, ...casts.filter(({ type }) => type !== 'JSON').map(({ field }) => field.name)];
  return new Map(
    [...(await declaredTypes(run, table))].flatMap(([name, type]) =>
      (type === 'json' || type === 'jsonb') && !others.includes(name) ? [[name, type] as const] : [],
    ),
  );
}

export async function readsPostgres({ connection, database }: SourceContext, sql: string): Promise<boolean> {
  const plans = await database.settings.asUser(() =>
    selectRows<{ explain_value: string }>(connection, `EXPLAIN (FORMAT json) ${sql}`),
  );
  return plans.some((plan) => /"name": "POSTGRES_/.test(plan.explain_value));
}

/** Refuses to read garbled text from any attached server that the source names, itself or through a view. */
export async function checkEncodings({ connection }: SourceContext, relation: string): Promise<void> {
  const servers = await selectRows<{ name: string }>(
    connection,
    `SELECT database_name AS name FROM duckdb_databases() WHERE type = 'postgres'`,
  );
  if (servers.length === 0) return;
  const statements = [relation, ...(await viewDefinitions(connection, relation))];
  for (const { name } of servers)
    if (statements.some((sql) => mentions(sql, name))) await requireUtf8(connection, name);
}

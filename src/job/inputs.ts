import type { DuckDBConnection } from '@duckdb/node-api';
import { filesOf } from '../db/open.js';
import { selectRows } from '../db/query.js';
import { literalsOf } from '../db/secrets.js';
import { viewDefinitions } from '../db/tables.js';
import type { Inputs } from '../output/destination.js';
import { sameFile } from '../real-path.js';
import type { SourceContext } from './source/context.js';
import { mentions } from './source/names.js';
import type { Source } from './source/open.js';

/** The existing files that a path or a pattern in a query stands for. */
async function filesMatching(connection: DuckDBConnection, pattern: string): Promise<string[]> {
  const result = await connection.runAndReadAll('SELECT file FROM glob($1)', [pattern]).catch(() => null);
  return (result?.getColumns()[0] ?? []) as string[];
}

/** The files of `--file`, the databases, and the local files that `--init`, the query, or a view that it may use, names. */
async function inputFiles(
  { connection, init: initSql, options }: SourceContext,
  source: Source,
): Promise<string[]> {
  const { query = '', where = '', init, terms, model } = options;
  const statements = [query, where, initSql, ...(await viewDefinitions(connection, source.relation))];
  const names = statements.flatMap((sql) => [
    ...literalsOf(sql),
    ...(sql.match(/(?<=")[^"]+\.(parquet|jsonl)(?=")/gi) ?? []),
    ...(sql.match(/[^\s'"(),;]+\.(parquet|jsonl)\b/gi) ?? []),
  ]);
  const files = [
    ...source.files,
    ...(await filesOf(connection)),
    ...[init, terms, model].filter((path) => path !== undefined),
  ];
  for (const name of names.filter((name) => !name.includes('://')))
    files.push(...(await filesMatching(connection, name)));
  return files;
}

/** Whether the source reads the table, directly or through views. */
async function readsTable(
  { connection, database }: SourceContext,
  source: Source,
  table: string,
): Promise<boolean> {
  if (source.relation === table) return true;
  await database.settings.explainInFull();
  const plans = await database.settings.asUser(() =>
    selectRows<{ explain_value: string }>(connection, `EXPLAIN (FORMAT json) ${source.sql}`),
  );
  const scanned = plans.flatMap((plan) => [...plan.explain_value.matchAll(/"Table": ("(?:[^"\\]|\\.)*")/g)]);
  const bare = (name: string): string => name.replaceAll('"', '');
  return scanned.some((match) => bare(JSON.parse(match[1]) as string) === bare(table));
}

async function sourceMentions({ connection }: SourceContext, source: Source, name: string): Promise<boolean> {
  const statements = [source.relation, ...(await viewDefinitions(connection, source.relation))];
  return statements.some((sql) => mentions(sql, name));
}

export function inputsOf(run: SourceContext, source: Source): Inputs {
  return {
    readsTable: (table) => readsTable(run, source, table),
    mentions: (name) => sourceMentions(run, source, name),
    readsFile: async (path) => (await inputFiles(run, source)).some((input) => sameFile(path, input)),
    jsonTypes: source.jsonTypes ?? new Map(),
  };
}

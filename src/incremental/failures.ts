import type { DuckDBConnection } from '@duckdb/node-api';
import { quoteText } from '../db/quote.js';
import { tooLongReason } from '../pool/batches.js';
import type { PagedWork } from './pages.js';
import { Relation, sourceColumn } from './relation.js';

export interface Failure {
  /** The row's id as text; a JSON object if the id has several columns. */
  readonly id: string | null;
  readonly reason: string;
}

export type FailedTexts = Relation<'hex_key' | 'reason'>;

/** The texts that are too long, and those whose analysis failed, for which `reasons` has the reason by key. */
export async function storeFailedTexts(
  connection: DuckDBConnection,
  { origins, maxChars }: PagedWork,
  reasons: ReadonlyMap<string, string>,
): Promise<FailedTexts> {
  const failed = await Relation.of(
    ['hex_key', 'reason'],
    `SELECT DISTINCT hex(key) AS hex_key, ${quoteText(tooLongReason(maxChars))} AS reason
     FROM ${origins.where(`origin = 'too_long'`)}`,
  ).materialized(connection, 'failed');
  if (reasons.size === 0) return failed;
  const entries = JSON.stringify(
    [...reasons].map(([key, reason]) => ({ key, reason: reason.toWellFormed() })),
  );
  const type = `'[{"key": "VARCHAR", "reason": "VARCHAR"}]'`;
  await connection.run(`INSERT INTO ${failed} SELECT unnest(from_json($1, ${type}), recursive := true)`, [
    entries,
  ]);
  return failed;
}

/** The rows with those texts, in order. Where the text is itself the id, its MD5 stands in for it. */
export function failedRows({ rows, roles }: PagedWork, failed: FailedTexts): Relation<keyof Failure> {
  const shown = (name: string): string =>
    name === roles.text ? `'md5:' || md5(${sourceColumn(name)})` : sourceColumn(name);
  const fields = roles.id.map((name) => `${quoteText(name)}, ${shown(name)}`);
  const id = roles.id.length === 1 ? shown(roles.id[0]) : `json_object(${fields.join(', ')})`;
  return Relation.of(
    ['id', 'reason'],
    `SELECT (${id})::VARCHAR AS id, reason FROM ${rows} JOIN ${failed} ON hex_key = hex(key) ORDER BY position`,
  );
}

// Under --language auto, a text in a language without a model rightly has no values but that language.
import type { DuckDBConnection } from '@duckdb/node-api';
import { countRows, selectRows } from '../db/query.js';
import { type ColumnName, COLUMNS } from '../nlp/columns.js';
import { identifyLanguage } from '../nlp/identify/identifier.js';
import { LANGUAGES } from '../nlp/lang/index.js';
import { sqlType } from '../nlp/value-types.js';
import { checksumColumn, type Checksums, checksumSql } from './digests.js';
import { Relation, sourceColumn } from './relation.js';
import type { Work } from './work.js';

/** About how much text is in JavaScript at once. */
const BATCH_BYTES = 500_000;

/** How many of the rows that these checksums record lack values for want of a model. It is 0 if no column could show it. */
export async function countWithoutModel(
  connection: DuckDBConnection,
  columns: readonly ColumnName[],
  checksums: Checksums,
): Promise<number> {
  const column = columns.find((name) => !COLUMNS[name].mayBeNull);
  if (!column) return 0;
  const ofNull = checksumSql(`NULL::${sqlType(COLUMNS[column].type)}`);
  const condition = `key != 0 AND NOT failed AND ${checksumColumn(column)} = ${ofNull}`;
  return countRows(connection, `${checksums.where(condition)}`);
}

/** How many of the work's rows with these keys are in a language that has a model. It identifies their texts again. */
export async function countWithModel(
  connection: DuckDBConnection,
  { rows, roles, spec, missing }: Work,
  keys: Relation<'key'>,
): Promise<number> {
  // A row that takes all its values from the previous output is checked against those.
  const fresh = rows.where(`key IN (SELECT key FROM ${keys}) ${missing ? '' : 'AND place IS NULL'}`);
  const texts = await Relation.of(
    ['batch', 'text'],
    `SELECT (sum(size) OVER (ROWS UNBOUNDED PRECEDING) // ${BATCH_BYTES})::INTEGER AS batch,
       ${sourceColumn(roles.text)} AS text FROM ${fresh}`,
  ).materialized(connection, 'valueless');
  const batches = await selectRows<{ batch: number }>(connection, `SELECT DISTINCT batch FROM ${texts}`);
  let count = 0;
  for (const { batch } of batches) {
    // A prefix keeps a leading U+FEFF from being dropped on the way.
    const sql = `SELECT '.' || text AS text FROM ${texts} WHERE batch = ${batch}`;
    for (const { text } of await selectRows<{ text: string }>(connection, sql)) {
      const language = identifyLanguage(text.slice(1), spec.markup);
      if (language === null || LANGUAGES.has(language)) count++;
    }
  }
  return count;
}

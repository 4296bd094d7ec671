import type { DuckDBConnection } from '@duckdb/node-api';
import { quoteTable, type TableName } from '../../db/quote.js';
import { type ColumnInfo, sameColumns, tableExists } from '../../db/tables.js';
import { type Checksums, checksumsIn, checksumsSql, digestsSql, keySql } from '../../incremental/digests.js';
import { outputColumn, outputRows, type Relation } from '../../incremental/relation.js';
import { columnsOf } from '../../nlp/spec.js';
import { type OutputRecord, tableOf } from './bookkeeping.js';

/** Format 1 kept one hash of all of a text's values, its seal. No such value is reused, but they tell an output from another table. */
function fromSeals(connection: DuckDBConnection, record: OutputRecord, table: TableName): Promise<Checksums> {
  const { pipeline, roles, columns } = record.state;
  const names = columnsOf(pipeline);
  const values = names.map(outputColumn).flatMap((value) => [value, `${value} IS NULL`]);
  const seal = `hash(${keySql(outputColumn(roles.text))}, ${values.join(', ')})`;
  return checksumsIn(
    names,
    `SELECT *, seal NOT IN (SELECT seal FROM ${quoteTable(tableOf(record.table, 'seals'))}) AS failed FROM (
       SELECT ${digestsSql(roles, outputColumn)}, ${checksumsSql(names, outputColumn)}, ${seal} AS seal
       FROM ${outputRows(quoteTable(table), columns)})`,
  ).materialized(connection, 'migrated');
}

/** The checksums that belong to a record, for the table that is taken to be its output. Null if they are lost. */
export async function readChecksums(
  connection: DuckDBConnection,
  record: OutputRecord,
  table: TableName,
  columns: readonly ColumnInfo[],
): Promise<Checksums | null> {
  const current = tableOf(record.table, 'checksums');
  if (await tableExists(connection, current))
    return checksumsIn(columnsOf(record.state.pipeline), `FROM ${quoteTable(current)}`);
  const hasSeals = await tableExists(connection, tableOf(record.table, 'seals'));
  if (!hasSeals || !sameColumns(columns, record.state.columns)) return null;
  return fromSeals(connection, record, table);
}

export async function replaceChecksums(
  connection: DuckDBConnection,
  output: TableName,
  rows: Checksums,
): Promise<void> {
  await connection.run(`CREATE OR REPLACE TABLE ${quoteTable(tableOf(output, 'checksums'))} AS FROM ${rows};
    DROP TABLE IF EXISTS ${quoteTable(tableOf(output, 'seals'))}`);
}

/** Puts `rows` in the place of those with these ids. */
export async function patchChecksums(
  connection: DuckDBConnection,
  output: TableName,
  ids: Relation<'id'>,
  rows: Checksums,
): Promise<void> {
  const table = quoteTable(tableOf(output, 'checksums'));
  await connection.run(
    `DELETE FROM ${table} WHERE id IN (SELECT id FROM ${ids}); INSERT INTO ${table} FROM ${rows}`,
  );
}

// DuckDB sends rows as text to a table with a jsonb, text[] or numeric[] column, and the word "null" in a list then
// arrives as NULL. So they go to a temporary table first, the inbox, which has varchar there and takes them in binary.
import { forgetServerTables, postgresName } from '../../../db/postgres.js';
import { quoteName, type TableName } from '../../../db/quote.js';
import type { ColumnInfo } from '../../../db/tables.js';
import type { Definition } from './columns.js';
import type { Server } from './server.js';
import { encoded, isJson, postgresType } from './types.js';

const INBOX = 'pg_temp.enrich_inbox';

function inboxType(type: string): string {
  if (isJson(type)) return 'varchar';
  return /^(VARCHAR|DECIMAL.*)\[\]$/.test(type) ? 'varchar[]' : postgresType(type).replace('text', 'varchar');
}

/** Call it inside the transaction, with which the inbox ends. */
export async function openInbox(server: Server, columns: readonly ColumnInfo[]): Promise<void> {
  const types = columns.map(({ type }) => inboxType(type));
  // Compressing long values takes the server longer than all else, and once is enough.
  const uncompressed = types.flatMap((type, index) =>
    /^varchar|\[\]$/.test(type) ? `ALTER c${index} SET STORAGE EXTERNAL` : [],
  );
  await server.run(
    `CREATE TABLE ${INBOX} (${types.map((type, index) => `c${index} ${type}`).join(', ')}) ON COMMIT DROP;
     ALTER TABLE ${INBOX} ${uncompressed.join(', ')}`,
  );
  await forgetServerTables(server.connection);
}

/** `onServer` are the same columns in the table's types. */
export async function insertThroughInbox(
  server: Server,
  table: TableName,
  rows: string,
  columns: readonly ColumnInfo[],
  onServer: readonly Definition[],
): Promise<void> {
  const sent = columns.map(({ name, type }) => encoded(quoteName(name), type));
  await server.explained(
    server.connection.run(
      `INSERT INTO ${quoteName(server.catalog)}.${INBOX} SELECT ${sent.join(', ')} FROM ${rows}`,
    ),
  );
  const names = onServer.map(({ name }) => quoteName(name));
  const values = onServer.map(({ type }, index) => `c${index}::${type}`);
  await server.run(
    `INSERT INTO ${postgresName(table)} (${names.join(', ')}) SELECT ${values.join(', ')} FROM ${INBOX}; TRUNCATE ${INBOX}`,
  );
}

import { postgresText } from '../../../db/postgres.js';
import { countRows, selectRows } from '../../../db/query.js';
import { quoteText } from '../../../db/quote.js';
import { EnrichError } from '../../../errors.js';
import { sourceColumn } from '../../../incremental/relation.js';
import type { Snapshot } from '../../../incremental/snapshot.js';
import { leavesOf } from '../../stored-types.js';
import { Refusal, type Server } from './server.js';

/** The first of the characters that the database's encoding lacks. In every language, the server names its bytes. */
async function firstLacking(server: Server, characters: string): Promise<string | undefined> {
  try {
    await server.select(`SELECT length(${postgresText(characters)})`);
    return undefined;
  } catch (error) {
    const bytes = error instanceof Refusal ? error.reason.match(/0x[\da-f]{2}/g) : null;
    if (!bytes) throw error;
    return Buffer.from(bytes.map(Number)).toString();
  }
}

/** Refuses a source with a character that the database cannot hold. */
export async function checkCharacters(
  server: Server,
  { rows, carried }: Snapshot,
  label: string,
): Promise<void> {
  const { connection, facts } = server;
  if (facts.encoding === 'UTF8' || facts.encoding === 'SQL_ASCII') return;
  for (const { name, type } of carried) {
    const value = `${sourceColumn(name)}::VARCHAR`;
    const hasText = leavesOf(type).some((leaf) => leaf === 'VARCHAR' || leaf === 'JSON');
    const [{ found }] = await selectRows<{ found: string | null }>(
      connection,
      `SELECT string_agg(DISTINCT found, '') AS found
       FROM (SELECT unnest(regexp_extract_all(${value}, '[^\\x00-\\x7f]')) AS found FROM ${rows} WHERE ${hasText})`,
    );
    const lacking = await firstLacking(server, name + (found ?? ''));
    if (lacking === undefined) continue;
    const count = await countRows(connection, `${rows.where(`contains(${value}, ${quoteText(lacking)})`)}`);
    const code = `U+${lacking.codePointAt(0)!.toString(16).toUpperCase().padStart(4, '0')}`;
    throw new EnrichError(
      'failed',
      `The database of ${label} has the encoding ${facts.encoding}, which lacks the character ${code} in ` +
        `${count > 0 ? `${count} of the values of` : 'the name'} "${name}". Write to a UTF8 database, or replace such characters in a --query.`,
    );
  }
}

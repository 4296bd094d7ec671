import { postgresName, postgresText } from '../../../db/postgres.js';
import { countRows, selectRows } from '../../../db/query.js';
import { quoteText } from '../../../db/quote.js';
import { EnrichError } from '../../../errors.js';
import { sourceColumn } from '../../../incremental/relation.js';
import type { Snapshot } from '../../../incremental/snapshot.js';
import type { OutputTable } from '../../destination.js';
import { leavesOf } from '../../stored-types.js';
import { Refusal, type Server } from './server.js';

const isConverted = ({ facts }: Server): boolean => !['UTF8', 'SQL_ASCII'].includes(facts.encoding);

/** The bytes of a character that could not be converted, which the server names alike in every language. */
function unconvertedBytes(error: unknown): Buffer {
  const bytes = error instanceof Refusal ? error.reason.match(/0x[\da-f]{2}/g) : null;
  if (!bytes) throw error;
  return Buffer.from(bytes.map(Number));
}

/** Release 0.2 stored UTF-8 unconverted, and some of its bytes mean nothing in the database's encoding. */
export async function checkReadable(server: Server, output: OutputTable): Promise<void> {
  if (!isConverted(server)) return;
  const sql = `SELECT count(convert_to(ROW(o.*)::text, 'UTF8')) FROM ${postgresName(output)} AS o`;
  await server.select(sql).catch((error: unknown) => {
    throw new EnrichError(
      'failed',
      `${output.label} has the byte 0x${unconvertedBytes(error).toString('hex')}, which is not ${server.facts.encoding}, as texts that enrich 0.2 garbled do. ` +
        'Copy any rows that only it has, then delete all its rows and run again.',
    );
  });
}

/** The first of the characters that the database's encoding lacks. */
async function firstLacking(server: Server, characters: string): Promise<string | undefined> {
  try {
    await server.select(`SELECT length(${postgresText(characters)})`);
    return undefined;
  } catch (error) {
    return unconvertedBytes(error).toString();
  }
}

function lackingError({ facts }: Server, label: string, character: string, place: string): EnrichError {
  const code = character.codePointAt(0)!.toString(16).toUpperCase().padStart(4, '0');
  return new EnrichError(
    'failed',
    `The database of ${label} has the encoding ${facts.encoding}, which lacks the character U+${code} in ${place}. ` +
      'Write to a UTF8 database, or replace such characters in a --query.',
  );
}

/** Refuses a source with a character that the database cannot hold. */
export async function checkCharacters(
  server: Server,
  { rows, carried }: Snapshot,
  label: string,
): Promise<void> {
  const { connection } = server;
  if (!isConverted(server)) return;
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
    throw lackingError(
      server,
      label,
      lacking,
      `${count > 0 ? `${count} of the values of` : 'the name'} "${name}"`,
    );
  }
}

/** For a failure to send rows. The analysis may have made a character that the source lacks, as it does of `&euro;`. */
export function explainUnconverted(server: Server, label: string, error: unknown): never {
  if (!isConverted(server)) throw error;
  const lacking = unconvertedBytes(error).toString();
  throw lackingError(server, label, lacking, 'a computed value, where it may stand for an HTML entity');
}

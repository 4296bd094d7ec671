import { readFileSync } from 'node:fs';
import { buffer } from 'node:stream/consumers';
import { Option } from 'commander';
import { IN_MEMORY } from '../db/locate.js';
import { registerSql } from '../pipeline/register-sql.js';
import { type RowStream, runScript } from '../db/run-script.js';
import { EnrichError, messageOf } from '../errors.js';
import type { PipelineOptions } from '../pipeline/options.js';
import { COLUMN_NAMES } from '../nlp/columns.js';
import { newCommand, withPipelineFlags } from './command.js';
import { csv, json, jsonl } from './output/formats.js';
import { printAll } from './output/print.js';
import { type DatabaseFlags, withDatabaseFlags, withQueryDatabase } from './query-database.js';

const FORMATS = ['table', 'csv', 'json', 'jsonl'] as const;
type Format = (typeof FORMATS)[number];

interface Flags extends PipelineOptions, DatabaseFlags {
  readonly file?: string;
  readonly format?: Format;
  readonly write?: boolean;
}

const HELP = `
Besides DuckDB's own SQL, a query can use:
  nlp(text)                                      a struct of the columns, as the table job gives them
  top_terms('TABLE', nouns)                      occurrences and documents, for any list column
  top_noun_chunks('TABLE')                       the same, without bare pronouns
  top_entities('TABLE')                          the most frequent of each label
  distinctive_terms('TABLE', nouns, COL)         what sets each group apart
  term_trend('TABLE', nouns, COL, 'word')        a term over a date or year column
  entity_pairs('TABLE')                          entities that occur together
  keyword_in_context('TABLE', id, text, 'word')  each use, with the words around it

Examples:
  enrich sql "FROM top_terms('ted_text_nlp', nouns, n := 10)"
  enrich sql "SELECT unnest(nlp('The dog chased two cats.').nouns)"`;

function decode(bytes: Buffer, origin: string): string {
  const encoding = { fffe: 'utf-16le', feff: 'utf-16be' }[bytes.toString('hex', 0, 2)] ?? 'utf-8';
  try {
    const text = new TextDecoder(encoding, { fatal: true }).decode(bytes);
    // DuckDB would take a NUL for the end of the script.
    if (!text.includes('\0')) return text;
  } catch {
    // Reported below.
  }
  throw new EnrichError('usage', `${origin} is not UTF-8 text. Save it as UTF-8.`);
}

async function readScript(query: string | undefined, file: string | undefined): Promise<string> {
  if (query !== undefined && file !== undefined) {
    throw new EnrichError('usage', 'Give either a query or --file, not both.');
  }
  if (query !== undefined && query !== '-') return query;
  if (file === undefined) return process.stdin.isTTY ? '' : decode(await buffer(process.stdin), 'The input');
  let bytes: Buffer;
  try {
    bytes = readFileSync(file);
  } catch (error) {
    throw new EnrichError('usage', `Cannot read --file ${file}: ${messageOf(error)}`);
  }
  return decode(bytes, file);
}

/** A query that opens with a comment would be taken for an option. */
function markAsQuery(arg: string): string {
  return /^--(\s|[^=\n]*\n)/.test(arg) ? ` ${arg}` : arg;
}

function hasStatement(script: string): boolean {
  return /[^\s;]/.test(script.replace(/--.*|\/\*[\s\S]*?(\*\/|$)/g, ''));
}

async function* render(results: AsyncIterable<RowStream>, format: Format): AsyncGenerator<string[]> {
  const { isTTY = false, columns } = process.stdout;
  for await (const result of results) {
    if (format === 'table') {
      const { plan, table } = await import('./output/table.js');
      yield* result.isPlan ? plan(result) : table(result, isTTY ? columns || 80 : undefined);
    } else yield* { csv, json, jsonl }[format](result, isTTY);
  }
}

/** What to do about a failure that this command's own options would prevent. */
function remedy(message: string, db: string): string | undefined {
  const key = /Could not find key "(\w+)" in struct/.exec(message)?.[1];
  if (COLUMN_NAMES.some((name) => name === key))
    return `For nlp() to compute it, add --columns default,${key}.`;
  if (message.includes('read-only mode')) return 'To change the database, add --write.';
  if (db === IN_MEMORY && /Table with name .* does not exist/.test(message)) {
    return 'No database file is open. Name one with --db.';
  }
  if (/UNNEST\(\) can only be applied to/.test(message))
    return "Pass columns without quotes: nouns, not 'nouns'.";
  if (/Macro \w+\(\) does not support/.test(message))
    return 'enrich sql --help shows how to call the macros.';
  return undefined;
}

function withRemedy(error: unknown, db: string): unknown {
  const advice = error instanceof EnrichError && remedy(error.message, db);
  return advice ? new EnrichError(error.code, `${error.message.split('\n')[0]}\n${advice}`) : error;
}

export async function main(args: string[]): Promise<number> {
  const command = newCommand('sql', 'Run SQL, with nlp() and the macros for enriched tables at hand.')
    .argument('[query]', 'one or more statements; else --file, else standard input')
    .option('--file <path>', 'read the statements from a file')
    .addOption(new Option('--format <name>', 'table on a terminal, else csv').choices(FORMATS))
    .option('--write', 'allow changes to the database')
    .addHelpText('after', HELP);
  withPipelineFlags(withDatabaseFlags(command)).parse(args.map(markAsQuery), { from: 'user' });
  const flags = command.opts<Flags>();

  const script = await readScript(command.args[0], flags.file);
  if (!hasStatement(script)) {
    throw new EnrichError(
      'usage',
      'There is no query. Give it in quotes, with --file, or on standard input.',
    );
  }
  let db = IN_MEMORY;
  const format = flags.format ?? (process.stdout.isTTY ? 'table' : 'csv');
  await withQueryDatabase({ ...flags, script }, 'The query failed', async (database, path) => {
    db = path;
    await registerSql(database.connection, flags);
    // A second result would make the output of the other formats unreadable to programs.
    await printAll(render(runScript(database, script, format === 'table' ? 'all' : 'last'), format));
  }).catch((error: unknown) => {
    throw withRemedy(error, db);
  });
  return 0;
}

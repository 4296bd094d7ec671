// Commands for the user to run next, which must work as they are printed.
import { existsSync, readFileSync, statSync } from 'node:fs';
import { IN_MEMORY } from '../db/locate.js';
import { quotePath } from '../db/quote.js';
import { withoutLiterals } from '../db/secrets.js';
import type { JobOptions } from '../job/options.js';
import { COLUMNS } from '../nlp/columns.js';
import { selectColumns } from '../nlp/selection.js';
import { sqlType } from '../nlp/value-types.js';
import { fileFormatOf } from '../output/names.js';

const MOVES = /(^|;)\s*(USE\b|SET\s+(\w+\s+)?(search_path|schema)\b)/i;
const WRITES =
  /(^|;)\s*(CREATE(?!\s+(OR REPLACE\s+)?(TEMP|(PERSISTENT\s+)?SECRET))|INSERT|UPDATE|DELETE|MERGE|DROP|ALTER)\b/i;

function shellWord(word: string): string {
  if (/^[\w./:-]+$/.test(word)) return word;
  return /["$`\\!]/.test(word) ? `'${word.replaceAll("'", `'\\''`)}'` : `"${word}"`;
}

/** The run is done, whatever has become of the file. A pipe cannot be read again. */
function statementsIn(path: string): string {
  try {
    return statSync(path).isFile() ? withoutLiterals(readFileSync(path, 'utf8')) : '';
  } catch {
    return '';
  }
}

/** The `--init` file's statements, if the output's name means nothing without them. */
function neededInit(output: string, { init }: JobOptions): string | undefined {
  if (init === undefined) return undefined;
  const isAttached = output.replace(/"[^"]*"/g, '').split('.').length > 2;
  const sql = statementsIn(init);
  return isAttached || MOVES.test(sql) ? sql : undefined;
}

/** The flags with which another command finds a table that the job wrote. */
function databaseFlags(output: string, options: JobOptions): string {
  const { db, init } = options;
  const dbFlag = typeof db === 'string' ? ` --db ${shellWord(existsSync(db) ? db : IN_MEMORY)}` : '';
  return neededInit(output, options) === undefined ? dbFlag : `${dbFlag} --init ${shellWord(init!)}`;
}

export function commandForFailures(output: string, runId: string, options: JobOptions): string {
  return `enrich runs${databaseFlags(output, options)} ${shellWord(runId)}`;
}

export function commandToTry(output: string, options: JobOptions): string {
  const columns = selectColumns(options.columns, options.terms !== undefined);
  // Only lists of strings are lists in every kind of output.
  const lists = columns.filter((name) => sqlType(COLUMNS[name].type) === 'VARCHAR[]');
  const column = lists.includes('nouns') ? 'nouns' : (lists[0] ?? columns[0]);
  const format = fileFormatOf(options.out ?? '');
  // Left to guess, DuckDB takes a wide line for a map and a list that is NULL throughout for JSON.
  const from =
    format === 'jsonl'
      ? `read_json(${quotePath(output)}, columns = {${column}: '${lists.length > 0 ? 'VARCHAR[]' : 'JSON'}'})`
      : format
        ? quotePath(output)
        : output;
  const query =
    lists.length > 0
      ? `SELECT term, count(*) AS n FROM (SELECT unnest(${column}) AS term FROM ${from}) GROUP BY term ORDER BY n DESC LIMIT 10`
      : `SELECT ${column} FROM ${from} LIMIT 10`;
  // A file needs no database, and the folder may have several, or a locked one.
  if (format) return `enrich sql --db ${IN_MEMORY} ${shellWord(query)}`;
  const write = WRITES.test(neededInit(output, options) ?? '') ? ' --write' : '';
  return `enrich sql${databaseFlags(output, options)}${write} ${shellWord(query)}`;
}

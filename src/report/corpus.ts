import type { DuckDBConnection } from '@duckdb/node-api';
import { selectNumbers } from '../db/query.js';
import { quoteText, sameName } from '../db/quote.js';
import { type ColumnInfo, describeColumns, sparingQuoter } from '../db/tables.js';
import { EnrichError, listed } from '../errors.js';
import { COLUMN_NAMES, COLUMNS, type ColumnName } from '../nlp/columns.js';
import { sqlType } from '../nlp/value-types.js';
import { findSource, type Source, type SourceOptions } from './source.js';

export interface Column extends ColumnInfo {
  /** The name as a query spells it, quoted only where it must be. */
  readonly sql: string;
}

/** An enriched table and the part that each of its columns plays. */
export interface Corpus {
  readonly connection: DuckDBConnection;
  readonly source: Source;
  /** The rows as SQL. */
  readonly table: string;
  /** The query that calls a macro with these further arguments: on the table, or on what a query makes of it. */
  call(macro: string, rest: string, rows?: string): string;
  /** SQL for a list column without what says nothing of the subject: auxiliaries and a transcript's cues. */
  words(column: string): string;
  readonly enriched: ReadonlySet<ColumnName>;
  readonly text: Column;
  readonly ids: readonly Column[];
  readonly by: readonly Column[];
  warn(message: string): void;
}

export interface CorpusOptions extends SourceOptions {
  /** Column names, separated by commas. */
  readonly by?: string;
  readonly text?: string;
}

/** The columns that a report can draw, of which it needs one. */
const CHARTED: readonly ColumnName[] = [
  'nouns',
  'verbs',
  'adjectives',
  'noun_chunks',
  'entities',
  'lemmas',
  'token_lower',
  'token',
  'terms',
  'sentiment',
  'descriptions',
  'actions',
  'personal_data',
];

const WITH_AUXILIARIES = ['verbs', 'token', 'token_lower'];

const STRUCT_LISTS = [
  'entities',
  'terms',
  'annotations',
  'dependencies',
  'descriptions',
  'actions',
  'personal_data',
];

async function readColumns(connection: DuckDBConnection, table: string): Promise<Column[]> {
  const quoted = await sparingQuoter(connection);
  return (await describeColumns(connection, table)).map((column) => ({
    ...column,
    sql: quoted(column.name),
  }));
}

async function anyRow(connection: DuckDBConnection, table: string, condition: string): Promise<boolean> {
  const { found } = await selectNumbers<'found'>(
    connection,
    `SELECT count(*) AS found FROM (FROM ${table} WHERE ${condition} LIMIT 1)`,
  );
  return found > 0;
}

/** So lists of structs come from PostgreSQL. A user's own column may have the same name. */
async function listsAsJson(
  connection: DuckDBConnection,
  table: string,
  columns: readonly Column[],
): Promise<Column[]> {
  const lists: Column[] = [];
  for (const column of columns.filter(
    ({ name, type }) => STRUCT_LISTS.includes(name) && /^(VARCHAR|JSON)$/.test(type),
  ))
    if (!(await anyRow(connection, table, `NOT starts_with(${column.sql}, '[')`))) lists.push(column);
  return lists;
}

function findColumn(columns: readonly Column[], name: string, option: string, advice = ''): Column {
  const found = columns.find((column) => sameName(column.name, name));
  if (found) return found;
  const names = listed(columns.map((column) => column.name));
  throw new EnrichError(
    'usage',
    `${option} cannot use ${JSON.stringify(name)}. Choose from: ${names}.${advice}`,
  );
}

/** The job keeps the text column's own name, so unless that is `text`, it is the one with the most words. */
async function guessText(connection: DuckDBConnection, table: string, strings: Column[]): Promise<Column> {
  const named = strings.find(({ name }) => sameName(name, 'text'));
  if (named) return named;
  const measures = strings.map(
    ({ sql }, i) => `sum(len(string_split(${sql}, ' '))) + sum(length(${sql})) / 100 AS "${i}"`,
  );
  const words = await selectNumbers<string>(
    connection,
    `SELECT ${measures.join()} FROM (FROM ${table} LIMIT 1000)`,
  );
  return strings.reduce((best, column, i) => (words[i] > words[strings.indexOf(best)] ? column : best));
}

/** Finds the table and its columns. Throws an EnrichError that lists what exists if one is missing. */
export async function openCorpus(
  connection: DuckDBConnection,
  options: CorpusOptions,
  warn: Corpus['warn'],
): Promise<Corpus> {
  const source = await findSource(connection, options);
  const { sql: table, name: label, kind } = source;
  const columns = await readColumns(connection, table);
  const unquoted = (type: string): string => type.replaceAll('"', '');
  const enriched = COLUMN_NAMES.filter((name) =>
    columns.some(
      (column) => column.name === name && unquoted(column.type) === unquoted(sqlType(COLUMNS[name].type)),
    ),
  );
  if (!CHARTED.some((name) => enriched.includes(name))) {
    throw new EnrichError(
      'usage',
      `${label} has none of the columns that a report draws (${listed(CHARTED)}).\n` +
        `Enrich it first (enrich --${kind} ${options.file ?? label} --out NAME), then report on that table.`,
    );
  }

  const asJson = await listsAsJson(connection, table, columns);
  for (const { name } of asJson.filter(({ name }) => CHARTED.includes(name as ColumnName)))
    warn(`The column "${name}" is text and not a list of structs, so the report leaves it out.`);
  if (enriched.includes('sentiment') && (await anyRow(connection, table, 'abs(sentiment) > 1'))) {
    warn(
      'The column "sentiment" has values beyond -1 and 1, so it is not from enrich, and the report leaves it out.',
    );
    enriched.splice(enriched.indexOf('sentiment'), 1);
  }

  if (enriched.includes('sentiment') && !(await anyRow(connection, table, 'sentiment IS NOT NULL')))
    enriched.splice(enriched.indexOf('sentiment'), 1);

  const plain = columns.filter(({ type }) => !/\]$|^(STRUCT|MAP|UNION)/.test(type));
  const strings = plain.filter(({ type }) => type === 'VARCHAR');
  if (strings.length === 0)
    throw new EnrichError('usage', `${label} has no text column. Keep it in the table or view.`);
  const likely = strings.filter(
    (column) => !['masked', 'language'].includes(column.name) && !asJson.includes(column),
  );
  const text =
    options.text === undefined
      ? await guessText(connection, table, likely.length > 0 ? likely : strings)
      : findColumn(strings, options.text, '--text');

  const hasCues = await anyRow(connection, table, `len(_enrich_cue_words(${text.sql})) > 0`);

  const { by = '' } = options;
  const byNames = plain.some(({ name }) => sameName(name, by))
    ? [by]
    : by.split(',').map((name) => name.trim());
  const advice = '\nTo carry another column over from the source, run the job with --keep.';
  return {
    connection,
    source,
    table,
    warn,
    // DuckDB's query_table, which the macros use, takes only a name, and none with a quotation mark in it.
    call: (macro, rest, rows) =>
      rows || kind === 'file' || table.includes('""')
        ? `WITH enriched_rows AS (${rows ?? `FROM ${table}`})\nFROM ${macro}('enriched_rows', ${rest})`
        : `FROM ${macro}(${quoteText(table)}, ${rest})`,
    words(column) {
      const spoken =
        hasCues && !STRUCT_LISTS.includes(column) ? `without_cues(${column}, ${text.sql})` : column;
      return WITH_AUXILIARIES.includes(column) ? `without_auxiliaries(${spoken})` : spoken;
    },
    enriched: new Set(enriched),
    text,
    ids: plain.slice(0, Math.min(plain.indexOf(text), 3)),
    by: [...new Set(byNames.filter(Boolean).map((name) => findColumn(plain, name, '--by', advice)))],
  };
}

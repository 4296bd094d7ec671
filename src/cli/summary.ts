import { quoteText } from '../db/quote.js';
import type { JobOptions, Summary } from '../job/options.js';
import { COLUMNS } from '../nlp/columns.js';
import { selectColumns } from '../nlp/selection.js';
import { fileFormatOf } from '../output/names.js';
import { formatCount, formatDuration, plural } from './numbers.js';

const FAILURES_SHOWN = 5;

function shellWord(word: string): string {
  if (/^[\w./:-]+$/.test(word)) return word;
  return /["$`\\!]/.test(word) ? `'${word.replaceAll("'", `'\\''`)}'` : `"${word}"`;
}

function databaseFlag({ db }: JobOptions): string {
  return typeof db === 'string' ? ` --db ${shellWord(db)}` : '';
}

function queryToTry({ output }: Summary, options: JobOptions): string {
  const columns = selectColumns(options.columns, options.terms !== undefined);
  const column = columns.includes('nouns') ? 'nouns' : columns[0];
  const isFile = fileFormatOf(options.out ?? '') !== undefined;
  const from = isFile ? quoteText(output) : output;
  const query =
    typeof COLUMNS[column].type === 'string'
      ? `SELECT ${column} FROM ${from} LIMIT 10`
      : `SELECT term, count(*) AS n FROM ${from}, unnest(${column}) AS t(term) GROUP BY term ORDER BY n DESC LIMIT 10`;
  // A table in an attached database can be queried only where that is attached.
  return options.init && !isFile
    ? query
    : `enrich sql${isFile ? '' : databaseFlag(options)} ${shellWord(query)}`;
}

export function summaryLines(summary: Summary, options: JobOptions): string[] {
  const { output, rows, computed, reused, failed, deleted, words, seconds, rebuilt } = summary;
  const [nComputed, nReused, nFailed, nDeleted] = [computed, reused, failed, deleted].map(formatCount);
  if (summary.dryRun) {
    const tooLong = failed > 0 ? `, ${nFailed} over --max-chars` : '';
    return [
      `Dry run: ${output} would have ${plural(rows, 'row')}: ${nComputed} to compute, ${nReused} to reuse${tooLong}, ${nDeleted} to delete. Nothing was written.`,
      ...(rebuilt ? [`It would be rebuilt because ${rebuilt}.`] : []),
    ];
  }
  return [
    `${output}: ${plural(rows, 'row')} (${nComputed} computed, ${nReused} reused, ${nFailed} failed), ${nDeleted} deleted, ` +
      `${plural(words, 'word')} in ${formatDuration(seconds)}${rebuilt ? `; rebuilt because ${rebuilt}` : ''}`,
    ...(rows === 0 ? [] : [`Try: ${queryToTry(summary, options)}`]),
  ];
}

export function failureLines({ failed, failures, runId }: Summary, options: JobOptions): string[] {
  const recorded = !fileFormatOf(options.out ?? '');
  const shown = failures.slice(0, recorded ? FAILURES_SHOWN : undefined);
  const more = recorded ? ` To list them: enrich runs${databaseFlag(options)} ${shellWord(runId)}` : '';
  return [
    `${plural(failed, 'row')} failed and got NULL columns.${more}`,
    ...shown.map(({ id, reason }) => `  id ${id ?? 'NULL'}: ${reason}`),
  ];
}

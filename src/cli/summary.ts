import { quoteName } from '../db/quote.js';
import type { JobOptions, Summary } from '../job/options.js';
import { fileFormatOf } from '../output/names.js';
import { formatCount, formatDuration, plural } from './numbers.js';
import { commandForFailures, commandToTry } from './suggestion.js';

const FAILURES_SHOWN = 5;

function guessesOf({ guessed: { id, text } }: Summary): string {
  const guesses = [
    id && `the id ${id.map(quoteName).join(', ')}`,
    text !== null && `the text ${quoteName(text)}`,
  ];
  return guesses.filter(Boolean).join(' and ');
}

export function summaryLines(summary: Summary, options: JobOptions): string[] {
  const { output, rows, computed, reused, failed, deleted, words, seconds, rebuilt } = summary;
  const [nComputed, nReused, nFailed, nDeleted] = [computed, reused, failed, deleted].map(formatCount);
  const guesses = guessesOf(summary);
  if (summary.dryRun) {
    const tooLong = failed > 0 ? `, ${nFailed} over --max-chars` : '';
    return [
      `Dry run: ${output} would have ${plural(rows, 'row')}: ${nComputed} to compute, ${nReused} to reuse${tooLong}, ${nDeleted} to delete. Nothing was written.`,
      ...(rebuilt ? [`It would be rebuilt because ${rebuilt}.`] : []),
      ...(guesses ? [`It guesses ${guesses}.`] : []),
    ];
  }
  return [
    `${output}: ${plural(rows, 'row')} (${nComputed} computed, ${nReused} reused, ${nFailed} failed), ${nDeleted} deleted, ` +
      `${plural(words, 'word')} in ${formatDuration(seconds)}${guesses && `; guessed ${guesses}`}${rebuilt ? `; rebuilt because ${rebuilt}` : ''}`,
    ...(summary.withoutModel
      ? [
          `No model knows the language of ${plural(summary.withoutModel, 'row')}, whose columns are NULL. The column "language" names it.`,
        ]
      : []),
    ...(rows === 0 ? [] : [`Try: ${commandToTry(output, options)}`]),
  ];
}

export function failureLines({ failed, failures, runId, output }: Summary, options: JobOptions): string[] {
  const recorded = !fileFormatOf(options.out ?? '');
  const shown = failures.slice(0, recorded ? FAILURES_SHOWN : undefined);
  const more = recorded ? ` To list them: ${commandForFailures(output, runId, options)}` : '';
  return [
    `${plural(failed, 'row')} failed and got NULL columns.${more}`,
    ...shown.map(({ id, reason }) => `  id ${id ?? 'NULL'}: ${reason}`),
  ];
}

import { type Classification, CONFIDENT } from '../learn/classify/tally.js';
import type { Evaluation } from '../learn/score/evaluate.js';
import type { Confusion, Score } from '../learn/score/tally.js';
import { formatCount, plural } from './numbers.js';
import { safeForTerminal } from './terminal.js';

/** Of more labels than this, the commonest are shown, and then the weakest of the others. */
const [COMMONEST_SHOWN, WEAKEST_SHOWN] = [20, 10];

/** The first `textColumns` columns are aligned left and the others right. */
function aligned(rows: readonly (readonly string[])[], textColumns: number): string {
  const cells = rows.map((row) => row.map(safeForTerminal));
  const widths = cells[0].map((_, column) => Math.max(...cells.map((row) => row[column].length)));
  const pad = (cell: string, column: number): string =>
    column < textColumns ? cell.padEnd(widths[column]) : cell.padStart(widths[column]);
  return cells.map((row) => row.map(pad).join('  ')).join('\n');
}

function scoreTable(
  title: string,
  scores: readonly (readonly [string, Score])[],
  counted = 'in gold',
): string {
  const rows = scores.map(([name, { precision, recall, f1, gold }]) => [
    name,
    ...[precision, recall, f1].map((value) => value.toFixed(1)),
    formatCount(gold),
  ]);
  return aligned([[title, 'precision', 'recall', 'F1', counted], ...rows], 1);
}

function confusionTable(title: string, confusions: readonly Confusion[]): string {
  const rows = confusions.map(({ gold, predicted, example, count }) => [
    gold,
    predicted,
    example.slice(0, 40),
    formatCount(count),
  ]);
  return aligned([[title, 'taken for', 'example', 'times'], ...rows], 3);
}

export function evaluationText({ texts, scores, labels, confusions }: Evaluation): string {
  const details = Object.entries(labels).flatMap(([name, byLabel]) => [
    ...(Object.keys(byLabel).length > 0 ? [scoreTable(`${name} by label`, Object.entries(byLabel))] : []),
    ...(confusions[name].length > 0 ? [confusionTable(`gold ${name}`, confusions[name])] : []),
  ]);
  return [scoreTable(plural(texts, 'text'), Object.entries(scores)), ...details].join('\n\n');
}

/** `rows` says which were scored, as in "held-out row". */
export function classificationText(scored: Classification, rows: string): string {
  const { texts, accuracy, baseline, commonestLabel, confidentShare, confidentAccuracy } = scored;
  const shown = (percent: number): string => `${percent.toFixed(1)}%`;
  const headlines = [
    `Accuracy on ${plural(texts, rows)}: ${shown(accuracy)}. Always guessing the commonest label, "${commonestLabel}", gives ${shown(baseline)}.`,
    confidentAccuracy === null
      ? `No prediction scored ${CONFIDENT} or more.`
      : `${shown(confidentShare)} of the predictions scored ${CONFIDENT} or more, and ${shown(confidentAccuracy)} of those were right.`,
  ];
  const byLabel = Object.entries(scored.labels.predicted_label).sort(
    (a, b) => b[1].gold - a[1].gold || (a[0] < b[0] ? -1 : 1),
  );
  const others = byLabel.splice(COMMONEST_SHOWN);
  const weakest = others.toSorted((a, b) => a[1].f1 - b[1].f1).slice(0, WEAKEST_SHOWN);
  const unshown = others.length - weakest.length;
  const table = [
    ...byLabel,
    ...(unshown > 0 ? weakest : others),
    ['(mean of all labels)', scored.scores.predicted_label] as const,
  ];
  const note = `\nThese are the ${COMMONEST_SHOWN} commonest labels and the ${WEAKEST_SHOWN} weakest others. --json has the remaining ${unshown} too.`;
  const confusions = scored.confusions.predicted_label;
  return [
    headlines.map(safeForTerminal).join('\n'),
    scoreTable('label', table, 'rows') + (unshown > 0 ? note : ''),
    ...(confusions.length > 0 ? [confusionTable('label', confusions)] : []),
  ].join('\n\n');
}

import { hasTrees } from '../learn/gold/gold-text.js';
import { readGold } from '../learn/gold/read-gold.js';
import { evaluate, type Evaluation, scoredColumns } from '../learn/score/evaluate.js';
import type { Confusion, Score } from '../learn/score/tally.js';
import { trackedEvaluation } from '../learn/tracking.js';
import { resolvePipeline } from '../pipeline/resolve.js';
import { hasParser } from '../nlp/model/model-file.js';
import { buildPipeline } from '../nlp/pipeline.js';
import { MODEL_HELP, newCommand } from './command.js';
import { formatCount, plural } from './numbers.js';
import { printWarning, safeForTerminal } from './terminal.js';

/** The first `textColumns` columns are aligned left and the others right. */
function aligned(rows: readonly (readonly string[])[], textColumns: number): string {
  const cells = rows.map((row) => row.map(safeForTerminal));
  const widths = cells[0].map((_, column) => Math.max(...cells.map((row) => row[column].length)));
  const pad = (cell: string, column: number): string =>
    column < textColumns ? cell.padEnd(widths[column]) : cell.padStart(widths[column]);
  return cells.map((row) => row.map(pad).join('  ')).join('\n');
}

function scoreTable(title: string, scores: Readonly<Record<string, Score>>): string {
  const rows = Object.entries(scores).map(([name, { precision, recall, f1, gold }]) => [
    name,
    ...[precision, recall, f1].map((value) => value.toFixed(1)),
    formatCount(gold),
  ]);
  return aligned([[title, 'precision', 'recall', 'F1', 'in gold'], ...rows], 1);
}

function confusionTable(name: string, confusions: readonly Confusion[]): string {
  const rows = confusions.map(({ gold, predicted, example, count }) => [
    gold,
    predicted,
    example.slice(0, 40),
    formatCount(count),
  ]);
  return aligned([[`gold ${name}`, 'taken for', 'example', 'times'], ...rows], 3);
}

function asText({ texts, scores, labels, confusions }: Evaluation): string {
  const details = Object.entries(labels).flatMap(([name, byLabel]) => [
    ...(Object.keys(byLabel).length > 0 ? [scoreTable(`${name} by label`, byLabel)] : []),
    ...(confusions[name].length > 0 ? [confusionTable(name, confusions[name])] : []),
  ]);
  return [scoreTable(plural(texts, 'text'), scores), ...details].join('\n\n');
}

export async function main(args: string[]): Promise<number> {
  const command = newCommand('eval', 'Score the pipeline against labelled text.')
    .argument(
      '<gold...>',
      'CoNLL-U files, JSON Lines with entities or a sentiment, or folders of word|TAG text files',
    )
    .option('--model <path>', MODEL_HELP)
    .option('--mlflow <experiment>', 'log the scores to the server at MLFLOW_TRACKING_URI')
    .option('--json', 'print the scores as one JSON object')
    .parse(args, { from: 'user' });
  const { model, mlflow, json } = command.opts<{ model?: string; mlflow?: string; json?: true }>();
  const gold = command.args;

  async function score(): Promise<Evaluation & { model: string }> {
    const spec = await resolvePipeline({ model });
    const texts = readGold(gold, printWarning);
    const parses = hasParser(spec.model.path);
    if (!parses && texts.some(hasTrees))
      printWarning('The model has no parser, so the trees are not scored.');
    const pipeline = buildPipeline({ ...spec, columns: scoredColumns(texts, parses) });
    return {
      model: spec.model.checksum,
      ...evaluate(texts, (text) => pipeline.analyze(text)),
    };
  }

  const evaluation = await (mlflow === undefined
    ? score()
    : trackedEvaluation(mlflow, { gold, model, onWarning: printWarning }, score));
  console.log(json ? JSON.stringify(evaluation) : asText(evaluation));
  return 0;
}

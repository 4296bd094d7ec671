import { basename } from 'node:path';
import { EnrichError } from '../errors.js';
import type { LabelledOptions } from '../job/labelled.js';
import { parametersOf } from '../job/tracking.js';
import { evaluateClassifier } from '../learn/classify/evaluate-classifier.js';
import type { Classification } from '../learn/classify/tally.js';
import { hasTrees } from '../learn/gold/gold-text.js';
import { readGold } from '../learn/gold/read-gold.js';
import { evaluate, type Evaluation, scoredColumns } from '../learn/score/evaluate.js';
import { trackedEvaluation } from '../learn/tracking.js';
import { readModel, statedParts } from '../nlp/model/model-file.js';
import { buildPipeline } from '../nlp/pipeline.js';
import { resolvePipeline } from '../pipeline/resolve.js';
import { MODEL_HELP, newCommand } from './command.js';
import { parseLabelFlags, withLabelFlags } from './label-flags.js';
import { classificationText, evaluationText } from './scores.js';
import { printWarning } from './terminal.js';

interface Flags {
  model?: string;
  mlflow?: string;
  json?: true;
}

type Scored = { model: string } & (Evaluation | Classification);

async function scoreGold(gold: readonly string[], model: string | undefined): Promise<Scored> {
  const spec = await resolvePipeline({ model });
  const texts = readGold(gold, printWarning);
  const parses = statedParts(spec.model.path).includes('parser');
  if (!parses && texts.some(hasTrees)) printWarning('The model has no parser, so the trees are not scored.');
  const pipeline = buildPipeline({ ...spec, columns: scoredColumns(texts, parses) });
  return { model: spec.model.checksum, ...evaluate(texts, (text) => pipeline.analyze(text)) };
}

async function scoreLabels(source: LabelledOptions, model: string | undefined): Promise<Scored> {
  const { path, checksum } = (await resolvePipeline({ model })).model;
  if (!statedParts(path).includes('classifier'))
    throw new EnrichError(
      'usage',
      '--label scores a classifier. Give --model a file made by enrich train --label.',
    );
  const { withLabelledRows } = await import('../job/labelled.js');
  return withLabelledRows({ ...source, onWarning: printWarning }, async (rows) => ({
    model: checksum,
    ...(await evaluateClassifier(rows, readModel(path, checksum), printWarning)),
  }));
}

export async function main(args: string[]): Promise<number> {
  const command = newCommand(
    'eval',
    'Score a classifier against a column of labels, or the pipeline against gold files.',
  )
    .argument(
      '[gold...]',
      'CoNLL-U files, JSON Lines with entities or a sentiment, or folders of word|TAG text files',
    )
    .option('--model <path>', MODEL_HELP)
    .option('--mlflow <experiment>', 'log the scores to the server at MLFLOW_TRACKING_URI')
    .option('--json', 'print the scores as one JSON object');
  const { flags, source } = parseLabelFlags<Flags>(withLabelFlags(command), args);
  const { model, mlflow, json } = flags;
  const gold = command.args;

  const score = (): Promise<Scored> => (source ? scoreLabels(source, model) : scoreGold(gold, model));
  const logged = source
    ? { name: source.label, source: parametersOf(source) }
    : { name: basename(gold[0]), source: { gold } };
  const scored = await (mlflow === undefined
    ? score()
    : trackedEvaluation(mlflow, { ...logged, model, onWarning: printWarning }, score));
  if (json) console.log(JSON.stringify(scored));
  else console.log('accuracy' in scored ? classificationText(scored, 'row') : evaluationText(scored));
  return 0;
}

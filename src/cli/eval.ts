import { basename } from 'node:path';
import { EnrichError } from '../errors.js';
import type { LabelledOptions } from '../job/labelled.js';
import { parametersOf } from '../job/tracking.js';
import { evaluateClassifier } from '../learn/classify/evaluate-classifier.js';
import type { Classification } from '../learn/classify/tally.js';
import { hasTrees } from '../learn/gold/gold-text.js';
import { readGoldIn } from '../learn/gold/read-gold.js';
import { evaluate, type Evaluation, scoredColumns } from '../learn/score/evaluate.js';
import { trackedEvaluation } from '../learn/tracking.js';
import { readModel, statedLanguage, statedParts } from '../nlp/model/model-file.js';
import { buildPipeline } from '../nlp/pipeline.js';
import type { PipelineOptions } from '../pipeline/options.js';
import { resolvePipeline } from '../pipeline/resolve.js';
import { LANGUAGE_CODES, MODEL_HELP, newCommand } from './command.js';
import { parseLabelFlags, withLabelFlags } from './label-flags.js';
import { classificationText, evaluationText } from './scores.js';
import { printWarning } from './terminal.js';

interface Flags {
  model?: string;
  language?: string;
  mlflow?: string;
  json?: true;
}

type Scored = { model: string } & (Evaluation | Classification);

async function scoreGold(gold: readonly string[], choice: PipelineOptions): Promise<Scored> {
  const spec = await resolvePipeline(choice);
  const language = statedLanguage(spec.model.path);
  const texts = readGoldIn(language, gold, printWarning);
  if (!language.wordListSentiment && texts.some(({ sentiment }) => sentiment))
    printWarning(`There is no sentiment in ${language.name}, so it is not scored.`);
  const parses = statedParts(spec.model.path).includes('parser');
  if (!parses && texts.some(hasTrees)) printWarning('The model has no parser, so the trees are not scored.');
  const pipeline = buildPipeline({ ...spec, columns: scoredColumns(texts, parses) });
  return { model: spec.model.checksum, ...evaluate(texts, (text) => pipeline.analyze(text), language) };
}

async function scoreLabels(source: LabelledOptions, choice: PipelineOptions): Promise<Scored> {
  const { model, language } = await resolvePipeline(choice);
  const { path, checksum } = model;
  if (!statedParts(path).includes('classifier'))
    throw new EnrichError(
      'usage',
      '--label scores a classifier. Give --model a file made by enrich train --label.',
    );
  const { withLabelledRows } = await import('../job/labelled.js');
  return withLabelledRows({ ...source, language, onWarning: printWarning }, async (rows) => ({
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
    .option('--language <code>', `the texts' language: ${LANGUAGE_CODES} (default: en, or that of --model)`)
    .option('--mlflow <experiment>', 'log the scores to the server at MLFLOW_TRACKING_URI')
    .option('--json', 'print the scores as one JSON object');
  const { flags, source } = parseLabelFlags<Flags>(withLabelFlags(command), args);
  const { model, language, mlflow, json } = flags;
  const gold = command.args;

  const score = (): Promise<Scored> =>
    source ? scoreLabels(source, { model, language }) : scoreGold(gold, { model, language });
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

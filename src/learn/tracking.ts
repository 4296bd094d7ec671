import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { type Metric, metricsOf } from '../mlflow/batches.js';
import { tracked } from '../mlflow/track.js';
import { PIPELINE_VERSION } from '../nlp/spec.js';
import type { Evaluation } from './score/evaluate.js';
import { train, type TrainOptions, type TrainSummary } from './train/train.js';

/** How many points the curve of the loss has. */
const LOSS_POINTS = 100;

/** Logs a training, and uploads its model under the name of its file. */
export async function trackedTraining(
  experiment: string,
  options: TrainOptions,
): Promise<TrainSummary & { mlflowRunId: string | null; modelUri: string | null }> {
  const name = basename(options.out);
  const curve: Metric[] = [];
  const onProgress: TrainOptions['onProgress'] = (progress) => {
    const { tokens, totalTokens, loss } = progress;
    if (tokens * LOSS_POINTS >= (curve.length + 1) * totalTokens)
      curve.push({ key: 'loss', value: loss, step: tokens });
    options.onProgress?.(progress);
  };
  const summary = await tracked(
    {
      experiment,
      runName: `train ${name}`,
      parameters: {
        command: 'train',
        gold: options.gold,
        out: options.out,
        seed: options.seed,
        pipeline_version: PIPELINE_VERSION,
      },
      outcomeOf: ({ model, epochs, trained, labels, texts, tokens, seconds }: TrainSummary) => ({
        parameters: { model_version: model, epochs, trained, labels },
        metrics: [...curve, ...metricsOf({ texts, tokens, seconds })],
        artifact: { name, bytes: readFileSync(options.out) },
      }),
      onWarning: (message) => options.onWarning?.(message),
    },
    () => train({ ...options, onProgress }),
  );
  return { ...summary, modelUri: summary.mlflowRunId && `runs:/${summary.mlflowRunId}/${name}` };
}

/** Logs `pos.f1`, `pos.precision` and so on for each column, and `pos.NOUN.f1` for each label. */
export function trackedEvaluation<Result extends Evaluation & { model: string }>(
  experiment: string,
  options: { gold: readonly string[]; model?: string; onWarning(message: string): void },
  evaluate: () => Promise<Result>,
): Promise<Result & { mlflowRunId: string | null }> {
  const { gold, model, onWarning } = options;
  const outcomeOf = ({
    texts,
    scores,
    labels,
    model,
  }: Result): { metrics: Metric[]; parameters: Record<string, string> } => ({
    parameters: { model_version: model },
    metrics: [
      { key: 'texts', value: texts },
      ...Object.entries(scores).flatMap(([name, score]) => metricsOf(score, `${name}.`)),
      ...Object.entries(labels).flatMap(([name, byLabel]) =>
        Object.entries(byLabel).map(([label, { f1 }]) => ({ key: `${name}.${label}.f1`, value: f1 })),
      ),
    ],
  });
  const parameters = { command: 'eval', gold, model, pipeline_version: PIPELINE_VERSION };
  return tracked(
    { experiment, runName: `eval ${basename(gold[0])}`, parameters, outcomeOf, onWarning },
    evaluate,
  );
}

import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { type Metric, metricsOf } from '../mlflow/batches.js';
import type { Artifact } from '../mlflow/model-folder.js';
import { tracked } from '../mlflow/track.js';
import { PIPELINE_VERSION } from '../nlp/spec.js';
import type { Evaluation } from './score/evaluate.js';
import type { TrainingRun } from './training-run.js';

/** How many points the curve of the loss has. */
const LOSS_POINTS = 100;

/** What is read: gold files, or the options that name a source, without their secrets. */
export type Source = Readonly<Record<string, string | readonly string[]>>;

export interface Trained {
  readonly model: string;
  readonly epochs: number;
  readonly trained: readonly string[];
  readonly labels: readonly string[];
  readonly texts: number;
  readonly tokens: number;
  readonly seconds: number;
  readonly heldOut?: Evaluation;
}

function scoresOf({ scores, labels }: Evaluation): Metric[] {
  return [
    ...Object.entries(scores).flatMap(([name, score]) => metricsOf(score, `${name}.`)),
    ...Object.entries(labels).flatMap(([name, byLabel]) =>
      Object.entries(byLabel).map(([label, { f1 }]) => ({ key: `${name}.${label}.f1`, value: f1 })),
    ),
  ];
}

/** Logs a training, and uploads its model under the name of its file, with what `moreArtifacts` makes of it. */
export async function trackedTraining<Summary extends Trained>(
  experiment: string,
  source: Source,
  run: TrainingRun,
  train: (run: TrainingRun) => Promise<Summary>,
  moreArtifacts: (runId: string, model: Uint8Array) => Artifact[] = () => [],
): Promise<Summary & { mlflowRunId: string | null; modelUri: string | null }> {
  const name = basename(run.out);
  const curve: Metric[] = [];
  const onProgress: TrainingRun['onProgress'] = (work) => {
    if (work.done * LOSS_POINTS >= (curve.length + 1) * work.total)
      curve.push({ key: 'loss', value: work.loss, step: work.done });
    run.onProgress?.(work);
  };
  const artifactsOf = (bytes: Uint8Array) => (runId: string) => [
    { name, bytes },
    ...moreArtifacts(runId, bytes),
  ];
  const summary = await tracked(
    {
      experiment,
      runName: `train ${name}`,
      parameters: {
        command: 'train',
        ...source,
        out: run.out,
        seed: run.seed,
        pipeline_version: PIPELINE_VERSION,
      },
      outcomeOf: ({ model, epochs, trained, labels, texts, tokens, seconds, heldOut }: Summary) => ({
        parameters: { model_version: model, epochs, trained, labels },
        metrics: [
          ...curve,
          ...metricsOf({ ...heldOut, texts, tokens, seconds }),
          ...(heldOut ? scoresOf(heldOut) : []),
        ],
        artifactsOf: artifactsOf(readFileSync(run.out)),
      }),
      onWarning: (message) => run.onWarning?.(message),
    },
    () => train({ ...run, onProgress }),
  );
  return { ...summary, modelUri: summary.mlflowRunId && `runs:/${summary.mlflowRunId}/${name}` };
}

/** Logs `pos.f1`, `pos.precision` and so on for each column, and `pos.NOUN.f1` for each label. */
export function trackedEvaluation<Result extends Evaluation & { model: string }>(
  experiment: string,
  options: { name: string; source: Source; model?: string; onWarning(message: string): void },
  evaluate: () => Promise<Result>,
): Promise<Result & { mlflowRunId: string | null }> {
  const { name, source, model, onWarning } = options;
  const outcomeOf = (result: Result): { metrics: Metric[]; parameters: Record<string, string> } => ({
    parameters: { model_version: result.model },
    metrics: [...metricsOf(result), ...scoresOf(result)],
  });
  const parameters = { command: 'eval', ...source, model, pipeline_version: PIPELINE_VERSION };
  return tracked({ experiment, runName: `eval ${name}`, parameters, outcomeOf, onWarning }, evaluate);
}

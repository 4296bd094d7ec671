import { basename } from 'node:path';
import { EnrichError } from '../errors.js';
import { causeOf } from '../mlflow/http.js';
import { modelFolder } from '../mlflow/model-folder.js';
import { Registration } from '../mlflow/registry.js';
import { type Source, trackedTraining, type Trained } from './tracking.js';
import type { TrainingRun } from './training-run.js';

interface Registered<Summary> {
  readonly summary: Summary & { experiment: string; registeredModelUri: string | null };
  /** Not thrown, since the model and its scores stand without the registry. */
  readonly failure?: EnrichError;
}

/** Logs a training, and makes its model the next version of the registered model `name`. */
export async function registeredTraining<Summary extends Trained>(
  { name, experiment }: { name: string; experiment: string },
  source: Source,
  run: TrainingRun,
  train: (run: TrainingRun) => Promise<Summary>,
): Promise<Registered<Summary>> {
  const registration = new Registration(name);
  // The model's file lies beside the folder, under its own name.
  const path = basename(run.out).toLowerCase() === 'model' ? 'mlflow-model' : 'model';
  const trained = await trackedTraining(experiment, source, run, train, (runId, model) =>
    modelFolder(runId, path, model),
  );
  const summary = { ...trained, experiment, registeredModelUri: null };
  const failed = (cause: string): Registered<Summary> => {
    const kept = `The model is kept in ${run.out}, but was not registered as ${JSON.stringify(name)}`;
    const failure = run.signal?.aborted
      ? new EnrichError('interrupted', `${kept}: the command was interrupted.`)
      : new EnrichError('failed', `${kept}${cause}. Check the server, and run the command again.`);
    return { summary, failure };
  };
  if (trained.mlflowRunId === null) return failed(', since its run was not logged in full');
  return registration.add({ runId: trained.mlflowRunId, path }, run.signal).then(
    (registeredModelUri) => ({ summary: { ...summary, registeredModelUri } }),
    (error: unknown) => failed(` at ${registration.registry.place}: ${causeOf(error)}`),
  );
}

import { redactor, withoutLiterals } from '../db/secrets.js';
import { metricsOf } from '../mlflow/batches.js';
import { tracked } from '../mlflow/track.js';
import { identityOf } from '../nlp/spec.js';
import type { JobOptions, Summary } from './options.js';
import type { Job } from './context.js';

/** The options that are plain values, without what may be a secret. */
export function parametersOf(options: JobOptions): Record<string, string> {
  const hideSecrets = redactor([]);
  const plain = Object.entries(options).filter(
    ([name, value]) =>
      name !== 'mlflow' &&
      name !== 'runId' &&
      [value].flat().every((item) => /^(?:string|number|boolean)$/.test(typeof item)),
  );
  const shown = (name: string, value: string): string =>
    name === 'query' || name === 'where' ? withoutLiterals(value) : hideSecrets(value);
  return Object.fromEntries(plain.map(([name, value]) => [name, shown(name, String(value))]));
}

/** Runs a job as a run in MLflow. */
export function trackedJob(
  experiment: string,
  { id, options, spec }: Pick<Job, 'id' | 'options' | 'spec'>,
  onWarning: (message: string) => void,
  work: () => Promise<Summary>,
): Promise<Summary> {
  const { version, model, columns, pos } = identityOf(spec);
  const given = parametersOf(options);
  return tracked(
    {
      experiment,
      runName: options.job ?? given.out,
      parameters: {
        ...given,
        command: 'run',
        run_id: id,
        columns,
        language: spec.language,
        pos,
        markup: spec.markup,
        mask: spec.mask.join(),
        model_version: model,
        pipeline_version: version,
      },
      outcomeOf: (summary: Summary) => ({ metrics: metricsOf(summary) }),
      onWarning,
    },
    work,
  );
}

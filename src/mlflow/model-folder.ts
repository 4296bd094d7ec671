// The folder that MLflow takes for a model. The Python package writes and loads the same one.
import { randomUUID } from 'node:crypto';

export const MODEL_IN_FOLDER = 'data/enrich.model';

export interface Artifact {
  readonly name: string;
  readonly bytes: Uint8Array;
}

const json = (value: object): Buffer => Buffer.from(`${JSON.stringify(value, null, 2)}\n`);

/** The files of a model at `folder` among a run's artifacts. MLmodel is YAML, of which JSON is a part. */
export function modelFolder(runId: string, folder: string, model: Uint8Array): Artifact[] {
  const description = {
    artifact_path: folder,
    flavors: { python_function: { loader_module: 'enrich_nlp.pyfunc', data: 'data' } },
    model_size_bytes: model.length,
    model_uuid: randomUUID().replaceAll('-', ''),
    run_id: runId,
    utc_time_created: new Date().toISOString().replace('T', ' ').replace('Z', '000'),
  };
  return [
    { name: `${folder}/${MODEL_IN_FOLDER}`, bytes: model },
    { name: `${folder}/data/pipeline.json`, bytes: json({ format: 1, options: {} }) },
    { name: `${folder}/MLmodel`, bytes: json(description) },
  ];
}

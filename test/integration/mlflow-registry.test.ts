import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { entityLine, write } from '../learn/corpus.js';
import { jsonLines, tickets } from '../learn/tickets.js';
import { enrich, scratchFolder } from '../support/command.js';
import { query } from '../support/database.js';
import { mlflowServer } from '../support/mlflow.js';
import { serve } from '../support/server.js';

const { home, env, api, python } = mlflowServer();
const TEXT = 'She takes aspirin.';

const run = (args: string[], more = {}, cwd = home) => enrich(args, { cwd, env: { ...env, ...more } });

/** Trains a model that gives aspirin the label, so that its output tells which model was loaded. */
function train(label: string, flags: string[], more = {}) {
  write(
    home,
    'gold.jsonl',
    [`She takes [aspirin](${label}).`, 'He takes a walk.'].map(entityLine).join('\n'),
  );
  return run(['train', 'gold.jsonl', '--out', `${label}.model`, '--quiet', ...flags], more);
}

/** The label that the model gives, or else its error. */
function labelBy(model: string, more = {}) {
  const { status, stdout, stderr } = enrich(['pipe', '--columns', 'entities', '--model', model], {
    env: { ...env, ...more },
    input: JSON.stringify({ text: TEXT }),
  });
  return status === 0 ? JSON.parse(stdout).entities[0].label : `${status} ${stderr}`;
}

const setAlias = (version: string) =>
  api('POST', 'registered-models/alias', { name: 'drugs', alias: 'champion', version });

let first, second;

beforeAll(async () => {
  first = train('ONE', ['--register', 'drugs']);
  second = train('TWO', ['--register', 'drugs', '--mlflow', 'pharmacy', '--json']);
  await setAlias('1');
});

test("--register adds versions that MLflow's own client reads as models", () => {
  expect(first).toMatchObject({ status: 0, stderr: '' });
  expect(first.stdout).toContain(
    '\nRegistered as models:/drugs/1, with its run in the experiment "drugs".\n',
  );
  const summary = JSON.parse(second.stdout);
  expect(summary).toMatchObject({ registeredModelUri: 'models:/drugs/2', experiment: 'pharmacy' });
  const read = python(`
import json, mlflow
client = mlflow.MlflowClient()
model = mlflow.models.Model.load("models:/drugs/2")
runs = [client.get_run(client.get_model_version("drugs", version).run_id).info for version in "12"]
print(json.dumps({
    "folder": mlflow.artifacts.download_artifacts("models:/drugs/1", dst_path="downloaded"),
    "flavors": model.flavors, "run": model.run_id,
    "experiments": [client.get_experiment(run.experiment_id).name for run in runs],
}))`);
  expect(read).toMatchObject({
    flavors: { python_function: { loader_module: 'enrich_nlp.pyfunc', data: 'data' } },
    run: summary.mlflowRunId,
    experiments: ['drugs', 'pharmacy'],
  });
  const file = (path) => readFileSync(join(read.folder, path));
  expect(file('data/enrich.model').equals(readFileSync(join(home, 'ONE.model')))).toBe(true);
  expect(JSON.parse(file('data/pipeline.json'))).toEqual({ format: 1, options: {} });
  expect(labelBy(summary.modelUri)).toBe('TWO');
});

test('a version is named by its number, as the latest, or by its stage', async () => {
  await api('POST', 'model-versions/transition-stage', { name: 'drugs', version: '1', stage: 'Production' });
  const suffixes = ['1', '2', 'latest', 'production'];
  expect(suffixes.map((suffix) => labelBy(`models:/drugs/${suffix}`))).toEqual(['ONE', 'TWO', 'TWO', 'ONE']);
});

test('a job computes its rows again when the alias has moved, and only then', async () => {
  const cwd = scratchFolder();
  const db = join(cwd, 'notes.duckdb');
  await query(db, `CREATE TABLE notes AS SELECT 1 AS id, '${TEXT}' AS text`);
  const job = { db: 'notes.duckdb', table: 'notes', out: 'notes_nlp', model: 'models:/drugs@champion' };
  writeFileSync(join(cwd, 'enrich.json'), JSON.stringify({ jobs: { nightly: job } }));
  const nightly = async () => {
    const { computed } = JSON.parse(
      run(['--config', join(cwd, 'enrich.json'), '--job', 'nightly', '--json']).stdout,
    );
    return [computed, (await query(db, 'SELECT entities[1].label AS label FROM notes_nlp'))[0].label];
  };
  await setAlias('1');
  expect(await nightly()).toEqual([1, 'ONE']);
  expect(await nightly()).toEqual([0, 'ONE']);
  await setAlias('2');
  expect(await nightly()).toEqual([1, 'TWO']);
});

test('serve and sql load a registered model', async () => {
  const server = await serve([], { env, config: { pipelines: { drugs: { model: 'models:/drugs/2' } } } });
  const { body } = await server.analyze({ texts: [TEXT], pipeline: 'drugs' });
  expect(body.results[0].entities[0].label).toBe('TWO');
  const sql = run(
    ['sql', `SELECT nlp('${TEXT}').entities`, '--model', 'models:/drugs/1'],
    {},
    scratchFolder(),
  );
  expect(sql.stdout).toContain('ONE');
});

test('a model that was deleted and made again is not taken from the cache, whatever its name', async () => {
  const name = 'my drugs & co+1 é%20@eu #1?';
  const register = (label) =>
    JSON.parse(train(label, ['--register', name, '--json']).stdout).registeredModelUri;
  expect(register('OLD')).toBe(`models:/${name}/1`);
  expect(labelBy(`models:/${name}/1`)).toBe('OLD');
  await api('DELETE', 'registered-models/delete', { name });
  expect(labelBy(`models:/${name}/1`)).toContain('has no model');
  expect(register('NEW')).toBe(`models:/${name}/1`);
  expect(labelBy(`models:/${name}/1`)).toBe('NEW');
  await api('POST', 'registered-models/alias', { name, alias: 'best', version: '1' });
  expect(labelBy(`models:/${name}@best`)).toBe('NEW');
});

test('a classifier is registered, also from a file called model, and eval scores it', () => {
  const cwd = scratchFolder();
  write(cwd, 'rows.jsonl', jsonLines(tickets(90, { wrong: 0 })));
  const source = ['--file', 'rows.jsonl', '--text', 'body', '--label', 'category', '--json'];
  const json = (...args) => JSON.parse(run([...args, ...source], {}, cwd).stdout);
  const { model, registeredModelUri } = json(
    'train',
    '--out',
    'model',
    '--epochs',
    '3',
    '--register',
    'tickets',
  );
  expect(registeredModelUri).toBe('models:/tickets/1');
  expect(json('eval', '--model', registeredModelUri).model).toBe(model);
});

test.each([
  ['models:/drogs/1', /^1 .* has no model "drogs"\. Check the name/],
  ['models:/drogs@champion', /^1 .* has no model "drogs"/],
  ['models:/drugs/9', /^1 .* has no version 9\. Its latest is models:\/drugs\/2\./],
  ['models:/drugs@best', /^1 .* has no alias "best"\. .* Its aliases: champion\./],
  ['models:/drugs/Staging', /^1 .* has no version in the stage Staging\./],
  ['models:/m-0000', /^1 .*status 404.* Check the server and the model's id\./],
])('%s is refused with what there is instead', (uri, message) => {
  expect(labelBy(uri)).toMatch(message);
});

describe.each(['served', 'stored'])("versions made by MLflow's client, with artifacts %s", (name) => {
  let made;
  beforeAll(() => {
    made = python(
      `
import json, os, shutil, sys, mlflow
name = sys.argv[1]
# The server gives no access of its own to an experiment with its own location.
location = os.path.abspath("store") if name == "stored" else None
mlflow.set_experiment(experiment_id=mlflow.create_experiment(name, location))
client = mlflow.MlflowClient()

class Flavor:
    @staticmethod
    def save_model(path, mlflow_model, file):
        os.makedirs(f"{path}/data")
        shutil.copy("ONE.model", f"{path}/data/{file}")
        mlflow_model.add_flavor("python_function", loader_module="enrich_nlp.pyfunc", data="data")
        mlflow_model.save(f"{path}/MLmodel")
        open(f"{path}/requirements.txt", "w").close()

def log(called, file):
    return mlflow.models.Model.log(None, Flavor, name=called, registered_model_name=name, file=file)

with mlflow.start_run() as run:
    id = run.info.run_id
    logged = log("logged", "enrich.model")
    log("foreign", "model.pkl")
    mlflow.log_artifact("TWO.model")
    mlflow.log_text("Not a model.", "notes.txt")
    for source in [f"runs:/{id}/TWO.model", mlflow.get_artifact_uri("TWO.model"), f"runs:/{id}/logged", f"runs:/{id}/notes.txt"]:
        client.create_model_version(name, source, id)
    client.copy_model_version(f"models:/{name}/1", f"{name}-copy")
    pending = mlflow.initialize_logged_model("pending")
print(json.dumps({"logged": logged.model_uri, "pending": pending.model_uri}))`,
      name,
    );
  });

  test('a logged model is loaded by its id, its version, its run and a copy', () => {
    const uris = [made.logged, `models:/${name}/1`, `models:/${name}/5`, `models:/${name}-copy/1`];
    expect(uris.map((uri) => labelBy(uri))).toEqual(['ONE', 'ONE', 'ONE', 'ONE']);
  });

  test('a version may be the model file itself', () => {
    expect([labelBy(`models:/${name}/3`), labelBy(`models:/${name}/4`)]).toEqual(['TWO', 'TWO']);
  });

  test('what is not an enrich model, or not ready, is refused', () => {
    expect(labelBy(`models:/${name}/2`)).toContain(
      'is not an enrich model: it has no file data/enrich.model',
    );
    expect(labelBy(`models:/${name}/latest`)).toContain('(version 6) is not an enrich model, or is damaged');
    expect(labelBy(made.pending)).toContain('is not ready: its status is LOGGED_MODEL_PENDING');
  });
});

describe('with a second server, which has workspaces', () => {
  const other = mlflowServer('--enable-workspaces');

  test('each workspace has its own runs, artifacts and registry', async () => {
    const within = (MLFLOW_WORKSPACE) => ({ ...other.env, MLFLOW_WORKSPACE });
    for (const name of ['team-a', 'team-b']) await other.api('POST', '3.0/mlflow/workspaces', { name });
    const { modelUri } = JSON.parse(train('A', ['--register', 'drugs', '--json'], within('team-a')).stdout);
    train('B', ['--register', 'drugs'], within('team-b'));
    expect(readdirSync(join(other.home, 'mlartifacts/workspaces')).sort()).toEqual(['team-a', 'team-b']);
    expect(labelBy('models:/drugs/1', within('team-a'))).toBe('A');
    expect(labelBy('models:/drugs/1', within('team-b'))).toBe('B');
    expect(labelBy('models:/drugs/1', other.env)).toContain('has no model "drugs"');
    expect(labelBy('models:/drugs/1', within('team-c'))).toMatch(/Workspace 'team-c' not found/);
    expect(labelBy(modelUri, within('team-a'))).toBe('A');
    expect(labelBy(modelUri, within('team-b'))).toContain('(workspace team-b): status 404');
  });

  test('MLFLOW_REGISTRY_URI takes the versions, and the tracking server the files', () => {
    const apart = { MLFLOW_REGISTRY_URI: other.env.MLFLOW_TRACKING_URI };
    expect(train('APART', ['--register', 'apart'], apart)).toMatchObject({ status: 0, stderr: '' });
    expect(labelBy('models:/apart/1', apart)).toBe('APART');
    expect(labelBy('models:/apart/1')).toContain('has no model "apart"');
    const folder = python(
      'import json, sys, mlflow; mlflow.set_registry_uri(sys.argv[1]); print(json.dumps(mlflow.artifacts.download_artifacts("models:/apart/1", dst_path="apart")))',
      apart.MLFLOW_REGISTRY_URI,
    );
    expect(existsSync(join(folder, 'data/enrich.model'))).toBe(true);
  });

  test('a registry alone is enough to load a model', () => {
    const alone = { MLFLOW_TRACKING_URI: undefined, MLFLOW_REGISTRY_URI: env.MLFLOW_TRACKING_URI };
    expect(labelBy('models:/drugs/1', { ...alone, ENRICH_CACHE: scratchFolder() })).toBe('ONE');
  });
});

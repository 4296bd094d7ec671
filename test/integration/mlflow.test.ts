import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { entityLine, TREEBANK, write } from '../learn/corpus.js';
import { jsonLines, tickets } from '../learn/tickets.js';
import { enrich, scratchFolder } from '../support/command.js';
import { query } from '../support/database.js';
import { mlflowServer } from '../support/mlflow.js';

const { home, env, python } = mlflowServer();

/** An experiment's runs, oldest first, as MLflow's own client reads them. */
function runsOf(experiment: string) {
  const script = `
import json, sys, mlflow
client = mlflow.MlflowClient()
runs = client.search_runs([client.get_experiment_by_name(sys.argv[1]).experiment_id], order_by=["start_time"])
print(json.dumps([{
    "id": run.info.run_id, "status": run.info.status, "params": run.data.params, "metrics": run.data.metrics,
    "artifacts": {file.path: file.file_size for file in client.list_artifacts(run.info.run_id)},
    "losses": len(client.get_metric_history(run.info.run_id, "loss")),
} for run in runs]))`;
  return python(script, experiment);
}

async function folderWithNotes() {
  const cwd = scratchFolder();
  await query(
    join(cwd, 'notes.duckdb'),
    `CREATE TABLE notes AS FROM (VALUES (1, 'She takes aspirin.'), (2, 'Dogs bark.')) AS t(id, text)`,
  );
  return cwd;
}

test('jobs are logged with their options, counts and status, and without secrets', async () => {
  const cwd = await folderWithNotes();
  const experiment = 'night jobs/é';
  const job = (...args: string[]) =>
    enrich([...args, '--out', 'notes_nlp', '--mlflow', experiment, '--json', '--quiet'], { cwd, env });
  const long = `SELECT * FROM notes WHERE text <> 'hunter2'${' AND true'.repeat(800)}`;
  const first = job('--query', long);
  expect([first.status, first.stderr]).toEqual([0, '']);
  expect(job('--table', 'notes', '--dry-run').status).toBe(0);
  expect(job('--table', 'missing').status).not.toBe(0);

  const [done, failed, ...others] = runsOf(experiment);
  const summary = JSON.parse(first.stdout);
  expect(done).toMatchObject({
    id: summary.mlflowRunId,
    status: 'FINISHED',
    params: {
      out: 'notes_nlp',
      run_id: summary.runId,
      model_version: expect.stringMatching(/^[\da-f]{64}$/),
    },
    metrics: { rows: 2, computed: 2, reused: 0, failed: 0, deleted: 0, words: 5 },
  });
  expect(done.params.query).toHaveLength(6000);
  expect(JSON.stringify(done)).not.toContain('hunter2');
  expect(failed).toMatchObject({ status: 'FAILED', params: { table: 'missing' } });
  expect(others).toEqual([]);
});

test('scores are logged, with more labels than a batch holds and names that MLflow refuses', () => {
  const folder = scratchFolder();
  const manyLabels = Array.from({ length: 1100 }, (_, i) => entityLine(`A [thing](L${i}).`)).join('\n');
  const gold = [
    write(folder, 'a.conllu', TREEBANK.replace('PRP', 'PRP$$')),
    write(folder, 'b.jsonl', manyLabels),
  ];
  const { stdout, stderr } = enrich(['eval', ...gold, '--mlflow', 'scores', '--json'], { env });
  expect(stderr).toBe('');
  const [run] = runsOf('scores');
  expect(run.status).toBe('FINISHED');
  expect(run.metrics).toMatchObject({
    'tag.f1': JSON.parse(stdout).scores.tag.f1,
    'tag.PRP_24.f1': 0,
    'entity_spans.L1099.f1': 0,
    'pos.f1': 100,
  });
});

test('a trained model is uploaded, and runs:/ loads it, verified and cached', async () => {
  const cwd = await folderWithNotes();
  write(cwd, 'drugs.jsonl', ['She takes [aspirin](DRUG).', 'He takes a walk.'].map(entityLine).join('\n'));
  const training = enrich(
    ['train', 'drugs.jsonl', '--out', 'my drugs.model', '--mlflow', 'models', '--json', '--quiet'],
    { cwd, env },
  );
  expect(training.stderr).toBe('');
  const { modelUri, model } = JSON.parse(training.stdout);
  const bytes = readFileSync(join(cwd, 'my drugs.model'));
  const [run] = runsOf('models');
  expect(run).toMatchObject({
    status: 'FINISHED',
    params: { model_version: model, labels: 'DRUG' },
    artifacts: { 'my drugs.model': bytes.length },
  });
  expect(run.losses).toBeGreaterThan(10);
  expect(modelUri).toBe(`runs:/${run.id}/my drugs.model`);

  expect(enrich(['--table', 'notes', '--out', 'notes_nlp', '--model', modelUri], { cwd, env }).status).toBe(
    0,
  );
  expect(
    await query(join(cwd, 'notes.duckdb'), 'SELECT entities[1].label AS label FROM notes_nlp WHERE id = 1'),
  ).toEqual([{ label: 'DRUG' }]);

  const cache = join(env.ENRICH_CACHE, 'models');
  const cached = join(cache, readdirSync(cache)[0]);
  const piped = (uri: string) =>
    enrich(['pipe', '--model', uri], { env, input: '{"text": "She takes aspirin."}' });
  writeFileSync(cached, bytes.subarray(0, 1e6));
  expect(piped(modelUri).stdout).toContain('"DRUG"');
  expect(readFileSync(cached).equals(bytes)).toBe(true);

  const [stored] = readdirSync(home, { recursive: true, encoding: 'utf8' }).filter((path) =>
    path.endsWith('my drugs.model'),
  );
  writeFileSync(join(home, stored), bytes.subarray(0, 1e6));
  expect(
    enrich(['sql', "SELECT nlp('She takes aspirin.').entities", '--model', modelUri], { cwd, env }).stdout,
  ).toContain('DRUG');
  rmSync(cached);
  expect(piped(modelUri)).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('is not an enrich model, or is damaged'),
  });
  expect(piped(`runs:/${run.id}/other.model`)).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('Cannot fetch runs:/'),
  });
  expect(piped('runs:/0000/a.model').stderr).toContain('status 404');
  expect(readdirSync(cache)).toEqual([]);
});

test("a classifier's training and scoring are logged without a text", () => {
  const cwd = scratchFolder();
  write(cwd, 'rows.jsonl', jsonLines(tickets(90, { wrong: 0.2 })));
  const flags = [
    '--file',
    'rows.jsonl',
    '--text',
    'body',
    '--label',
    'category',
    '--where',
    "body <> 'hunter2'",
    '--json',
  ];
  const logged = (experiment, ...args) =>
    JSON.parse(enrich([...args, ...flags, '--mlflow', experiment], { cwd, env }).stdout);
  const { heldOut, modelUri } = logged('classifiers', 'train', '--out', 'my.model', '--epochs', '10');
  const { accuracy } = logged('classified', 'eval', '--model', modelUri);
  const runs = [...runsOf('classifiers'), ...runsOf('classified')];
  expect(runs).toMatchObject([
    {
      params: { label: 'category', labels: 'account,billing,delivery' },
      metrics: { accuracy: heldOut.accuracy },
    },
    {
      params: { label: 'category' },
      metrics: { accuracy, 'predicted_label.billing.f1': expect.any(Number) },
    },
  ]);
  expect(JSON.stringify(runs)).not.toMatch(/hunter2|Ref 1-/);
});

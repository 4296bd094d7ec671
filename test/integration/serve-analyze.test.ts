import { execFileSync } from 'node:child_process';
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import fc from 'fast-check';
import { afterAll, expect, test } from 'vitest';
import { COLUMN_NAMES, DEFAULT_COLUMNS } from '../../src/nlp/columns.js';
import { jsonLines, tickets } from '../learn/tickets.js';
import { awkwardText } from '../nlp/awkward-text.js';
import { enrich, ROOT, scratchFolder } from '../support/command.js';
import { query } from '../support/database.js';
import { serve } from '../support/server.js';

const server = await serve([], { until: afterAll });
const TEXT = 'Maria Okafor paid $20 for two dogs in Oslo. 😀 She loved them!';
const pick = (row, names) => Object.fromEntries(names.map((name) => [name, row[name]]));

function python(script, ...args) {
  const env = { ...process.env, MLFLOW_DISABLE_TELEMETRY: 'true', DO_NOT_TRACK: '1', NO_PROXY: '127.0.0.1' };
  const options = { env, cwd: scratchFolder(), encoding: 'utf8' };
  return JSON.parse(execFileSync(join(ROOT, '.venv/bin/python'), ['-c', script, ...args], options));
}

test('requests of every size and any columns get the values of the table job', async () => {
  const cwd = scratchFolder();
  const awkward = fc.sample(awkwardText, { seed: 1, numRuns: 60 });
  const texts = [TEXT, null, '', `\ufeff${TEXT}`, ...awkward, `${TEXT} `.repeat(2500), TEXT.toUpperCase()];
  const lines = texts.map((text, id) => JSON.stringify({ id, text: text?.toWellFormed() ?? null }));
  writeFileSync(join(cwd, 'texts.jsonl'), lines.join('\n'));
  writeFileSync(join(cwd, 'terms.csv'), 'term,label\ndogs,ANIMAL\n');
  const config = {
    pipelines: { pets: { terms: 'terms.csv', pos: 'NOUN' } },
    jobs: { all: { pipeline: 'pets', columns: 'all', file: 'texts.jsonl', out: 'nlp', db: 'a.duckdb' } },
  };
  const { analyze } = await serve([], { cwd, config });
  expect(enrich(['--config', 'enrich.json', '--job', 'all'], { cwd }).status).toBe(0);
  const stored = await query(join(cwd, 'a.duckdb'), 'SELECT to_json(nlp) AS row FROM nlp');
  const rows = stored.map(({ row }) => JSON.parse(row));
  expect(rows[0].terms).toHaveLength(1);
  rmSync(join(cwd, 'terms.csv'));

  for (const [columns, names] of [
    [undefined, [...DEFAULT_COLUMNS, 'terms']],
    [['all'], COLUMN_NAMES],
    [
      ['entities', 'NOUNS'],
      ['nouns', 'entities'],
    ],
    ['sentiment,masked', ['sentiment', 'masked']],
  ]) {
    const results = async (texts) => (await analyze({ texts, columns, pipeline: 'pets' })).body.results;
    const expected = rows.map((row) => pick(row, names));
    expect(await results(texts)).toEqual(expected);
    expect(await results(texts.slice(0, 64))).toEqual(expected.slice(0, 64));
    for (const [index, text] of texts.slice(0, 64).entries())
      expect(await results([text])).toEqual([expected[index]]);
  }
});

test('a classifier adds its columns, and only a pipeline with one has them', async () => {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, 'rows.jsonl'), jsonLines(tickets(60)));
  const training = ['--file', 'rows.jsonl', '--text', 'body', '--label', 'category', '--epochs', '20'];
  expect(enrich(['train', ...training, '--out', 'my.model'], { cwd }).status).toBe(0);
  const { analyze } = await serve([], { cwd, config: { pipelines: { tickets: { model: 'my.model' } } } });
  const text = 'My parcel is late.';
  const piped = JSON.parse(
    enrich(['pipe', '--model', 'my.model'], { cwd, input: JSON.stringify({ text }) }).stdout,
  );
  expect(piped.predicted_label).toBe('delivery');
  for (const texts of [[text], Array(500).fill(text)])
    expect({ text, ...(await analyze({ texts, pipeline: 'tickets' })).body.results.at(-1) }).toEqual(piped);

  const columns = ['sentiment', 'predicted_label'];
  expect((await analyze({ texts: [text], columns, pipeline: 'tickets' })).body.results).toEqual([
    { sentiment: expect.any(Number), predicted_label: 'delivery' },
  ]);
  const refused = await analyze({ texts: [text], columns });
  expect([refused.status, JSON.stringify(refused.body)]).toEqual([
    400,
    expect.stringContaining('has no classifier'),
  ]);
});

test("lists the pipelines, with flags laid over the config's default", async () => {
  const config = {
    pipelines: { default: { columns: 'token', pos: 'VERB' }, mood: { columns: 'sentiment' } },
  };
  const { get, analyze } = await serve(['--pos', 'NOUN'], { config });
  expect((await get('/v1/pipelines')).body.pipelines).toMatchObject([
    { name: 'default', columns: ['token'], pos: ['NOUN'], dictionary: null },
    { name: 'mood', types: { sentiment: 'DOUBLE' } },
  ]);
  expect((await analyze({ texts: ['I like dogs.'] })).body).toEqual({ results: [{ token: ['dogs'] }] });
  expect((await analyze({ texts: [] })).body).toEqual({ results: [] });
});

test('a text that fails gets nulls and an error, in place', async () => {
  const { analyze } = await serve(['--max-chars', '12', '--columns', 'nouns']);
  const [good, failed] = [
    { nouns: ['dog'] },
    { nouns: null, error: expect.stringContaining('--max-chars (12)') },
  ];
  for (const length of [13, 2000, 200_000]) {
    const long = 'x'.repeat(length);
    const { body } = await analyze({ texts: [long, 'I like dogs.', long] });
    expect(body.results).toEqual([failed, good, failed]);
  }
});

test.each([
  ['{"texts": ["a"', 'not valid JSON: Expected'],
  ['{"texts": [NaN]}', 'not valid JSON'],
  ['', 'The body is empty'],
  [Buffer.from('{"texts": ["caf\xe9"]}', 'latin1'), 'not valid UTF-8'],
  ['["a"]', 'The body must be an object'],
  [{ text: 'a' }, 'Unknown key "text"'],
  [{ texts: 'a' }, 'texts must be an array'],
  [{ texts: ['a', 7] }, 'texts[1] must be a string or null'],
  [{ texts: ['a'], model: '/tmp/x.model' }, 'Unknown key "model"'],
  [{ texts: ['a'], pipeline: 'constructor' }, 'no pipeline "constructor". Choose from: default'],
  [{ texts: ['a'], columns: ['noun'] }, 'columns has no "noun". Choose from: token'],
  [{ texts: ['a'], columns: [] }, 'columns is empty'],
  [{ texts: ['a'], columns: ['terms'] }, 'needs a dictionary. Name a pipeline'],
])('%j gets 400 with the cause', async (body, cause) => {
  expect(await server.analyze(body)).toMatchObject({
    status: 400,
    body: { code: 'bad_request', error: expect.stringContaining(cause) },
  });
});

test('a wrong media type, method or route is told what is right', async () => {
  const body = { texts: ['a'] };
  for (const type of ['text/plain', 'application/json; charset=latin1', 'json']) {
    const refused = await server.analyze(body, { 'content-type': type });
    expect([refused.status, refused.body.error]).toEqual([415, expect.stringContaining('application/json')]);
  }
  expect((await server.analyze(body, { 'content-encoding': 'gzip' })).status).toBe(415);
  const withCharset = { 'content-type': 'Application/JSON; charset=UTF-8' };
  expect((await server.analyze(`\ufeff${JSON.stringify(body)}`, withCharset)).status).toBe(200);
  expect(await server.get('/v1/analyze')).toMatchObject({ status: 405, headers: { allow: 'POST' } });
  expect(await server.get('/v2/analyze')).toMatchObject({ status: 404, body: { code: 'not_found' } });
  expect(await server.get('/v1/runs/%zz')).toMatchObject({ status: 400, body: { code: 'bad_request' } });
});

const MLFLOW_CLIENT = `
import json, sys
import numpy as np, pandas as pd, requests
from mlflow.exceptions import RestException
from mlflow.pyfunc.scoring_server.client import ScoringServerClient
from mlflow.utils.proto_json_utils import dump_input_data
port, text = sys.argv[1:]
client = ScoringServerClient("127.0.0.1", port)
client.ping()
url = client.url_prefix + "/invocations"
frame = pd.DataFrame({"id": ["a", "b"], "text": [text, np.nan]})
array = np.array([text, None])
replies = [client.invoke(data) for data in (
    frame, [text, None], array, {"text": array},
    dump_input_data({"text": array}, inputs_key="instances"),
    json.dumps({"dataframe_records": frame.to_dict(orient="records")}),
)]
replies.append(requests.post(url, data=frame.to_csv().encode(), headers={"Content-Type": "text/csv"}).json())
chosen = client.invoke(frame, params={"columns": ["nouns", "sentiment"]}).get_predictions()
error = RestException(requests.post(url, json={"texts": [text]}).json())
print(json.dumps([replies, [list(chosen.columns), len(chosen)], [error.error_code, error.message]]))`;

test("MLflow's own client gets the same values in every form, and can read an error", async () => {
  const { results } = (await server.analyze({ texts: [TEXT, null] })).body;
  const [replies, frame, error] = python(MLFLOW_CLIENT, new URL(server.url).port, TEXT);
  expect(replies).toEqual(Array(7).fill({ predictions: results }));
  expect(frame).toEqual([['nouns', 'sentiment'], 2]);
  expect(error).toEqual(['BAD_REQUEST', expect.stringContaining('exactly one of the keys')]);
});

test('the docs name every route', async () => {
  const page = readFileSync(join(ROOT, 'docs/serve.md'), 'utf8');
  const routes = Object.keys((await server.get('/openapi.json')).body.paths);
  const names = routes.map((route) => route.replace(/\{(\w+)\}/, (_, name) => name.toUpperCase()));
  expect(names.filter((name) => !page.includes(name))).toEqual([]);
});

test('the parse is served when it is asked for, and a model without a parser serves all else', async () => {
  const request = { texts: ['The lid broke.'], columns: 'actions' };
  expect((await server.analyze(request)).body.results).toEqual([
    { actions: [{ subject: 'lid', verb: 'break', object: null, negated: false }] },
  ]);
  const model = join(scratchFolder(), 'old.model');
  writeFileSync(model, gunzipSync(readFileSync(join(ROOT, 'test/fixtures/format-1/small.model.gz'))));
  const { analyze } = await serve(['--model', model]);
  expect((await analyze({ ...request, columns: 'sentences' })).body.results).toEqual([
    { sentences: request.texts },
  ]);
  const refused = await analyze(request);
  expect([refused.status, JSON.stringify(refused.body)]).toEqual([
    400,
    expect.stringContaining('has no parser'),
  ]);
});

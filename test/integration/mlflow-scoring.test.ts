// The same requests, put to `enrich serve` and to `mlflow models serve`.
import { afterAll, beforeAll, expect, test } from 'vitest';
import { write } from '../learn/corpus.js';
import { call, mlflowProcess, runPython } from '../support/mlflow.js';
import { serve } from '../support/server.js';

/** Gives each text back, as the column `masked` does with one that has nothing to hide. */
const ECHO = `
import mlflow, pandas as pd
class Echo(mlflow.pyfunc.PythonModel):
    def predict(self, context, model_input, params=None):
        texts = [None if pd.isna(text) else text for text in model_input["text"]]
        return pd.DataFrame({"masked": texts}, dtype=object)
mlflow.models.set_model(Echo())`;

const SAVE = `
import mlflow
from mlflow.types import ColSpec, ParamSchema, ParamSpec, Schema
params = ParamSchema([ParamSpec("pipeline", "string", "default")])
signature = mlflow.models.ModelSignature(Schema([ColSpec("string", "text")]), params=params)
mlflow.pyfunc.save_model("model", python_model="echo.py", pip_requirements=[], signature=signature)
print("null")`;

const theirs = mlflowProcess(['models', 'serve', '--model-uri', 'model', '--env-manager', 'local'], (cwd) => {
  write(cwd, 'echo.py', ECHO);
  runPython(SAVE, [], { cwd });
});
let ours, stopOurs;

beforeAll(async () => {
  ours = await serve(['--columns', 'masked'], { until: (stop) => void (stopOurs = stop) });
});
afterAll(() => stopOurs?.());

const [JSON_TYPE, CSV] = ['application/json', 'text/csv'];

/** Our answer, then MLflow's. */
function askBoth(path: string, init?: RequestInit) {
  const ask = async ({ url }) => {
    const response = await call(url + path, init);
    const type = response.headers.get('content-type').split(';')[0];
    const text = await response.text();
    return {
      status: response.status,
      type,
      body: type === JSON_TYPE && text.trim() ? JSON.parse(text) : text,
    };
  };
  return Promise.all([ours, theirs].map(ask));
}

const invoke = (type: string, body: string | Buffer) =>
  askBoth('/invocations', { method: 'POST', headers: { 'content-type': type }, body });

const as = (type: string, bodies: (string | Buffer)[]) => bodies.map((body) => [type, body] as const);

test.each([
  ...as(JSON_TYPE, [
    '{"dataframe_split": {"columns": ["n", "text"], "index": [4, 5], "data": [[1, "yes"], [2, null]]}}',
    '{"dataframe_split": {"columns": ["text"], "data": ["yes", "no"]}}',
    '{"dataframe_split": {"columns": ["text"], "data": [{"text": "yes"}]}}',
    '{"dataframe_split": {"columns": ["n", "text"], "data": [[1, "yes"], [2]]}}',
    '{"dataframe_split": {"data": {"text": ["yes", "no"]}}}',
    '{"dataframe_split": {"columns": ["text"], "data": {"text": ["yes"], "other": [1, 2]}}}',
    '{"dataframe_split": {"columns": ["text"], "data": []}}',
    '{"dataframe_split": {"columns": ["text"], "data": null}}',
    '{"dataframe_records": [{"text": "yes", "n": 1}, {"text": NaN}, {}]}',
    '{"dataframe_records": [{"text": "yes", "n": Infinity}, {"text": "no", "n": -Infinity}]}',
    '{"instances": ["yes", "no"]}',
    '{"instances": [{"text": "yes"}, {"text": "no"}]}',
    '{"instances": {"text": ["yes", "no"]}}',
    '{"instances": []}',
    '{"inputs": ["yes", null]}',
    '{"inputs": [{"text": "yes"}, {"text": "no"}]}',
    '{"inputs": {"text": "yes"}}',
    '{"inputs": {"text": ["yes", "no"], "source": "mail"}}',
    '{"inputs": {"text": "yes", "n": [1, 2]}}',
    '{"inputs": ["yes"], "params": {"pipeline": "default", "temperature": 1}}',
    '{"inputs": ["yes"], "params": null, "client_request_id": "7"}',
    '\uFEFF{"inputs": ["yes"]}',
  ]),
  ...as(CSV, [
    'text\nyes\n\nno',
    ',text\r\n0,"yes, ""and""\nno"\r\n1,\r\n',
    'text,n\nyes\nno,1\n',
    'other,text\nyes\n',
    'text\n007\n',
    '\uFEFFtext\nyes',
    'text\n',
  ]),
  [`${JSON_TYPE}; charset=UTF-8`, '{"inputs": ["a small café"]}'],
  [`${CSV}; charset=utf-8`, 'text\na small café'],
])('both give the same predictions for %s %j', async (type, body) => {
  const [our, their] = await invoke(type, body);
  expect(their.status).toBe(200);
  expect(our).toEqual(their);
});

test.each([
  ...as(JSON_TYPE, [
    '',
    '{broken',
    '["yes"]',
    '{"text": "yes"}',
    '{"inputs": ["yes"], "instances": ["yes"]}',
    '{"dataframe_records": {"text": "yes"}}',
    '{"dataframe_split": {"columns": ["text"]}}',
    '{"dataframe_split": {"columns": ["text", "n"], "data": [["yes"]]}}',
    '{"dataframe_split": {"columns": ["text"], "data": [["yes", 1]]}}',
    Buffer.from('{"inputs": ["\xff"]}', 'latin1'),
  ]),
  ...as(CSV, ['', 'text\n"open\n', 'text\nyes\nyes, no\n']),
])('both refuse %s %j as a bad request', async (type, body) => {
  const refusal = { status: 400, body: { error_code: 'BAD_REQUEST', message: expect.any(String) } };
  expect(await invoke(type, body)).toMatchObject([refusal, refusal]);
});

test.each([
  [400, JSON_TYPE, '{"inputs": {"text": ["yes", "no"], "n": [1]}}'],
  [400, JSON_TYPE, '{"inputs": null}'],
  [400, JSON_TYPE, '{"inputs": ["yes"], "params": []}'],
  [400, JSON_TYPE, '{"inputs": ["yes"], "params": {"pipeline": 3}}'],
  [415, `${JSON_TYPE}; charset=latin-1`, '{"inputs": ["yes"]}'],
  [415, 'text/plain', 'yes'],
])('both answer %i to %s %j', async (status, type, body) => {
  expect(await invoke(type, body)).toMatchObject([{ status }, { status }]);
});

test('both answer the probes, and take only POST for predictions', async () => {
  const [our, their] = await askBoth('/ping');
  expect(our).toEqual(their);
  expect(await askBoth('/health')).toMatchObject([{ status: 200 }, { status: 200 }]);
  expect(await askBoth('/invocations')).toMatchObject([{ status: 405 }, { status: 405 }]);
});

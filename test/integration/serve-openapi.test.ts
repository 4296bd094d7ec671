import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { z } from 'zod';
import { COLUMN_NAMES } from '../../src/nlp/columns.js';
import { scratchFolder } from '../support/command.js';
import { PATIENTLY, serve } from '../support/server.js';

/** The schema with its references filled in and its objects closed, so that an undocumented key fails. */
function validatorOf(schema, { schemas }) {
  const strict = (_key, value) => {
    const node = value?.$ref ? schemas[value.$ref.split('/').at(-1)] : value;
    return node?.properties ? { ...node, additionalProperties: false } : node;
  };
  return z.fromJSONSchema(JSON.parse(JSON.stringify(schema, strict)));
}

test('the OpenAPI document describes what each route answers', async () => {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, 'terms.csv'), 'term,label\ndogs,ANIMAL\n');
  writeFileSync(join(cwd, 'a.csv'), 'text\nDogs bark.\nThis text is over the limit.\n');
  const config = { jobs: { a: { file: 'a.csv', out: 'a.jsonl', maxChars: 12 } } };
  const server = await serve(['--terms', 'terms.csv', '--columns', 'all', '--max-chars', '40'], {
    cwd,
    config,
  });
  const { paths, components } = (await server.get('/openapi.json')).body;
  const { AnalyzeRequest, ScoringRequest, Result } = components.schemas;
  expect(Object.keys(Result.properties)).toEqual([...COLUMN_NAMES, 'error']);
  expect(validatorOf(Result, components).safeParse({ entities: [{ text: 'Oslo' }] }).success).toBe(false);

  async function check(method, route, body = undefined, path = route) {
    const reply = await server.call(method.toUpperCase(), path, body);
    const { schema } = paths[route][method].responses[reply.status].content['application/json'];
    validatorOf(schema, components).parse(reply.body);
    return reply.body;
  }

  await check('post', '/v1/analyze', { texts: ['Maria Okafor has two dogs.', null, '', 'x'.repeat(41)] });
  await check('post', '/v1/analyze', { text: 'a' });
  expect(await check('post', '/v1/analyze', AnalyzeRequest.examples[0])).toHaveProperty('results');
  expect(await check('post', '/invocations', ScoringRequest.examples[0])).toHaveProperty('predictions');
  await check('post', '/invocations', {});
  await check('get', '/v1/pipelines');
  await check('get', '/health');
  const { runId } = await check('post', '/v1/jobs/{name}/runs', undefined, '/v1/jobs/a/runs');
  const onRun = (method) => check(method, '/v1/runs/{id}', undefined, `/v1/runs/${runId}`);
  await expect.poll(async () => (await onRun('get')).status, PATIENTLY).toBe('done');
  expect((await onRun('delete')).summary.failures).toHaveLength(1);
});

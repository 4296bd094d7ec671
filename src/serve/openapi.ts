import { JSON_TYPE } from './body.js';
import type { Catalog } from './catalog.js';
import type { Limits } from './limits.js';
import { arrayOf, namedSchemas, objectOf, oneOfNames, ref, type Schema, STRING } from './schemas.js';
import { CSV_TYPE } from './scoring.js';

interface Subject {
  readonly catalog: Catalog;
  readonly limits: Limits;
  readonly token: string | undefined;
  readonly version: string;
}

const json = (description: string, schema: Schema): object => ({
  description,
  content: { [JSON_TYPE]: { schema } },
});
const refusal = (description: string): object => json(description, ref('Error'));
const inPath = (name: string, schema: Schema): object[] => [{ name, in: 'path', required: true, schema }];

function operation(operationId: string, summary: string, responses: object, rest: object = {}): object {
  return { operationId, summary, ...rest, responses: { ...responses, default: refusal('A refusal') } };
}

function analysisPaths({ maxBodyBytes, maxTexts }: Limits): object {
  const replies = (key: string): object => ({
    200: json('A result for each text, in order', objectOf({ [key]: arrayOf(ref('Result')) })),
    400: refusal('The body is wrong'),
    413: refusal(`Over ${maxBodyBytes} bytes or ${maxTexts} texts`),
    503: {
      ...refusal('The queue is full, or the server is stopping'),
      headers: { 'Retry-After': { description: 'Seconds', schema: { type: 'integer' } } },
    },
  });
  const taking = (name: string, others = {}): object => ({
    requestBody: { required: true, content: { [JSON_TYPE]: { schema: ref(name) }, ...others } },
  });
  return {
    '/v1/analyze': {
      post: operation('analyze', 'Analyse texts', replies('results'), taking('AnalyzeRequest')),
    },
    '/invocations': {
      post: operation(
        'invoke',
        "Analyse texts by MLflow's scoring protocol",
        replies('predictions'),
        taking('ScoringRequest', { [CSV_TYPE]: { schema: STRING } }),
      ),
    },
    '/v1/pipelines': {
      get: operation('listPipelines', 'List the pipelines', {
        200: json('The pipelines', objectOf({ pipelines: arrayOf(ref('Pipeline')) })),
      }),
    },
  };
}

function jobPaths({ jobs }: Catalog): object {
  const run = (description: string): object => json(description, ref('Run'));
  const unknown = { 404: refusal('There is none of that name') };
  return {
    '/v1/jobs/{name}/runs': {
      parameters: inPath('name', jobs.size > 0 ? oneOfNames(jobs.keys()) : STRING),
      post: operation('startRun', 'Start a job of the config file', {
        202: run('Started'),
        ...unknown,
        409: refusal('The job is running, as the run `runId`'),
      }),
    },
    '/v1/runs/{id}': {
      parameters: inPath('id', STRING),
      get: operation('getRun', "Get a run's progress or summary", { 200: run('The run'), ...unknown }),
      delete: operation('cancelRun', 'Cancel a run', {
        200: run('It has ended'),
        202: run('It is still stopping'),
        ...unknown,
      }),
    },
  };
}

/** This server's API in OpenAPI 3.1, with its own pipelines, jobs and limits. */
export function openApiDocument({ catalog, limits, token, version }: Subject): object {
  const open = { security: [] };
  return {
    openapi: '3.1.0',
    info: { title: 'enrich', version },
    security: token === undefined ? [] : [{ bearer: [] }],
    paths: {
      ...analysisPaths(limits),
      ...jobPaths(catalog),
      '/health': {
        get: operation('health', 'Check the server', { 200: json('Ready', ref('Health')) }, open),
      },
      '/ping': { get: operation('ping', "MLflow's health check", { 200: { description: 'Ready' } }, open) },
      '/openapi.json': { get: operation('openApi', 'Get this document', { 200: json('OpenAPI 3.1', {}) }) },
    },
    components: {
      schemas: namedSchemas(catalog, limits),
      securitySchemes: { bearer: { type: 'http', scheme: 'bearer' } },
    },
  };
}

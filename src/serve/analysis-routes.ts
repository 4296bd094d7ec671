import { Readable } from 'node:stream';
import type { FastifyInstance, FastifyReply } from 'fastify';
import { COLUMNS } from '../nlp/columns.js';
import { identityOf } from '../nlp/spec.js';
import { sqlType } from '../nlp/value-types.js';
import { type AnalyzeRequest, toAnalyzeRequest } from './analyze-request.js';
import { JSON_TYPE, parseJson, readBody } from './body.js';
import { CLIENT_TIMEOUT_MS, type Limits } from './limits.js';
import { pipelineNamed, type ServedPipeline, sizeOf } from './pipelines.js';
import { CSV_TYPE, fromScoringCsv, fromScoringJson } from './scoring.js';
import type { Traffic } from './traffic.js';

/** Joining more than this into one buffer would hold the main thread for milliseconds. */
const STREAM_FROM_BYTES = 1 << 20;

function sendPieces(reply: FastifyReply, pieces: readonly Buffer[]): FastifyReply {
  const length = pieces.reduce((sum, piece) => sum + piece.length, 0);
  // A client that stops reading would otherwise keep its place in the queue for ever.
  reply.raw.setTimeout(CLIENT_TIMEOUT_MS, () => reply.raw.destroy());
  reply.type(`${JSON_TYPE}; charset=utf-8`).header('content-length', length);
  return reply.send(length < STREAM_FROM_BYTES ? Buffer.concat(pieces) : Readable.from(pieces));
}

function describe([name, { spec }]: [string, ServedPipeline]): object {
  const { version, model, dictionary } = identityOf(spec);
  const types = Object.fromEntries(spec.columns.map((column) => [column, sqlType(COLUMNS[column].type)]));
  return {
    name,
    columns: spec.columns,
    types,
    language: spec.language,
    pos: spec.pos,
    markup: spec.markup,
    mask: spec.mask,
    version,
    model,
    dictionary,
    termsMatch: spec.termsMatch,
  };
}

export function addAnalysisRoutes(
  app: FastifyInstance,
  pipelines: ReadonlyMap<string, ServedPipeline>,
  traffic: Traffic,
  limits: Limits,
): void {
  function answer(reply: FastifyReply, key: string, request: AnalyzeRequest): object | Promise<FastifyReply> {
    const { texts } = request;
    const pipeline = pipelineNamed(pipelines, request.pipeline);
    const columns = pipeline.columnsFor(request.columns);
    const size = sizeOf(texts);
    if (size === 'short') return { [key]: pipeline.analyzeHere(texts, columns) };
    return traffic
      .queue(reply.raw, size, (signal) => pipeline.analyzeOnPool(texts, columns, signal))
      .then((rows) => sendPieces(reply, [Buffer.from(`{"${key}":[`), ...rows, Buffer.from(']}')]));
  }

  app.post('/v1/analyze', (request, reply) => {
    const body = parseJson(readBody(request, [JSON_TYPE]).text, limits);
    return answer(reply, 'results', toAnalyzeRequest(body, limits));
  });

  app.post('/invocations', (request, reply) => {
    const { type, text } = readBody(request, [JSON_TYPE, CSV_TYPE]);
    return answer(reply, 'predictions', (type === CSV_TYPE ? fromScoringCsv : fromScoringJson)(text, limits));
  });

  app.get('/v1/pipelines', () => ({ pipelines: [...pipelines].map(describe) }));
}

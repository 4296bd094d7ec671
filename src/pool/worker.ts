import { parentPort, workerData } from 'node:worker_threads';
import { NoRoomError } from '../address-space.js';
import { EnrichError, messageOf, unquotedMessageOf } from '../errors.js';
import { COLUMNS } from '../nlp/columns.js';
import { buildSteps, type PipelineSteps } from '../nlp/pipeline.js';
import { ROW_END, RowWriter } from './packed.js';
import { type BatchResult, NO_ROW, type Reply, type Request } from './protocol.js';

const NEWLINE = 0x0a;
const currentRow = workerData as Int32Array;
const pipelines = new Map<string, PipelineSteps>();

function countWords(text: string): number {
  let words = 0;
  let inWord = false;
  for (let i = 0; i < text.length; i++) {
    const visible = text.charCodeAt(i) > 0x20;
    if (visible && !inWord) words++;
    inWord = visible;
  }
  return words;
}

function analyzeBatch(pipeline: PipelineSteps, { format, texts }: Request): BatchResult {
  const writer = new RowWriter();
  const errors = new Map<number, string>();
  let words = 0;

  function writeRow(language: string | null, text: string | null): void {
    const row = pipeline.analyzeIn(language, text);
    if (format === 'json') writer.write(JSON.stringify(row));
    else if (text !== null) for (const name of pipeline.columns) writer.pack(COLUMNS[name].type, row[name]);
    writer.endRow(format === 'json' ? NEWLINE : ROW_END);
  }

  const languages = texts.map((text, index) => {
    Atomics.store(currentRow, 0, index);
    return pipeline.languageOf(text);
  });
  texts.forEach((text, index) => {
    Atomics.store(currentRow, 0, index);
    try {
      writeRow(languages[index], text);
      if (text !== null) words += countWords(text);
    } catch (error) {
      if (error instanceof NoRoomError) throw error;
      errors.set(index, `analysis failed: ${unquotedMessageOf(error)}`);
      writer.discardRow();
      writeRow(null, null);
    }
  });
  Atomics.store(currentRow, 0, NO_ROW);
  return { bytes: writer.bytes, words, errors };
}

function load({ forget, spec, pipeline }: Request): PipelineSteps {
  if (forget) pipelines.delete(forget);
  try {
    if (spec) pipelines.set(pipeline, buildSteps(spec));
  } catch (error) {
    if (error instanceof EnrichError) throw error;
    throw new EnrichError('failed', `The pipeline could not be loaded: ${messageOf(error)}`);
  }
  return pipelines.get(pipeline)!;
}

function answer(request: Request): Reply {
  try {
    return analyzeBatch(load(request), request);
  } catch (error) {
    if (!(error instanceof EnrichError)) throw error;
    Atomics.store(currentRow, 0, NO_ROW);
    return { fatal: { code: error.code, message: error.message } };
  }
}

parentPort!.on('message', (request: Request) => {
  const reply = answer(request);
  parentPort!.postMessage(reply, 'bytes' in reply ? [reply.bytes.buffer as ArrayBuffer] : []);
});

import { parentPort, workerData } from 'node:worker_threads';
import { EnrichError, messageOf, unquotedMessageOf } from '../errors.js';
import { type ColumnName, COLUMNS } from '../nlp/columns.js';
import { buildSteps, type PipelineSteps } from '../nlp/pipeline.js';
import { ROW_END } from './packed.js';
import { type BatchResult, NO_ROW, type Reply, type Request } from './protocol.js';
import { RowWriter } from './row-writer.js';

const NEWLINE = 0x0a;
const currentRow = workerData as Int32Array;
const pipelines = new Map<string, PipelineSteps>();
const writer = new RowWriter();
const pack = (name: ColumnName, value: unknown): void => writer.pack(COLUMNS[name].type, value);

function countWords(text: string): number {
  let words = 0;
  for (let i = 0, inWord = 0; i < text.length; i++) {
    const visible = (0x20 - text.charCodeAt(i)) >>> 31;
    words += visible & ~inWord;
    inWord = visible;
  }
  return words;
}

function analyzeBatch(pipeline: PipelineSteps, { format, texts }: Request): BatchResult {
  const errors = new Map<number, string>();
  let words = 0;

  function writeRow(language: string | null, text: string | null): void {
    if (format === 'json') writer.write(JSON.stringify(pipeline.analyzeIn(language, text)));
    else if (text !== null) pipeline.eachValueIn(language, text, pack);
    writer.endRow(format === 'json' ? NEWLINE : ROW_END);
  }

  const languages = texts.map((text, index) => {
    Atomics.store(currentRow, 0, index);
    return pipeline.languageOf(text);
  });
  // Outside any row, so that none is blamed if loading is slow or takes the thread down.
  Atomics.store(currentRow, 0, NO_ROW);
  for (const language of new Set(languages.filter((_, index) => texts[index] !== null)))
    pipeline.load(language);
  texts.forEach((text, index) => {
    Atomics.store(currentRow, 0, index);
    try {
      writeRow(languages[index], text);
      if (text !== null) words += countWords(text);
    } catch (error) {
      // These are faults of a model or the machine, which any other text would meet too.
      if (error instanceof EnrichError) throw error;
      errors.set(index, `analysis failed: ${unquotedMessageOf(error)}`);
      writer.discardRow();
      writeRow(null, null);
    }
  });
  Atomics.store(currentRow, 0, NO_ROW);
  return { bytes: writer.take(), words, errors };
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
    writer.take();
    return { fatal: { code: error.code, message: error.message } };
  }
}

// The bytes are copied. Once a thread has transferred any buffer, V8 checks for that at each use of a typed array.
parentPort!.on('message', (request: Request) => parentPort!.postMessage(answer(request)));

import { EnrichError, listed, unquotedMessageOf } from '../errors.js';
import type { ColumnName } from '../nlp/columns.js';
import { statedParts } from '../nlp/model/model-file.js';
import { buildPipeline, type Pipeline } from '../nlp/pipeline.js';
import { isComputable, possibleColumns, refuseUncomputable, selectColumns } from '../nlp/selection.js';
import type { PipelineSpec } from '../nlp/spec.js';
import { BATCH_CHARS, inBatches, isTooLong, ROW_CHARS, tooLongReason } from '../pool/batches.js';
import type { Pool } from '../pool/pool.js';
import type { AnalyzeRequest } from './analyze-request.js';
import { DEFAULT_PIPELINE } from './catalog.js';
import { HttpError, quoted } from './http-error.js';

/** A trip to a worker and back would double a short text's time. This much prose takes under a millisecond. */
const SHORT_CHARS = 1024;

/** Reaches the stages that load their data on first use. */
const SAMPLE = 'On Monday, Maria Okafor gladly paid $20 for two geese in Oslo. They were better than mice!';

const [NEWLINE, COMMA] = Buffer.from('\n,');

type Texts = AnalyzeRequest['texts'];

/** `short` is analysed on the main thread, `medium` ahead of jobs, and `large` in turn with them. */
export function sizeOf(texts: Texts): 'short' | 'medium' | 'large' {
  const chars = texts.reduce((sum, text) => sum + (text?.length ?? 0) + ROW_CHARS, 0);
  return chars <= SHORT_CHARS ? 'short' : chars <= BATCH_CHARS ? 'medium' : 'large';
}

function failedRow(columns: readonly ColumnName[], error: string): object {
  return { ...Object.fromEntries(columns.map((name) => [name, null])), error };
}

/** A named pipeline, loaded on the main thread and on the pool. A text that fails gets nulls and an `error`. */
export class ServedPipeline {
  /** The first that has a request's columns serves it, so that no request makes the main thread load a model, but for a new language. */
  readonly #pipelines: Pipeline[] = [];
  readonly #parts: readonly string[];

  constructor(
    readonly spec: PipelineSpec,
    private readonly pool: Pool,
    private readonly maxChars: number,
  ) {
    const parts = (this.#parts = statedParts(spec.model.path));
    const possibleWith = (some: readonly string[]): ColumnName[] =>
      possibleColumns(spec.dictionary !== null).filter((name) => isComputable(name, some));
    const unparsed = possibleWith(parts.filter((part) => part !== 'parser'));
    for (const columns of [spec.columns, unparsed, possibleWith(parts)])
      if (!this.#pipelineFor(columns)) this.#pipelines.push(buildPipeline({ ...spec, columns }));
  }

  async warm(): Promise<void> {
    const onEveryThread = Array.from({ length: this.pool.size }, () =>
      this.pool.analyze(this.spec, [SAMPLE], { format: 'json' }),
    );
    for (const pipeline of this.#pipelines) pipeline.analyze(SAMPLE);
    await Promise.all(onEveryThread);
  }

  columnsFor(asked: AnalyzeRequest['columns']): readonly ColumnName[] {
    try {
      const columns = asked == null ? this.spec.columns : selectColumns(asked, this.spec.dictionary !== null);
      refuseUncomputable(columns, this.#parts, "This pipeline's model");
      return columns;
    } catch (error) {
      if (!(error instanceof EnrichError)) throw error;
      const message = error.message
        .replace(/^--/, '')
        .replace('Add --terms FILE.', 'Name a pipeline that has one.');
      throw new HttpError('bad_request', message);
    }
  }

  analyzeHere(texts: Texts, columns: readonly ColumnName[]): object[] {
    const pipeline = this.#pipelineFor(columns)!;
    return texts.map((text) => {
      if (this.#isTooLong(text)) return failedRow(columns, tooLongReason(this.maxChars));
      try {
        const row = pipeline.analyze(text);
        if (columns.length === pipeline.columns.length) return row;
        return Object.fromEntries(columns.map((name) => [name, row[name]]));
      } catch (error) {
        if (error instanceof EnrichError) throw error;
        return failedRow(columns, `analysis failed: ${unquotedMessageOf(error)}`);
      }
    });
  }

  /** The rows as JSON with commas between them, in pieces. The main thread never parses them. */
  async analyzeOnPool(texts: Texts, columns: readonly ColumnName[], signal: AbortSignal): Promise<Buffer[]> {
    const spec = { ...this.spec, columns };
    const options = { format: 'json', background: sizeOf(texts) === 'large', signal } as const;
    const batches = inBatches(texts, (text) => text?.length ?? 0).map(async (batch) => {
      const tooLong = batch.map((text) => this.#isTooLong(text));
      const allowed = batch.map((text, row) => (tooLong[row] ? null : text));
      const { bytes, errors } = await this.pool.analyze(spec, allowed, options);
      const lines = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
      let end = 0;
      const rows = batch.map((_, row) => {
        const line = lines.subarray(end, (end = lines.indexOf(NEWLINE, end) + 1));
        line[line.length - 1] = COMMA;
        const error = tooLong[row] ? tooLongReason(this.maxChars) : errors.get(row);
        return error === undefined ? line : Buffer.from(`${JSON.stringify(failedRow(columns, error))},`);
      });
      return errors.size > 0 || tooLong.includes(true) ? rows : [lines];
    });
    // A batch that is running cannot be called back, and counts against the queue until it ends.
    await Promise.allSettled(batches);
    const pieces = (await Promise.all(batches)).flat();
    return pieces.map((piece, index) => (index === pieces.length - 1 ? piece.subarray(0, -1) : piece));
  }

  #pipelineFor(columns: readonly ColumnName[]): Pipeline | undefined {
    return this.#pipelines.find((pipeline) => columns.every((name) => pipeline.columns.includes(name)));
  }

  #isTooLong(text: string | null): boolean {
    return text !== null && isTooLong(text, this.maxChars);
  }
}

export function pipelineNamed(
  pipelines: ReadonlyMap<string, ServedPipeline>,
  name: AnalyzeRequest['pipeline'],
): ServedPipeline {
  const pipeline = pipelines.get(name ?? DEFAULT_PIPELINE);
  if (pipeline) return pipeline;
  const known = listed([...pipelines.keys()]);
  throw new HttpError('bad_request', `There is no pipeline ${quoted(name ?? '')}. Choose from: ${known}.`);
}

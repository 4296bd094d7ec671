import type { ErrorCode } from '../errors.js';
import type { PipelineSpec } from '../nlp/spec.js';

/** `json` is one line of JSON for each text; `packed` is described in packed.ts. */
export type Format = 'json' | 'packed';

export interface Request {
  /** Names the pipeline. Its spec comes along only when the worker does not have it. */
  readonly pipeline: string;
  readonly spec?: PipelineSpec;
  /** A pipeline that the worker may drop. */
  readonly forget?: string;
  readonly format: Format;
  readonly texts: readonly (string | null)[];
}

export interface BatchResult {
  /** One row for each text, in order. A text that is null or that failed has NULL in every column. */
  readonly bytes: Uint8Array;
  /** Runs of characters between white space, in the texts that did not fail. */
  readonly words: number;
  /** Why texts failed, by their index in the batch. */
  readonly errors: Map<number, string>;
}

export type Reply = BatchResult | { readonly fatal: { readonly code: ErrorCode; readonly message: string } };

/** What a worker's shared cell holds while it is not at a text; otherwise it holds that text's index. */
export const NO_ROW = -1;

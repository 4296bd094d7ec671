import { createHash } from 'node:crypto';
import { resolve } from 'node:path';
import { EnrichError } from '../errors.js';
import { SHIPPED_MODEL, statedChecksum } from '../nlp/model/model-file.js';
import { type NameList, selectColumns, selectPos } from '../nlp/selection.js';
import type { PipelineSpec } from '../nlp/spec.js';
import { readTermsFile } from './terms-file.js';

export interface PipelineOptions {
  /** Column names, or the sets `default` and `all`. */
  readonly columns?: NameList;
  /** The parts of speech that `token` and `token_lower` keep, or `all`. */
  readonly pos?: NameList;
  /** The path of a model made by `enrich train`. */
  readonly model?: string;
  /** The path of a CSV dictionary for the column `terms`. */
  readonly terms?: string;
}

function readDictionary(path: string, warn?: (message: string) => void): PipelineSpec['dictionary'] {
  const terms = readTermsFile(path, warn);
  return { terms, checksum: createHash('sha256').update(JSON.stringify(terms)).digest('hex') };
}

/** Checks the options and reads the files they name, without loading the model's weights. */
export function resolvePipeline(
  options: PipelineOptions = {},
  warn?: (message: string) => void,
): PipelineSpec {
  if (options.model?.startsWith('runs:/')) {
    throw new EnrichError(
      'usage',
      `createPipeline is synchronous, so it cannot fetch ${options.model}. Download the model and give its path.`,
    );
  }
  const path = options.model === undefined ? SHIPPED_MODEL : resolve(options.model);
  return {
    columns: selectColumns(options.columns, options.terms !== undefined),
    pos: selectPos(options.pos),
    model: { path, checksum: statedChecksum(path) },
    dictionary: options.terms === undefined ? null : readDictionary(options.terms, warn),
  };
}

import { createHash } from 'node:crypto';
import { readTermsFile } from '../input/terms-file.js';
import { COLUMNS } from '../nlp/columns.js';
import { AMOUNT_LABELS } from '../nlp/entities/kinds.js';
import { isShipped, statedColumns, statedLabels, statedParts } from '../nlp/model/model-file.js';
import { DEFAULT_MASK } from '../nlp/personal/labels.js';
import {
  refuseUncomputable,
  selectColumns,
  selectMarkup,
  selectMask,
  selectPos,
  selectTermsMatch,
} from '../nlp/selection.js';
import type { PipelineSpec } from '../nlp/spec.js';
import { chooseModels } from './models.js';
import type { PipelineOptions } from './options.js';

type Warn = (message: string) => void;

function readDictionary(path: string, warn?: Warn): PipelineSpec['dictionary'] {
  const terms = readTermsFile(path, warn);
  return { terms, checksum: createHash('sha256').update(JSON.stringify(terms)).digest('hex') };
}

export function isRemoteModel(model: string | undefined): model is `${'runs' | 'models'}:/${string}` {
  return /^(?:runs|models):\//.test(model ?? '');
}

/** Checks the options and reads the local files they name, without loading the model's weights. */
export function resolveLocalPipeline(options: PipelineOptions = {}, warn?: Warn): PipelineSpec {
  const models = chooseModels(options);
  const { path } = models.model;
  const added = options.columns === undefined && options.model !== undefined ? statedColumns(path) : [];
  const { mask } = options;
  const columns = selectColumns(
    options.columns,
    options.terms !== undefined,
    mask ? [...added, 'masked'] : added,
  );
  if (mask && !columns.some((name) => COLUMNS[name].options?.includes('mask')))
    warn?.('--mask has no effect on these columns. Add masked or personal_data to --columns.');
  refuseUncomputable(columns, statedParts(path), isShipped(path) ? 'The shipped model' : `The model ${path}`);
  return {
    columns,
    pos: selectPos(options.pos),
    markup: selectMarkup(options.markup),
    mask: mask === undefined ? DEFAULT_MASK : selectMask(mask, [...statedLabels(path), ...AMOUNT_LABELS]),
    ...models,
    termsMatch: selectTermsMatch(options.termsMatch, options.terms !== undefined),
    dictionary: options.terms === undefined ? null : readDictionary(options.terms, warn),
  };
}

/** The same, after fetching a model that is in MLflow. */
export async function resolvePipeline(
  options: PipelineOptions,
  { warn, signal }: { warn?: Warn; signal?: AbortSignal } = {},
): Promise<PipelineSpec> {
  if (!isRemoteModel(options.model)) return resolveLocalPipeline(options, warn);
  const { fetchModel } = await import('../mlflow/download.js');
  return resolveLocalPipeline({ ...options, model: await fetchModel(options.model, signal) }, warn);
}

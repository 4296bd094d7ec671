import { EnrichError, listed } from '../errors.js';
import type { ColumnName, Columns, DEFAULT_COLUMNS } from '../nlp/columns.js';
import { buildPipeline, type Pipeline } from '../nlp/pipeline.js';
import type { PipelineOptions } from './options.js';
import { isRemoteModel, resolveLocalPipeline } from './resolve.js';

const OPTIONS: readonly string[] = [
  'columns',
  'language',
  'pos',
  'markup',
  'mask',
  'model',
  'terms',
  'termsMatch',
] satisfies (keyof PipelineOptions)[];

type DefaultColumn = (typeof DEFAULT_COLUMNS)[number];

/** The columns that options select; all of them where the types cannot tell. */
type Selected<Options> = Options extends { columns: readonly (infer Name)[] }
  ? Name extends ColumnName
    ? Name
    : Name extends 'default'
      ? DefaultColumn
      : ColumnName
  : 'columns' extends keyof Options
    ? ColumnName
    : | DefaultColumn
      | ('terms' extends keyof Options ? 'terms' : never)
      | ('mask' extends keyof Options ? 'masked' : never);

/** Outside English there is no sentiment, and with `auto` a text may have no model at all. */
type Values<Options> = Options extends { language: infer Code extends string }
  ? Code extends 'en'
    ? Columns
    : {
        [Name in ColumnName]:
          Columns[Name] | (Name extends 'sentiment' ? null : 'auto' extends Code ? null : never);
      }
  : Columns;

/**
 * A pipeline that runs on the calling thread. Throws an EnrichError for a wrong option or file.
 *
 * @example createPipeline({ columns: ['nouns'] }).analyze('The dog sleeps.') // { nouns: ['dog'] }
 */
export function createPipeline<const Options extends PipelineOptions = Record<never, never>>(
  options?: Options,
): Pipeline<Selected<Options>, Values<Options>> {
  const unknown = Object.keys(options ?? {}).find((key) => !OPTIONS.includes(key));
  if (unknown !== undefined) {
    throw new EnrichError(
      'usage',
      `createPipeline has no option ${JSON.stringify(unknown)}. Its options: ${listed(OPTIONS)}.`,
    );
  }
  if (isRemoteModel(options?.model)) {
    throw new EnrichError(
      'usage',
      `createPipeline is synchronous, so it cannot fetch ${options.model}. Download the model and give its path.`,
    );
  }
  return buildPipeline(resolveLocalPipeline(options)) as unknown as Pipeline<
    Selected<Options>,
    Values<Options>
  >;
}

import { COLUMN_NAMES, COLUMNS } from '../nlp/columns.js';
import { LANGUAGE_CHOICES } from '../nlp/lang/index.js';
import { MARKUP_MODES } from '../nlp/noise/clean-text.js';
import { TERMS_MATCHES } from '../nlp/spec.js';
import { UNIVERSAL_TAGS } from '../nlp/universal-tags.js';
import type { ValueType } from '../nlp/value-types.js';
import type { Catalog } from './catalog.js';
import { STATUS_OF } from './http-error.js';
import type { Limits } from './limits.js';
import { FORMAT_NAMES } from './scoring.js';

/** A JSON Schema of draft 2020-12, as OpenAPI 3.1 has them. */
export type Schema = Readonly<Record<string, unknown>>;

export const STRING = { type: 'string' };
const INTEGER = { type: 'integer' };
const NUMBER = { type: 'number' };
const SCALARS = { VARCHAR: STRING, INTEGER, DOUBLE: NUMBER, BOOLEAN: { type: 'boolean' } };

export const ref = (name: string): Schema => ({ $ref: `#/components/schemas/${name}` });
export const arrayOf = (items: Schema): Schema => ({ type: 'array', items });
export const oneOfNames = (names: Iterable<string>): Schema => ({ ...STRING, enum: [...names] });
const orNull = (schema: Schema): Schema => ({ ...schema, type: [...new Set([schema.type, 'null'].flat())] });

export function objectOf(properties: Record<string, Schema>, required = Object.keys(properties)): Schema {
  return { type: 'object', properties, ...(required.length > 0 && { required }) };
}

function schemaOf(type: ValueType): Schema {
  if (typeof type === 'string') return SCALARS[type];
  if ('nullable' in type) return orNull(schemaOf(type.nullable));
  if ('list' in type) return arrayOf(schemaOf(type.list));
  return objectOf(Object.fromEntries(Object.entries(type.struct).map(([name, of]) => [name, schemaOf(of)])));
}

function resultSchema(): Schema {
  const columns = COLUMN_NAMES.map((name): [string, Schema] => {
    const { type, description } = COLUMNS[name];
    return [name, { ...orNull(schemaOf(type)), description }];
  });
  const error = { ...STRING, description: 'Why this text failed. Its columns are then null.' };
  return {
    ...objectOf({ ...Object.fromEntries(columns), error }, []),
    description: 'The chosen columns of one text; null for a null text. Offsets count code points.',
  };
}

const integers = (...names: string[]): Record<string, Schema> =>
  Object.fromEntries(names.map((name) => [name, INTEGER]));

const PROGRESS = objectOf({
  phase: oneOfNames(['waiting', 'reading', 'computing', 'publishing']),
  ...integers('texts', 'totalTexts', 'words'),
  fraction: NUMBER,
});

const SUMMARY_FIELDS = {
  ...integers('rows', 'computed', 'reused', 'failed', 'deleted', 'words'),
  rebuilt: orNull(STRING),
  seconds: NUMBER,
  runId: STRING,
  output: STRING,
  dryRun: { type: 'boolean' },
  failures: arrayOf(objectOf({ id: orNull(STRING), reason: STRING })),
  warnings: arrayOf(STRING),
};

/** The records of earlier releases lack `guessed`, and only a job with the language `auto` has `withoutModel`. */
const SUMMARY = objectOf(
  {
    ...SUMMARY_FIELDS,
    guessed: objectOf({ id: orNull(arrayOf(STRING)), text: orNull(STRING) }),
    withoutModel: INTEGER,
  },
  Object.keys(SUMMARY_FIELDS),
);

const FOR_MLFLOW = { ...STRING, description: 'From /invocations only, for MLflow clients.' };
const SCORING_ERROR = { error_code: FOR_MLFLOW, message: FOR_MLFLOW };

/** The bodies of requests and replies, by name. */
export function namedSchemas({ pipelines }: Catalog, { maxTexts }: Limits): Record<string, Schema> {
  const choices = {
    pipeline: oneOfNames(pipelines.keys()),
    columns: {
      ...arrayOf(oneOfNames([...COLUMN_NAMES, 'default', 'all'])),
      description: "In place of the pipeline's own columns.",
    },
  };
  return {
    AnalyzeRequest: {
      ...objectOf({ texts: { ...arrayOf(orNull(STRING)), maxItems: maxTexts }, ...choices }, ['texts']),
      additionalProperties: false,
      examples: [{ texts: ['The dog sleeps.'] }],
    },
    ScoringRequest: {
      ...objectOf(
        {
          dataframe_records: arrayOf({ type: 'object' }),
          dataframe_split: objectOf({ columns: arrayOf({}), data: arrayOf({}), index: arrayOf({}) }, [
            'data',
          ]),
          instances: arrayOf({}),
          inputs: { description: 'Texts, records, or an object of columns.' },
          params: objectOf({ ...choices, text: { ...STRING, description: 'The column of texts.' } }, []),
        },
        [],
      ),
      oneOf: FORMAT_NAMES.map((name) => ({ required: [name] })),
      examples: [{ dataframe_records: [{ text: 'The dog sleeps.' }] }],
    },
    Result: resultSchema(),
    Health: objectOf({ status: STRING, version: STRING, queued: INTEGER }),
    Pipeline: objectOf({
      name: STRING,
      columns: arrayOf(oneOfNames(COLUMN_NAMES)),
      types: { type: 'object', additionalProperties: STRING, description: "Each column's type in DuckDB." },
      language: oneOfNames(LANGUAGE_CHOICES),
      pos: arrayOf(oneOfNames(UNIVERSAL_TAGS)),
      markup: oneOfNames(MARKUP_MODES),
      mask: arrayOf(STRING),
      version: INTEGER,
      model: { ...STRING, description: "The model's checksum." },
      dictionary: { ...orNull(STRING), description: "The dictionary's checksum." },
      termsMatch: oneOfNames(TERMS_MATCHES),
    }),
    Run: objectOf({
      runId: STRING,
      job: STRING,
      status: oneOfNames(['running', 'done', 'failed', 'interrupted', 'killed']),
      startedAt: STRING,
      progress: orNull(PROGRESS),
      summary: orNull(SUMMARY),
      error: orNull(STRING),
      errorCode: orNull(STRING),
    }),
    Error: objectOf(
      { error: STRING, code: oneOfNames(Object.keys(STATUS_OF)), runId: STRING, ...SCORING_ERROR },
      ['error', 'code'],
    ),
  };
}

import { EnrichError } from '../errors.js';
import type { Stage } from './analysis.js';
import { Analyzer } from './analyzer.js';
import { COLUMNS, type ColumnName, type Columns } from './columns.js';
import { plainValue } from './compact-lists.js';
import { sharedIdentifier } from './identify/identifier.js';
import { AUTO, DEFAULT_LANGUAGE } from './lang/index.js';
import { loading } from './loading.js';
import { isShipped, readModel } from './model/model-file.js';
import type { Model } from './model/model.js';
import type { ModelFile, PipelineSpec } from './spec.js';
import { posMask } from './universal-tags.js';

export interface Pipeline<
  Name extends ColumnName = ColumnName,
  Values extends Record<Name, unknown> = Columns,
> {
  /** The columns that `analyze` returns, in output order. */
  readonly columns: readonly Name[];
  /** The columns of one text, which depend on nothing read before. A null text gives nulls. */
  analyze(text: string): Pick<Values, Name>;
  analyze(text: string | null | undefined): Pick<Values, Name> | Record<Name, null>;
}

/** The two halves of `analyze`. Telling the languages of many texts in a row is twice as quick, since the table stays in the cache. */
export interface PipelineSteps {
  readonly columns: readonly ColumnName[];
  /** Also null if the columns do not depend on it. */
  languageOf(text: string | null): string | null;
  /** Loads the models for texts in this language, which the first of them would otherwise do. */
  load(language: string | null): void;
  analyzeIn(language: string | null, text: string | null): Record<string, unknown>;
  /** The same, one column at a time and in order. A list may come in a compact form. */
  eachValueIn(
    language: string | null,
    text: string | null,
    take: (name: ColumnName, value: unknown) => void,
  ): void;
}

/** By checksum. Pipelines share a model for as long as one of them lives, so its file is read once. */
const models = new Map<string, WeakRef<Model>>();

function sharedModel({ path, checksum }: ModelFile): Model {
  const model = models.get(checksum)?.deref() ?? readModel(path, checksum);
  models.set(checksum, new WeakRef(model));
  return model;
}

function analyzerOf(spec: PipelineSpec, model: ModelFile, stages: readonly Stage[]): Analyzer {
  const { markup, mask, dictionary, termsMatch } = spec;
  const options = { markup, mask, dictionary: dictionary?.terms, termsMatch };
  return loading(
    `The model ${model.path}`,
    () => new Analyzer(sharedModel(model), new Set(stages), options),
    isShipped(model.path) ? undefined : 'Rebuild it with enrich train.',
  );
}

/**
 * Loads what the spec's columns need; with `auto`, a language's model when a text first needs it.
 * Every string in a result is well-formed Unicode.
 */
export function buildSteps(spec: PipelineSpec): PipelineSteps {
  const { columns, model } = spec;
  const isAuto = spec.language === AUTO;
  const identifier =
    isAuto || columns.includes('language') ? loading('The table of languages', sharedIdentifier) : undefined;
  const stages = columns.flatMap((name) => COLUMNS[name].needs);
  const sharedStages = stages.filter((stage) => stage !== 'classifier');
  const declared = columns.map((name) => ({ name, column: COLUMNS[name] }));
  const keptPos = posMask(spec.pos);
  const files = new Map([model, ...spec.otherModels].map((file) => [file.language, file]));
  const analyzers = new Map<ModelFile, Analyzer>();
  // A user's classifier has learned from texts in whatever languages, so it reads those of the other models too.
  let classifier: Analyzer | undefined;

  function analyzerFor(file: ModelFile): Analyzer {
    if (!analyzers.has(file))
      analyzers.set(file, analyzerOf(spec, file, file === model ? stages : sharedStages));
    return analyzers.get(file)!;
  }

  /** Undefined for a language without a model, and for columns that need none. */
  function analyzersFor(language: string | null): { main: Analyzer; classifier?: Analyzer } | undefined {
    const file = isAuto ? files.get(language ?? DEFAULT_LANGUAGE) : model;
    if (!file || stages.length === 0) return undefined;
    const main = analyzerFor(file);
    if (file === model || !stages.includes('classifier')) return { main };
    return { main, classifier: (classifier ??= analyzerOf(spec, model, ['classifier'])) };
  }

  const languageOf = (text: string | null): string | null =>
    identifier && text !== null ? identifier.identify(text.toWellFormed(), spec.markup) : null;

  const eachValueIn: PipelineSteps['eachValueIn'] = (language, given, take) => {
    const text = given?.toWellFormed();
    const readers = text === undefined ? undefined : analyzersFor(language);
    const analysis = readers?.main.read(text!) ?? null;
    const classified = readers?.classifier?.read(text!) ?? analysis;
    for (const { name, column } of declared) {
      const source = column.needs[0] === 'classifier' ? classified : analysis;
      take(name, column.read ? source && column.read(source, keptPos) : language);
    }
  };

  function analyzeIn(language: string | null, text: string | null): Record<string, unknown> {
    const row: Record<string, unknown> = {};
    eachValueIn(language, text, (name, value) => void (row[name] = plainValue(value)));
    return row;
  }

  if (!isAuto) analyzersFor(null);
  return { columns, languageOf, load: analyzersFor, analyzeIn, eachValueIn };
}

export function buildPipeline(spec: PipelineSpec): Pipeline {
  const steps = buildSteps(spec);
  function analyze(text: string | null = null): Record<string, unknown> {
    if (text !== null && typeof text !== 'string') {
      throw new EnrichError('usage', `analyze takes a string or null, but was given a ${typeof text}.`);
    }
    return steps.analyzeIn(steps.languageOf(text), text);
  }
  return { columns: steps.columns, analyze: analyze as Pipeline['analyze'] };
}

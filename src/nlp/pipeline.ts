import { EnrichError } from '../errors.js';
import { Analyzer } from './analyzer.js';
import { COLUMNS, type ColumnName, type Columns } from './columns.js';
import { readModel } from './model/model-file.js';
import type { Model } from './model/model.js';
import type { PipelineSpec } from './spec.js';
import { posMask } from './universal-tags.js';

export interface Pipeline<Name extends ColumnName = ColumnName> {
  /** The columns that `analyze` returns, in output order. */
  readonly columns: readonly Name[];
  /** The columns of one text, which depend on nothing read before. A null text gives nulls. */
  analyze(text: string): Pick<Columns, Name>;
  analyze(text: string | null | undefined): Pick<Columns, Name> | Record<Name, null>;
}

/** By checksum. Pipelines share a model for as long as one of them lives, so its file is read once. */
const models = new Map<string, WeakRef<Model>>();

function sharedModel({ path, checksum }: PipelineSpec['model']): Model {
  const model = models.get(checksum)?.deref() ?? readModel(path, checksum);
  models.set(checksum, new WeakRef(model));
  return model;
}

/** Loads what the spec's columns need. Every string in a result is well-formed Unicode. */
export function buildPipeline(spec: PipelineSpec): Pipeline {
  const { columns } = spec;
  const stages = new Set(columns.flatMap((name) => COLUMNS[name].needs));
  const analyzer = new Analyzer(sharedModel(spec.model), stages, {
    markup: spec.markup,
    mask: spec.mask,
    dictionary: spec.dictionary?.terms,
    termsMatch: spec.termsMatch,
  });
  const keptPos = posMask(spec.pos);

  function analyze(text: string | null | undefined): Record<string, unknown> {
    if (text != null && typeof text !== 'string') {
      throw new EnrichError('usage', `analyze takes a string or null, but was given a ${typeof text}.`);
    }
    const analysis = text == null ? null : analyzer.read(text.toWellFormed());
    const row: Record<string, unknown> = {};
    for (const name of columns) row[name] = analysis && COLUMNS[name].read(analysis, keptPos);
    return row;
  }

  return { columns, analyze: analyze as Pipeline['analyze'] };
}

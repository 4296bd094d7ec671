import { type ColumnName, COLUMNS } from './columns.js';
import { DEFAULT_LANGUAGE } from './lang/index.js';
import type { MarkupMode } from './noise/clean-text.js';
import { DEFAULT_MASK } from './personal/labels.js';
import type { UniversalTag } from './universal-tags.js';

/** Raise this with any change of code that changes a value, so that stored results are rebuilt. */
export const PIPELINE_VERSION = 2;

export const TERMS_MATCHES = ['exact', 'lemma', 'fuzzy'] as const;
export type TermsMatch = (typeof TERMS_MATCHES)[number];

export interface Term {
  readonly term: string;
  readonly label: string;
  readonly id: string | null;
}

/** Building a pipeline fails if the file no longer has this checksum. */
export interface ModelFile {
  readonly path: string;
  readonly checksum: string;
  readonly language: string;
}

/** A checked pipeline as plain data, cheap to make and safe to send to a worker thread. */
export interface PipelineSpec {
  readonly columns: readonly ColumnName[];
  readonly pos: readonly UniversalTag[];
  readonly markup: MarkupMode;
  /** The labels that are masked. */
  readonly mask: readonly string[];
  /** A code, or `auto`. */
  readonly language: string;
  readonly model: ModelFile;
  /** With `auto`, the shipped models of the other languages. */
  readonly otherModels: readonly ModelFile[];
  readonly dictionary: { readonly terms: readonly Term[]; readonly checksum: string } | null;
  readonly termsMatch: TermsMatch;
}

/** All that a text's values depend on besides the text. Compare part by part to say what changed. */
export interface PipelineIdentity {
  readonly version: number;
  readonly model: string;
  readonly columns: string;
  readonly pos: string;
  /** Absent unless markup is kept. */
  readonly markup?: 'keep';
  /** Absent for the default labels. */
  readonly mask?: string;
  readonly dictionary: string | null;
  /** Absent for exact matches. */
  readonly termsMatch?: TermsMatch;
  /** Absent for English. */
  readonly language?: string;
  /** Absent unless the language is `auto`. */
  readonly otherModels?: string;
}

export function identityOf(spec: PipelineSpec): PipelineIdentity {
  return {
    version: PIPELINE_VERSION,
    model: spec.model.checksum,
    columns: spec.columns.join(),
    pos: spec.pos.join(),
    ...(spec.markup === 'keep' && { markup: spec.markup }),
    ...(spec.mask.join() !== DEFAULT_MASK.join() && { mask: spec.mask.join() }),
    dictionary: spec.dictionary?.checksum ?? null,
    ...(spec.termsMatch !== 'exact' && { termsMatch: spec.termsMatch }),
    ...(spec.language !== DEFAULT_LANGUAGE && { language: spec.language }),
    ...(spec.otherModels.length > 0 && {
      otherModels: spec.otherModels.map(({ checksum }) => checksum).join(),
    }),
  };
}

export function columnsOf({ columns }: PipelineIdentity): ColumnName[] {
  return columns.split(',') as ColumnName[];
}

/** Whether both pipelines have the column, and give any text the same value in it. */
export function agreeOn(name: ColumnName, a: PipelineIdentity, b: PipelineIdentity): boolean {
  const { options = [] } = COLUMNS[name];
  return (
    [a, b].every((pipeline) => columnsOf(pipeline).includes(name)) &&
    a.version === b.version &&
    a.model === b.model &&
    a.language === b.language &&
    a.otherModels === b.otherModels &&
    a.markup === b.markup &&
    options.every((option) => a[option] === b[option])
  );
}

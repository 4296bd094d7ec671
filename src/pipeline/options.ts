import type { NameList } from '../nlp/selection.js';

export interface PipelineOptions {
  /** Column names, or the sets `default` and `all`. */
  readonly columns?: NameList;
  /** A code such as `de`, or `auto` for each text's own. By default English, or the language of `model`. */
  readonly language?: string;
  /** The parts of speech that `token` and `token_lower` keep, or `all`. */
  readonly pos?: NameList;
  /** `keep` reads HTML tags and character references as plain characters. */
  readonly markup?: 'skip' | 'keep';
  /** The labels that `masked` hides and `personal_data` lists; `default` names the usual ones. */
  readonly mask?: NameList;
  /** A model made by `enrich train`: its path or, except in `createPipeline`, a `runs:/` or `models:/` address in MLflow. */
  readonly model?: string;
  /** The path of a CSV dictionary for the column `terms`. */
  readonly terms?: string;
  /** `lemma` also takes a term's inflections and its hyphen or space variants, and `fuzzy` small misspellings too. */
  readonly termsMatch?: 'exact' | 'lemma' | 'fuzzy';
}

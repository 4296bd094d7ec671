import { EnrichError, listed } from '../errors.js';
import { COLUMN_NAMES, type ColumnName, COLUMNS, DEFAULT_COLUMNS } from './columns.js';
import { LANGUAGE_CHOICES } from './lang/index.js';
import { MARKUP_MODES, type MarkupMode } from './noise/clean-text.js';
import { DEFAULT_MASK } from './personal/labels.js';
import { TERMS_MATCHES, type TermsMatch } from './spec.js';
import { UNIVERSAL_TAGS, type UniversalTag } from './universal-tags.js';

/** Names as an array or as one comma-separated string. */
export type NameList = string | readonly string[];

const DEFAULT_POS: readonly UniversalTag[] = ['VERB', 'NOUN', 'ADJ', 'PROPN', 'ADP', 'NUM', 'AUX'];

/** The chosen members of `known`, in its order. Letter case is ignored. */
function choose<Name extends string>(
  option: string,
  list: NameList,
  known: readonly Name[],
  sets: Record<string, readonly Name[]>,
): Name[] {
  const meanings = new Map<string, readonly Name[]>(Object.entries(sets));
  for (const name of known) meanings.set(name.toLowerCase(), [name]);
  const choices = `Choose from: ${[...known, ...Object.keys(sets)].join(', ')}.`;
  const names = [list].flat().flatMap((entry) => entry.split(','));
  const chosen = names.flatMap((name) => {
    const meaning = name.trim() ? meanings.get(name.trim().toLowerCase()) : [];
    if (!meaning) throw new EnrichError('usage', `${option} has no ${JSON.stringify(name)}. ${choices}`);
    return meaning;
  });
  if (chosen.length === 0) throw new EnrichError('usage', `${option} is empty. ${choices}`);
  return known.filter((name) => chosen.includes(name));
}

export function possibleColumns(hasDictionary: boolean): ColumnName[] {
  return COLUMN_NAMES.filter((name) => hasDictionary || name !== 'terms');
}

/**
 * With a dictionary, `terms` is part of `all` and of what is computed when nothing is asked for. The
 * columns that a model `adds` are part of the latter.
 */
export function selectColumns(
  list: NameList | undefined,
  hasDictionary: boolean,
  adds: readonly string[] = [],
): ColumnName[] {
  const all = possibleColumns(hasDictionary).filter((name) => !COLUMNS[name].byNameOnly);
  const asked = list ?? ['default', ...(hasDictionary ? ['terms'] : []), ...adds];
  const columns = choose('--columns', asked, COLUMN_NAMES, { default: DEFAULT_COLUMNS, all });
  if (columns.includes('terms') && !hasDictionary) {
    throw new EnrichError('usage', 'The column "terms" needs a dictionary. Add --terms FILE.');
  }
  return columns;
}

/** The stages that only some models can run: the part that each needs, and how to get a model that has it. */
const OPTIONAL_STAGES = [
  { stage: 'parse', part: 'parser', remedy: 'Train it again with this enrich' },
  { stage: 'classifier', part: 'classifier', remedy: 'Use a model made by enrich train --label' },
] as const;

/** Whether a model with these parts can compute the column. */
export const isComputable = (name: ColumnName, parts: readonly string[]): boolean =>
  OPTIONAL_STAGES.every(({ stage, part }) => parts.includes(part) || !COLUMNS[name].needs.includes(stage));

export function refuseUncomputable(
  columns: readonly ColumnName[],
  parts: readonly string[],
  model: string,
): void {
  for (const { stage, part, remedy } of OPTIONAL_STAGES) {
    const needing = columns.filter((name) => COLUMNS[name].needs.includes(stage));
    if (needing.length > 0 && !parts.includes(part))
      throw new EnrichError(
        'usage',
        `${model} has no ${part}. ${remedy}, or leave ${listed(needing)} out of the columns.`,
      );
  }
}

export function selectPos(list: NameList = 'default'): UniversalTag[] {
  return choose('--pos', list, UNIVERSAL_TAGS, { default: DEFAULT_POS, all: UNIVERSAL_TAGS });
}

/** `modelLabels` are the entity labels of the model, any of which may be masked. */
export function selectMask(list: NameList, modelLabels: readonly string[]): string[] {
  const known = [...new Set([...DEFAULT_MASK, ...modelLabels, 'HASHTAG'])];
  return choose('--mask', list, known, { default: DEFAULT_MASK });
}

function chooseOne<Name extends string>(option: string, given: string, known: readonly Name[]): Name {
  const chosen = known.find((name) => name === given);
  if (chosen) return chosen;
  throw new EnrichError(
    'usage',
    `${option} has no ${JSON.stringify(given)}. Choose from: ${known.join(', ')}.`,
  );
}

export function selectMarkup(given: string = 'skip'): MarkupMode {
  return chooseOne('--markup', given, MARKUP_MODES);
}

export function selectLanguage(given: string): string {
  return chooseOne('--language', given, LANGUAGE_CHOICES);
}

export function selectTermsMatch(given: string = 'exact', hasDictionary: boolean): TermsMatch {
  const match = chooseOne('--terms-match', given, TERMS_MATCHES);
  if (match === 'exact' || hasDictionary) return match;
  throw new EnrichError('usage', `--terms-match ${match} needs a dictionary. Add --terms FILE.`);
}

/** The shipped labels of people, organisations and places. */
export const NAME_LABELS: readonly string[] = ['PERSON', 'ORG', 'GPE', 'LOC', 'FAC'];

/** The shipped labels of other things that have names. */
export const THING_LABELS: readonly string[] = ['PRODUCT', 'EVENT', 'WORK_OF_ART', 'LAW'];

/** The labels of dates and amounts, which rules find where a model does not. */
export const AMOUNT_LABELS: readonly string[] = [
  'DATE',
  'TIME',
  'PERCENT',
  'MONEY',
  'QUANTITY',
  'ORDINAL',
  'CARDINAL',
];

const KINDS = new Map<string, 'PER' | 'ORG' | 'LOC'>([
  ...['PER', 'PERSON'].map((label) => [label, 'PER'] as const),
  ...['ORG', 'ORGANIZATION', 'CORPORATION', 'GROUP'].map((label) => [label, 'ORG'] as const),
  ...['LOC', 'LOCATION', 'GPE', 'FAC'].map((label) => [label, 'LOC'] as const),
]);

/** Whether a label, as any of the common corpora spell it, means a person, an organisation or a place. */
export function nameKindOf(label: string): 'PER' | 'ORG' | 'LOC' | undefined {
  return KINDS.get(label.toUpperCase());
}

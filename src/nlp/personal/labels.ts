import { NAME_LABELS, nameKindOf } from '../entities/kinds.js';

/** Labels that `entities` never has. */
const CODE_LABELS = ['PHONE', 'CARD', 'IBAN', 'IP', 'ID', 'ADDRESS', 'USERNAME', 'SECRET'] as const;

/** What is masked unless others are chosen. A mention is a person's handle. */
export const DEFAULT_MASK: readonly string[] = [
  ...NAME_LABELS,
  'DATE',
  'EMAIL',
  'URL',
  'MENTION',
  ...CODE_LABELS,
];

const SHIPPED_LABEL_OF = { PER: 'PERSON', ORG: 'ORG', LOC: 'LOC' };

/** Whether a label is among the chosen. A user's own spelling of one, such as `PER`, goes with it. */
export function isChosen(label: string, chosen: readonly string[]): boolean {
  if (chosen.includes(label)) return true;
  const kind = nameKindOf(label);
  return kind !== undefined && !NAME_LABELS.includes(label) && chosen.includes(SHIPPED_LABEL_OF[kind]);
}

import type { Analysis } from './analysis.js';

const MASKED_LABELS = new Set(['PERSON', 'GPE', 'LOC', 'FAC', 'ORG', 'DATE', 'EMAIL', 'URL']);

export function maskedText({ text, entities }: Analysis): string {
  let masked = '';
  let at = 0;
  for (const { start, end, label } of entities) {
    if (!MASKED_LABELS.has(label)) continue;
    masked += `${text.slice(at, start)}<${label}>`;
    at = end;
  }
  return masked + text.slice(at);
}

import type { Analysis } from './analysis.js';
import { nameKindOf } from './entities/kinds.js';

/** Besides people, places and organisations. A mention is a person's handle. */
const MASKED_LABELS = new Set(['DATE', 'EMAIL', 'URL', 'MENTION']);

export function isMasked(label: string): boolean {
  return MASKED_LABELS.has(label) || nameKindOf(label) !== undefined;
}

export function maskedText(analysis: Analysis): string {
  const { text, entities } = analysis;
  const spans = [...entities.filter(({ label }) => isMasked(label)), ...analysis.alsoMasked()].sort(
    (a, b) => a.start - b.start,
  );
  let masked = '';
  let at = 0;
  for (const { start, end, label } of spans) {
    if (start >= at) masked += `${text.slice(at, start)}<${label}>`;
    at = Math.max(at, end);
  }
  return masked + text.slice(at);
}

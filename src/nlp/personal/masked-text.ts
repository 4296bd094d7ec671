import type { LabelledSpan } from '../analysis.js';

/** The spans must be in order and apart. */
export function maskedText(text: string, spans: readonly LabelledSpan[]): string {
  let masked = '';
  let at = 0;
  for (const { start, end, label } of spans) {
    masked += `${text.slice(at, start)}<${label}>`;
    at = end;
  }
  return masked + text.slice(at);
}

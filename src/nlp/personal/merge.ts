import type { LabelledSpan } from '../analysis.js';

/** What may stand between two parts of one name. */
const WITHIN_A_NAME = /^(?:[ -]|\. ?|['’])?$/;

/**
 * The spans in order and apart. Those that overlap become one, so that no half of either shows, under the
 * label of the one that was given first. So do the parts of a person's name.
 */
export function merged(text: string, spans: readonly LabelledSpan[]): LabelledSpan[] {
  const ranked = spans.map(({ start, end, label }, rank) => ({ start, end, label, rank }));
  const result: typeof ranked = [];
  for (const span of ranked.sort((a, b) => a.start - b.start)) {
    const last = result.at(-1);
    if (last && span.start < last.end) {
      last.end = Math.max(last.end, span.end);
      if (span.rank < last.rank) [last.label, last.rank] = [span.label, span.rank];
    } else result.push(span);
  }
  const joined: LabelledSpan[] = [];
  for (const { start, end, label } of result) {
    const last = joined.at(-1);
    if (label === 'PERSON' && last?.label === label && continuesName(text, last, start)) last.end = end;
    else joined.push({ start, end, label });
  }
  return joined;
}

function continuesName(text: string, name: LabelledSpan, next: number): boolean {
  if (next - name.end > 2 || !WITHIN_A_NAME.test(text.slice(name.end, next))) return false;
  return (
    text[name.end] !== '.' ||
    /(?:^|\P{L})\p{L}$/u.test(text.slice(Math.max(name.start, name.end - 2), name.end))
  );
}

export interface Span {
  readonly start: number;
  readonly end: number;
}

/** The index in a JavaScript string of an offset in code points. */
export function indexAt(text: string, offset: number): number {
  let index = offset;
  for (const pair of text.slice(0, 2 * offset).matchAll(/[\u{10000}-\u{10ffff}]/gu)) {
    if (pair.index >= index) break;
    index++;
  }
  return index;
}

/** The span with up to `reach` characters on each side, less any word that would be cut. */
export function widen(text: string, { start, end }: Span, reach: number): Span {
  let [from, to] = [Math.max(0, start - reach), Math.min(text.length, end + reach)];
  if (from > 0) from += text.slice(from, start).search(/\s/) + 1;
  if (to < text.length) {
    const lastSpace = text.slice(end, to).search(/\s\S*$/);
    if (lastSpace >= 0) to = end + lastSpace;
  }
  return { start: from, end: to };
}

/** A part of the text on one line, with an ellipsis on the side where `cut` says that the text goes on. */
export function quote(
  text: string,
  { start, end }: Span,
  cut: { before?: boolean; after?: boolean } = {},
): string {
  const [before, after] = [cut.before && start > 0, cut.after && end < text.length];
  return `${before ? '… ' : ''}${text.slice(start, end)}${after ? ' …' : ''}`
    .replace(/\s+/g, ' ')
    .toWellFormed();
}

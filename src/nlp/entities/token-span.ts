import type { EntitySpan } from '../analysis.js';
import type { Tokenizer } from '../tokens/tokenizer.js';

/** An entity by token indexes, both inclusive. */
export interface TokenSpan {
  first: number;
  last: number;
  label: string;
  doubtful: boolean;
}

/** Every span is made here: with one shape, the engine need not compile their readers again and again. */
export function tokenSpan(first: number, last: number, label: string, doubtful = false): TokenSpan {
  return { first, last, label, doubtful };
}

export function located(spans: readonly TokenSpan[], { start, end }: Tokenizer): EntitySpan[] {
  return spans.map(({ first, last, label, doubtful }) => ({
    start: start[first],
    end: end[last],
    label,
    doubtful,
  }));
}

/** The label of tokens that are no entity, whatever the model says. */
export const NOT_AN_ENTITY = '';

/** The spans of both ordered lists, in order, without those of `others` that touch a preferred one. */
export function overlay(preferred: readonly TokenSpan[], others: TokenSpan[]): TokenSpan[] {
  if (preferred.length === 0) return others;
  const merged: TokenSpan[] = [];
  let next = 0;
  for (const span of others) {
    while (next < preferred.length && preferred[next].last < span.first) merged.push(preferred[next++]);
    if (next === preferred.length || preferred[next].first > span.last) merged.push(span);
  }
  return merged.concat(preferred.slice(next));
}

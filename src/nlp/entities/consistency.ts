import type { Tokenizer } from '../tokens/tokenizer.js';
import { Casing, Trait } from '../tokens/word.js';
import type { TokenSpan } from './token-span.js';

const CONFUSABLE = new Set(['PERSON', 'ORG', 'GPE', 'LOC', 'FAC', 'PRODUCT', 'WORK_OF_ART']);

/**
 * Gives a one-word name the label it has elsewhere in the text. A full name is strong evidence: after
 * "Ada Lincoln", a bare "Lincoln" is a person. Otherwise the name's mentions vote.
 */
export function makeNamesConsistent(spans: readonly TokenSpan[], { ids, vocabulary }: Tokenizer): void {
  if (spans.length < 2) return;
  const votes = new Map<number, Map<string, number>>();
  const vote = (token: number, label: string, weight: number): void => {
    if ((vocabulary.traits[ids[token]] & Trait.CasingMask) === Casing.None) return;
    const tally = votes.get(ids[token]) ?? new Map<string, number>();
    votes.set(ids[token], tally.set(label, (tally.get(label) ?? 0) + weight));
  };
  const names = spans.filter(({ label }) => CONFUSABLE.has(label));
  if (names.length < 2) return;
  for (const { first, last, label, doubtful } of names) {
    if (doubtful) continue;
    if (first === last) vote(first, label, 1);
    else if (label === 'PERSON') for (const token of [first, last]) vote(token, label, 3);
  }
  for (const span of names) {
    const tally = span.first === span.last ? votes.get(ids[span.first]) : undefined;
    if (!tally || (tally.size === 1 && !span.doubtful && tally.has(span.label))) continue;
    const [label, count] = [...tally].reduce((best, entry) => (entry[1] > best[1] ? entry : best));
    if (span.doubtful || count > 1.5 * (tally.get(span.label) ?? 0))
      [span.label, span.doubtful] = [label, false];
  }
}

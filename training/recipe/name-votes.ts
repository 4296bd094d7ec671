import type { TeachingSpan } from '../../dist/learn/train/examples.js';
import type { Span } from '../../dist/nlp/analysis.js';
import { coreOf } from './entity-conventions.js';
import { AMOUNT_LABELS } from '../../dist/nlp/entities/kinds.js';
import { PEOPLES } from './entity-labels.js';
import type { TeachingText } from './name-swaps.js';

const GOLD_VOTES = 8;

function nameOf(text: string, span: Span): string {
  const { start, end } = coreOf(text, span);
  return text.slice(start, end);
}

/** Counts the labels that each name gets, people's labels counting for more than spaCy's. */
export class NameVotes {
  readonly #votes = new Map<string, Map<string, number>>();
  readonly #confirmed = new Set<string>();

  add({ text, spans }: TeachingText, source: 'people' | 'spacy'): void {
    for (const span of spans) {
      if (!span.labels || span.uncertain || AMOUNT_LABELS.includes(span.labels[0])) continue;
      const name = nameOf(text, span);
      const votes = this.#votes.get(name) ?? new Map<string, number>();
      this.#votes.set(name, votes);
      const label = span.labels.join();
      votes.set(label, (votes.get(label) ?? 0) + (source === 'people' ? GOLD_VOTES : 1));
      if (source === 'people') this.#confirmed.add(name);
    }
  }

  isConfirmed(name: string): boolean {
    return this.#confirmed.has(name);
  }

  /** Mends spaCy's slips. A name that is outvoted changes its label, and one word that no person marked teaches nothing. */
  corrected({ text, spans }: TeachingText): TeachingText {
    const mended = (span: TeachingSpan): TeachingSpan => {
      const own = span.labels?.[0];
      if (!own || AMOUNT_LABELS.includes(own)) return span;
      const name = nameOf(text, span);
      const votes = [...(this.#votes.get(name) ?? [])].map(([labels, count]) => ({
        labels: labels.split(','),
        count,
      }));
      const support = votes.reduce((sum, { labels, count }) => sum + (labels.includes(own) ? count : 0), 0);
      const [best] = votes.sort((a, b) => b.count - a.count);
      if (best && best.count > 3 * support) return { ...span, labels: best.labels };
      const trusted =
        this.#confirmed.has(name) || [...PEOPLES, 'LAW'].includes(own) || /\p{Lu}.*\s/u.test(name);
      return trusted ? span : { ...span, labels: undefined };
    };
    return { text, spans: spans.map(mended) };
  }

  /** The names whose label is beyond doubt. */
  *settledNames(): Generator<{ name: string; labels: string[] }> {
    for (const [name, votes] of this.#votes) {
      const total = [...votes.values()].reduce((a, b) => a + b);
      const [labels, count] = [...votes].reduce((best, other) => (other[1] > best[1] ? other : best));
      if (count >= GOLD_VOTES && count >= 0.85 * total) yield { name, labels: labels.split(',') };
    }
  }
}

import type { LabelledSpan } from '../../nlp/analysis.js';
import { NAME_LABELS, nameKindOf } from '../../nlp/entities/kinds.js';
import type { Labelled } from './tally.js';

/** Corpora disagree on a leading "the" or "@" and on a closing possessive or full stop. */
const DISPUTED_EDGES = /^[Tt]he\s+|^@\s*|\s*['’]s?$|\.$/g;
const DISPUTED_START = /^[Tt]he\s+|^@\s*|^/;

export const withoutDisputedEdges = (name: string): string => name.replace(DISPUTED_EDGES, '');

/** The people, organisations and places among the entities, as comparable values. */
export function namesOf(text: string, entities: readonly LabelledSpan[]): string[] {
  return entities.flatMap(({ start, end, label }) => {
    const kind = nameKindOf(label);
    return kind ? [`${kind} ${withoutDisputedEdges(text.slice(start, end))}`] : [];
  });
}

/**
 * Puts entities in the terms of one corpus: GPE counts as its LOC and so on, and a label that it lacks
 * is left out. Disputed edges are ignored, unless the corpus labels names as spaCy does.
 */
export class CorpusLabels {
  readonly #exact: boolean;

  constructor(private readonly labels: readonly string[]) {
    this.#exact = labels.every((label) => !nameKindOf(label) || NAME_LABELS.includes(label));
  }

  translate(text: string, entities: readonly LabelledSpan[]): Labelled[] {
    return entities.flatMap(({ start, end, label: given }) => {
      const label = this.#labelFor(given);
      const written = text.slice(start, end);
      const first = start + (DISPUTED_START.exec(written)?.[0].length ?? 0);
      const place = this.#exact
        ? `${start} ${end}`
        : `${first} ${first + withoutDisputedEdges(written).length}`;
      return label ? [{ place, label, text: written }] : [];
    });
  }

  #labelFor(given: string): string | undefined {
    const kind = nameKindOf(given);
    if (this.labels.includes(given)) return given;
    return (
      this.labels.find((label) => label.toUpperCase() === given.toUpperCase()) ??
      this.labels.find((label) => kind && nameKindOf(label) === kind)
    );
  }
}

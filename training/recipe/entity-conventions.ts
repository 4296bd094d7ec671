// Brings corpora with conflicting conventions to spaCy's labels and boundaries.
import type { LabelledSpan, Span } from '../../dist/nlp/analysis.js';
import { NAME_LABELS } from '../../dist/nlp/entities/kinds.js';
import type { TeachingSpan } from '../../dist/learn/train/examples.js';
import type { EntityRecord } from './corpora.js';

const PERSON = ['PERSON'];
const ORG = ['ORG'];
const PLACE = ['GPE', 'LOC', 'FAC'];
const THING = ['PRODUCT', 'EVENT', 'WORK_OF_ART', 'LAW'];
const PEOPLES = ['NORP', 'LANGUAGE'];
const AMOUNTS = ['DATE', 'TIME', 'PERCENT', 'MONEY', 'QUANTITY', 'ORDINAL', 'CARDINAL'];

export const ENTITY_LABELS = [...NAME_LABELS, ...THING, ...PEOPLES, ...AMOUNTS];

/** What each corpus label, or label and subtype, may mean. */
const MEANINGS = new Map<string, readonly string[]>(
  (
    [
      [PERSON, 'per person politician writer musicalartist scientist researcher'],
      [ORG, 'org organization organisation corporation group politicalparty band university'],
      [[...ORG, 'WORK_OF_ART'], 'magazine academicjournal'],
      [[...ORG, 'EVENT'], 'conference'],
      [PLACE, 'loc location place'],
      [['GPE'], 'gpe country location:city location:country location:province_state'],
      [['FAC'], 'fac location:facility location:highway_street'],
      [['LOC'], 'astronomicalobject'],
      [['PRODUCT'], 'product veh object programlang'],
      [['WORK_OF_ART'], 'creative-work book album song poem award'],
      [['EVENT'], 'event'],
    ] as const
  ).flatMap(([labels, names]) => names.split(' ').map((name) => [name, labels] as const)),
);

/** Labels that say only "a name, but not of a person, place or organisation". */
const OTHER_NAMES = new Set(['misc', 'abstract']);

const TITLE =
  /^(?:(?:Mr|Mrs|Ms|Miss|Dr|Prof|Professor|Sir|Lady|Lord|Madame|Captain|Colonel|General|President|Senator|King|Queen|Aunt|Uncle)\.?\s+)+(?=\S)/;
const ROLE = /^(?:borrower|lender|bank)s?$/i;
const ADDRESS = /^[@#]|\S@|:\/\/|^www\./;

const GOLD_VOTES = 8;

const overlap = (a: Span, b: Span): boolean => a.start < b.end && b.start < a.end;

/** A span without white space at its ends or a closing possessive, which spaCy includes only at times. */
export function trimmed(text: string, { start, end }: Span): Span {
  const written = text.slice(start, end);
  return {
    start: end - written.trimStart().length,
    end: start + written.trimEnd().replace(/(?<=\w)\s?['’]s?$/i, '').length,
  };
}

/** The name itself, without an article. */
export function coreOf(text: string, span: Span): Span {
  const { start, end } = trimmed(text, span);
  return { start: start + (/^the\s+/i.exec(text.slice(start, end))?.[0].length ?? 0), end };
}

/** spaCy's entities as targets. Addresses are left to rules, and a span over a blank line teaches nothing. */
export function spacyTargets(
  text: string,
  entities: readonly LabelledSpan[],
): (TeachingSpan & LabelledSpan)[] {
  return entities
    .filter(
      ({ start, end }) =>
        /[\p{L}\p{N}]/u.test(text.slice(start, end)) && !ADDRESS.test(text.slice(start, end)),
    )
    .map((entity) => ({
      ...trimmed(text, entity),
      label: entity.label,
      labels: /\n\s*\n/.test(text.slice(entity.start, entity.end)) ? undefined : [entity.label],
    }));
}

function goldTarget(
  text: string,
  entity: EntityRecord['entities'][number],
  spacy: readonly LabelledSpan[],
): TeachingSpan | undefined {
  const label = entity.label.toLowerCase();
  const core = coreOf(text, entity);
  const name = text.slice(core.start, core.end);
  const meaning = MEANINGS.get(`${label}:${entity.subtype}`) ?? MEANINGS.get(label);
  if (ROLE.test(name) || ADDRESS.test(name) || !(meaning || OTHER_NAMES.has(label))) return undefined;
  if (meaning === PERSON) core.start += TITLE.exec(name)?.[0].length ?? 0;
  const twin = spacy.find((other) => other.end === core.end && coreOf(text, other).start === core.start);
  if (!meaning) return twin && !NAME_LABELS.includes(twin.label) ? { ...twin, labels: [twin.label] } : core;
  // Some corpora call a nationality a place or a group.
  const isPeople =
    twin && PEOPLES.includes(twin.label) && /(?:an|ish|ese|ic|ch|[qlnt]i|ans|ats)$/i.test(name);
  const labels =
    twin && (meaning.includes(twin.label) || (isPeople && meaning !== PERSON && label !== 'person'))
      ? [twin.label]
      : meaning;
  // spaCy's names of several words include their article.
  const hasArticle =
    meaning !== PERSON &&
    /\s/.test(name) &&
    /\bthe $/i.test(text.slice(Math.max(0, core.start - 5), core.start));
  return { start: twin?.start ?? (hasArticle ? core.start - 4 : core.start), end: core.end, labels };
}

/** The products, works and events that people marked more than once, by lower-case name. */
export function namedThings(records: readonly EntityRecord[]): Map<string, readonly string[]> {
  const seen = new Set<string>();
  const things = new Map<string, readonly string[]>();
  for (const { text, entities } of records) {
    for (const { start, end, label } of entities) {
      const meaning = MEANINGS.get(label.toLowerCase());
      const name = text.slice(start, end).toLowerCase();
      if (!meaning || !THING.includes(meaning[0])) continue;
      if (seen.has(name)) things.set(name, meaning);
      seen.add(name);
    }
  }
  return things;
}

/**
 * People decide what is a person, place or organisation; spaCy adds the finer label and the kinds of
 * entity that the corpus leaves unmarked. If the corpus is not `exhaustive`, a name that only spaCy
 * found teaches nothing; otherwise it is taught as no entity, unless it is one of `things`.
 */
export function mergeWithSpacy(
  gold: EntityRecord,
  spacyEntities: readonly LabelledSpan[],
  exhaustive: boolean,
  things: ReadonlyMap<string, readonly string[]>,
): TeachingSpan[] {
  const spacy = spacyTargets(gold.text, spacyEntities);
  const names = gold.entities.flatMap((entity) => goldTarget(gold.text, entity, spacy) ?? []);
  const others = spacy
    .filter((entity) => !names.some((name) => overlap(name, entity)))
    .flatMap((entity) => {
      if (!NAME_LABELS.includes(entity.label)) return [entity];
      const labels = things.get(gold.text.slice(entity.start, entity.end).toLowerCase());
      return labels || !exhaustive ? [{ ...entity, labels }] : [];
    });
  return [...names, ...others];
}

/** Corrects spaCy's slips by the label that a name gets most often, people's labels counting for more. */
export class NameVotes {
  readonly #votes = new Map<string, Map<string, number>>();

  readonly #confirmed = new Set<string>();

  add(text: string, spans: readonly TeachingSpan[], source: 'people' | 'spacy'): void {
    for (const span of spans) {
      if (!span.labels || AMOUNTS.includes(span.labels[0])) continue;
      const name = this.#nameOf(text, span);
      const votes = this.#votes.get(name) ?? new Map<string, number>();
      this.#votes.set(name, votes);
      const label = span.labels.join();
      votes.set(label, (votes.get(label) ?? 0) + (source === 'people' ? GOLD_VOTES : 1));
      if (source === 'people') this.#confirmed.add(name);
    }
  }

  /** A name with too few votes may be of any kind, and one that looks like an ordinary word may be none. */
  corrected(text: string, span: TeachingSpan, isOrdinaryWord: (word: string) => boolean): TeachingSpan {
    const own = span.labels?.[0];
    if (!own || AMOUNTS.includes(own) || PEOPLES.includes(own)) return span;
    const name = this.#nameOf(text, span);
    const votes = [...(this.#votes.get(name) ?? [])].map(([labels, count]) => ({
      labels: labels.split(','),
      count,
    }));
    const total = votes.reduce((sum, { count }) => sum + count, 0);
    const support = votes.reduce((sum, { labels, count }) => sum + (labels.includes(own) ? count : 0), 0);
    const [best] = votes.sort((a, b) => b.count - a.count);
    if (best && best.count > 3 * support) return { ...span, labels: best.labels };
    const isOneWord = !/\s/.test(name);
    if (!this.#confirmed.has(name) && (name === name.toLowerCase() || (isOneWord && isOrdinaryWord(name)))) {
      return { ...span, labels: undefined };
    }
    return isOneWord && (support < 3 || support < 0.6 * total)
      ? { ...span, labels: [...NAME_LABELS, ...THING] }
      : span;
  }

  /** The names whose label is beyond doubt. */
  *settledNames(): Generator<{ name: string; labels: string[] }> {
    for (const [name, votes] of this.#votes) {
      const total = [...votes.values()].reduce((a, b) => a + b);
      const [labels, count] = [...votes].reduce((best, other) => (other[1] > best[1] ? other : best));
      if (count >= GOLD_VOTES && count >= 0.85 * total) yield { name, labels: labels.split(',') };
    }
  }

  #nameOf(text: string, span: Span): string {
    const { start, end } = coreOf(text, span);
    return text.slice(start, end);
  }
}

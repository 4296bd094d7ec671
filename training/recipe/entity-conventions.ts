// Brings corpora with conflicting conventions to spaCy's labels and boundaries.
import type { LabelledSpan, Span } from '../../dist/nlp/analysis.js';
import { NAME_LABELS, THING_LABELS } from '../../dist/nlp/entities/kinds.js';
import type { TeachingSpan } from '../../dist/learn/train/examples.js';
import type { EntityRecord } from './corpora.js';
import { meaningOf, OTHER_NAMES, PEOPLES, PERSON } from './entity-labels.js';

const TITLE =
  /^(?:(?:Mr|Mrs|Ms|Miss|Dr|Prof|Professor|Sir|Lady|Lord|Madame|Captain|Colonel|General|President|Senator|King|Queen|Aunt|Uncle)\.?\s+)+(?=\S)/;
const ROLE = /^(?:borrower|lender|bank)s?$/i;
const ADDRESS = /^[@#]|\S@|:\/\/|^www\./;

/** Labels that spaCy gives by habit, the spellings that rule them out, and the right ones. */
const SLIPS = [
  ['DATE', /^(?!1[0-9]\d\d$|20[0-5]\d$)\d{4,}$/, 'CARDINAL'],
  ['MONEY', /per cent$/i, 'PERCENT'],
] as const;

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

/** spaCy's entities as targets. Addresses are left to rules, and a span over a line break teaches nothing. */
export function spacyTargets(
  text: string,
  entities: readonly LabelledSpan[],
): (TeachingSpan & LabelledSpan)[] {
  return entities
    .filter(
      ({ start, end }) =>
        /[\p{L}\p{N}]/u.test(text.slice(start, end)) && !ADDRESS.test(text.slice(start, end)),
    )
    .map((entity) => {
      const written = text.slice(entity.start, entity.end);
      const label =
        SLIPS.find(([wrong, form]) => wrong === entity.label && form.test(written))?.[2] ?? entity.label;
      return { ...trimmed(text, entity), label, labels: written.includes('\n') ? undefined : [label] };
    });
}

function goldTarget(
  text: string,
  entity: EntityRecord['entities'][number],
  spacy: readonly LabelledSpan[],
): TeachingSpan | undefined {
  const label = entity.label.toLowerCase();
  const core = coreOf(text, entity);
  const name = text.slice(core.start, core.end);
  const meaning = meaningOf(label, entity.subtype);
  if (ROLE.test(name) || ADDRESS.test(name) || !(meaning || OTHER_NAMES.has(label))) return undefined;
  // Some corpora also mark common nouns, such as "chocolate" or "server", as products.
  if (meaning?.includes('PRODUCT') && !/[\p{Lu}\d]/u.test(name)) return core;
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

/** One corpus marks the two parts of a person's name apart. */
function withWholeNames({ text, entities }: EntityRecord): EntityRecord['entities'] {
  const isPair = (given: LabelledSpan, family: LabelledSpan): boolean =>
    given.label === 'first_name' &&
    family.label === 'last_name' &&
    text.slice(given.end, family.start) === ' ';
  return entities
    .filter((entity) => !entities.some((given) => isPair(given, entity)))
    .map((entity) => ({ ...entity, end: (entities.find((family) => isPair(entity, family)) ?? entity).end }));
}

/** How much of a text's names a corpus marks. */
export enum Coverage {
  /** Some names were missed. */
  Patchy,
  /** Every person, place and organisation. */
  Names,
  /** Those, and every product and work. */
  Things,
}

/**
 * People decide what is a name, as far as the corpus's `coverage` goes; spaCy adds the finer label, and
 * the dates, amounts and nationalities. Of an unmarked stretch that looks like a name, only what the
 * coverage rules out is taught. `properNouns` are such stretches by a treebank; without them, spaCy's count.
 */
export function mergeWithSpacy(
  gold: EntityRecord,
  spacyEntities: readonly LabelledSpan[],
  coverage: Coverage,
  properNouns?: readonly Span[],
): TeachingSpan[] {
  const spacy = spacyTargets(gold.text, spacyEntities);
  const spans = withWholeNames(gold).flatMap((entity) => goldTarget(gold.text, entity, spacy) ?? []);
  const add = (others: readonly TeachingSpan[]): void => {
    spans.push(...others.filter((other) => !spans.some((span) => overlap(span, other))));
  };
  const isName = ({ label }: LabelledSpan): boolean =>
    NAME_LABELS.includes(label) || THING_LABELS.includes(label);
  add(spacy.filter((entity) => !isName(entity)));
  add(gold.unknown ?? []);
  if (coverage === Coverage.Things) return spans;
  const labels = coverage === Coverage.Names ? [...THING_LABELS, ...PEOPLES] : undefined;
  add(
    (properNouns ?? spacy.filter(isName))
      .filter(({ start, end }) => !ADDRESS.test(gold.text.slice(start, end)))
      .map(({ start, end }) => ({ start, end, labels, uncertain: true })),
  );
  return spans;
}

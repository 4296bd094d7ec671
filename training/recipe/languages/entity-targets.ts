// What the corpora's labels mean in ours. They have one label for all places, which lists and spelling divide.
import type { GoldText } from '../../../dist/learn/gold/gold-text.js';
import type { TeachingSpan } from '../../../dist/learn/train/examples.js';
import type { Random } from '../../../dist/learn/train/random.js';
import { nameKindOf } from '../../../dist/nlp/entities/kinds.js';
import type { ListedName, TeachingText } from '../name-swaps.js';
import { readListedNames, readPeopleNames, readPlaces } from '../word-lists.js';
import type { Step } from './plan.js';

const OTHER_LABELS = new Map([
  ['LOCderiv', 'NORP'],
  ['Product', 'PRODUCT'],
  ['Event', 'EVENT'],
]);

/** The corpus does not call the "Merkel" of "Merkel-Besuch" a person, though it must be masked as one. */
const UNTAUGHT = 'PERpart';

const [LOCAL_PEOPLE, LOCAL_TOWN_POPULATION] = [1500, 20_000];

function countryNames(code: string): string[] {
  const names = new Intl.DisplayNames([code], { type: 'region', fallback: 'none' });
  const letters = [...'ABCDEFGHIJKLMNOPQRSTUVWXYZ'];
  return letters.flatMap((first) => letters.flatMap((second) => names.of(first + second) ?? []));
}

export class EntityTargets {
  readonly #towns: ReadonlySet<string>;

  constructor(private readonly step: Step) {
    this.#towns = new Set([
      ...countryNames(step.language.code),
      ...readPlaces(step.packages).map(({ name }) => name),
    ]);
  }

  /** Dates are left to rules, and are no entity here. */
  of({ text, entities = [] }: GoldText, isPatchy = false): TeachingText {
    const spans = entities.flatMap(({ start, end, label }): TeachingSpan[] => {
      const labels = this.#labelsOf(text.slice(start, end), label);
      if (label === UNTAUGHT) return [{ start, end }];
      return labels ? [{ start, end, labels }] : [];
    });
    if (!isPatchy) return { text, spans };
    const unmarked = Array.from(
      text.matchAll(/\p{Lu}[\p{L}\d]*|\p{L}+isch\p{L}*/gu),
      ({ 0: word, index }) => ({ start: index, end: index + word.length }),
    );
    return {
      text,
      spans: [
        ...unmarked.filter(({ start, end }) => !spans.some((span) => span.start < end && span.end > start)),
        ...spans,
      ],
    };
  }

  /** Names to put in the place of the corpora's own, with many from the language's countries. */
  *otherNames(random: Random): Generator<ListedName> {
    const { packages, plan, language } = this.step;
    for (const listed of readListedNames(packages, random))
      if (listed.labels[0] !== 'PRODUCT' && random.chance(0.3)) yield listed;
    const people = readPeopleNames(packages).filter(({ locale }) => locale.startsWith(language.code));
    for (let i = 0; i < LOCAL_PEOPLE && people.length > 0; i++) {
      const { given, family } = random.pick(people);
      for (const name of [
        random.pick(random.chance(0.5) ? given : family),
        `${random.pick(given)} ${random.pick(family)}`,
      ])
        yield { name, labels: ['PERSON'] };
    }
    for (const { name, country, population } of readPlaces(packages))
      if (plan.countries.includes(country) && population >= LOCAL_TOWN_POPULATION)
        yield { name, labels: ['GPE'] };
    for (const name of countryNames(language.code)) yield { name, labels: ['GPE'] };
  }

  #labelsOf(name: string, label: string): string[] | undefined {
    const kind = nameKindOf(label);
    if (!kind) return OTHER_LABELS.has(label) ? [OTHER_LABELS.get(label)!] : undefined;
    if (kind !== 'LOC') return [kind === 'PER' ? 'PERSON' : 'ORG'];
    const { builtPlace, naturalPlace } = this.step.plan;
    if (builtPlace.test(name) && !this.#towns.has(name)) return ['FAC'];
    if (naturalPlace.test(name) && !/ afrika$|^südafrika/i.test(name)) return ['LOC'];
    return this.#towns.has(name) ? ['GPE'] : ['GPE', 'LOC', 'FAC'];
  }
}

import { FACT, type Lexicon, rankOf, UNRANKED } from '../../model/lexicon.js';
import type { IrregularLemmas } from '../../model/model.js';
import { Casing, Kind, type Word } from '../../tokens/word.js';
import { words } from '../../word-set.js';
import { CLIPPED } from './tokens.js';

/** Which rules give a word's lemma. It follows from the word's two tags. */
export enum Inflection {
  None,
  Name,
  PluralName,
  Plural,
  /** A verb's base form, or a modal. */
  Verb,
  InflectedVerb,
  Auxiliary,
  Degree,
  Pronoun,
  FunctionWord,
  /** The next two follow from the context. */
  Acronym,
  ShortHave,
}

export const INFLECTIONS = 12;

export function inflectionOf(pos: string, tag: string): Inflection {
  if (pos === 'PROPN') return tag === 'NNPS' ? Inflection.PluralName : Inflection.Name;
  if (pos === 'NOUN') return tag === 'NNS' ? Inflection.Plural : Inflection.None;
  if (pos === 'AUX') return Inflection.Auxiliary;
  if (pos === 'VERB') return tag === 'VB' || tag === 'VBP' ? Inflection.Verb : Inflection.InflectedVerb;
  if (pos === 'PRON') return tag === 'PRP$' ? Inflection.None : Inflection.Pronoun;
  if (/^(?:JJ|RB)[RS]$/.test(tag)) return Inflection.Degree;
  return pos === 'PART' || pos === 'DET' || pos === 'ADP' ? Inflection.FunctionWord : Inflection.None;
}

/** From lines of the form `lemma: form form`. */
function table(lines: string): [string, string][] {
  return lines.split(/[\n;]/).flatMap((line) => {
    const [lemma, ...forms] = line.trim().split(/:? +/);
    return forms.map((form): [string, string] => [form, lemma]);
  });
}

const VERB_FORMS = new Map(
  table(`be: am is are was were been being 'm 's 're m s re r ai; have: has had having 've ve; do: does did doing done
  will: 'll ll wo; would: 'd d; can: ca; shall: sha; go: gon; want: wan; let: lem; give: gim; get: got gets getting gotten`),
);
const PRONOUNS = new Map(
  table(`I: i me; we: us 's s; he: him; she: her; they: them 'em; you: u ya; this: these; that: those`),
);
const FUNCTION_WORDS = new Map(
  table(`not: n't nt; to: na ta; a: an; this: these; that: those; with: w/; without: w/o`),
);

/** The full word for a piece of a contraction, such as `n't` or the `wo` of "won't". */
export function uncontracted(normal: string): string {
  return /^(?:'|n'?t$|ca$|wo$)/.test(normal)
    ? (FUNCTION_WORDS.get(normal) ?? VERB_FORMS.get(normal) ?? normal)
    : normal;
}

/** Where WordNet's lists are silent, or give a rarer word than the one usually meant. */
const NOUN_CORRECTIONS =
  table(`person: persons; woman: women; leaf: leaves; life: lives; axis: axes; base: bases
  movie: movies; cookie: cookies; bus: buses; lens: lenses; virus: viruses; gas: gases; quiz: quizzes; die: dies; index: indices; money: monies`);
const VERB_CORRECTIONS =
  table(`sing: singing; swing: swinging; ski: skiing; route: routed routing; bathe: bathed bathing
  feed: fed feed; lay: laid; fall: fell; leave: leaves; star: starred; text: texted; program: programmed programming`);
const DEGREE_CORRECTIONS = table(
  `good: better best; bad: worse worst; far: farther further farthest furthest; late: later latest`,
);

/** Nouns that are tagged plural but are their own lemma. */
const UNCHANGING = words(
  `data media series species news people police thanks clothes jeans pants trousers scissors headquarters means
  physics economics politics mathematics ethics statistics electronics genetics athletics logistics analytics
  diabetes measles whereabouts outskirts regards kudos congratulations savings earnings goods surroundings
  troops remains arrears auspices philippines netherlands olympics paralympics bahamas maldives alps andes
  bacteria agenda opera stamina graffiti spaghetti ramen dice cola more most less least`,
);

const ENDS_IN_SHORT_SYLLABLE = /^(?:[^aeiouy]*|s?qu)[aeiouy][^aeiouwxy]$/;
const NEEDS_SILENT_E = /(?:[^aeo]at|[iy][sz]|[^l][bcdgkpt]l|[cuv]|[^g]g(?<!ng)|[^aeou]ur|[^aeiou][iou]d)$/;

/** The lemmas that regular spelling allows, likeliest first. */
function regularLemmas(form: string, suffix: string): string[] {
  const stem = form.slice(0, -suffix.length);
  if (suffix === 's') {
    if (/(?:ss|[^aeo]us|sis)$/.test(form)) return [form, stem];
    if (stem.endsWith("'")) return [stem.slice(0, -1)];
    if (/..ies$/.test(form)) {
      const withY = `${form.slice(0, -3)}y`;
      // New words in -ies are mostly like "selfie", but for the learned endings.
      return /(?:[ei]t|og|[aeinr]c|[aeot]r|ph|om|th|if)ies$/.test(form) ? [withY, stem] : [stem, withY];
    }
    if (/(?:ss|[cs]h|x|zz)es$/.test(form)) return [form.slice(0, -2), stem];
    return /[osz]es$/.test(form) ? [stem, form.slice(0, -2)] : [stem];
  }
  if (stem.endsWith('i') && suffix !== 'ing') return [`${stem.slice(0, -1)}y`, `${stem}e`, stem];
  if (/([bdgkmnprtv])\1$/.test(stem)) return stem.length > 3 ? [stem.slice(0, -1), stem] : [stem];
  if (/(?:ll|ss|zz|ff)$/.test(stem)) return [stem, stem.slice(0, -1), `${stem}e`];
  const silentE = ENDS_IN_SHORT_SYLLABLE.test(stem) || NEEDS_SILENT_E.test(stem) || /[^s]s$/.test(stem);
  return silentE || (stem.endsWith('e') && suffix !== 'ing') ? [`${stem}e`, stem] : [stem, `${stem}e`];
}

/** Lemmas by rule. They keep the writer's spelling, and are lower case but for names, acronyms and `I`. */
export class Lemmatizer {
  readonly #nouns: Map<string, string>;
  readonly #verbs: Map<string, string>;
  readonly #degrees: Map<string, string>;

  constructor(
    private readonly lexicon: Lexicon,
    irregular: IrregularLemmas,
  ) {
    this.#nouns = new Map([...irregular.noun, ...NOUN_CORRECTIONS]);
    this.#verbs = new Map([...irregular.verb, ...VERB_CORRECTIONS, ...VERB_FORMS]);
    this.#degrees = new Map([...irregular.degree, ...DEGREE_CORRECTIONS]);
  }

  lemmaOf({ text, lower, normal, kind, casing }: Word, inflection: Inflection): string {
    const isClipped = normal.endsWith('.') && CLIPPED.has(normal.slice(0, -1));
    if (inflection === Inflection.Name && !(isClipped && casing === Casing.Lower)) return text;
    if (kind !== Kind.Word) return inflection === Inflection.PluralName ? text : lower;
    if (isClipped) return normal.slice(0, -1);
    if (inflection === Inflection.Plural && text.includes('_')) return lower;
    switch (inflection) {
      case Inflection.Acronym:
        return text.replace(/['’]?s$/, '');
      case Inflection.ShortHave:
        return 'have';
      case Inflection.PluralName: {
        const singular = this.#singular(normal);
        const keepsStem = normal.startsWith(singular.slice(0, -1)) && text.length === normal.length;
        if (!keepsStem || singular === normal) return text;
        const last = singular.slice(-1);
        return normal.startsWith(singular)
          ? text.slice(0, singular.length)
          : text.slice(0, singular.length - 1) + (casing === Casing.Upper ? last.toUpperCase() : last);
      }
      case Inflection.Plural:
        return this.#singular(normal);
      case Inflection.Verb:
      case Inflection.Auxiliary:
        return VERB_FORMS.get(normal) ?? lower;
      case Inflection.InflectedVerb:
        // "goin" is "going".
        return this.#uninflected(
          /..in$/.test(normal) && !this.#has(normal, FACT.verb) && !this.#verbs.has(normal)
            ? `${normal}g`
            : normal,
          this.#verbs,
          /(?<=..)(?:ed|ing|s)$/,
          FACT.verb,
        );
      case Inflection.Degree:
        return UNCHANGING.has(normal)
          ? lower
          : this.#uninflected(normal, this.#degrees, /(?<=...)(?:er|est)$/, FACT.adjective | FACT.adverb);
      case Inflection.Pronoun:
        return PRONOUNS.get(normal) ?? lower;
      case Inflection.FunctionWord:
        return FUNCTION_WORDS.get(normal) ?? (normal === "'s" ? normal : lower);
      default:
        return normal === 'i' ? text : lower;
    }
  }

  #singular(normal: string): string {
    if (UNCHANGING.has(normal) || /\d'?s$|\.\w+$/.test(normal)) return normal;
    if (normal.endsWith('men') && !this.#has(normal, FACT.noun)) return `${normal.slice(0, -3)}man`;
    return normal === 'men' ? 'man' : this.#uninflected(normal, this.#nouns, /(?<=..)s$/, FACT.noun);
  }

  /** The first regular lemma that WordNet has, else the first that is in use, else the likeliest. */
  #uninflected(form: string, irregular: Map<string, string>, suffixes: RegExp, fact: number): string {
    const prefixLength = form.lastIndexOf('-') + 1;
    const head = form.slice(prefixLength);
    const suffix = suffixes.exec(head)?.[0];
    const lemmas =
      suffix && !irregular.has(head) ? regularLemmas(head, suffix) : [irregular.get(head) ?? head];
    const lemma =
      lemmas.length === 1
        ? lemmas[0]
        : (lemmas.find((other) => this.#has(other, fact)) ??
          lemmas.find((other) => other !== head && rankOf(this.lexicon.lookUp(other)) !== UNRANKED) ??
          lemmas[0]);
    return form.slice(0, prefixLength) + lemma;
  }

  #has(normal: string, fact: number): boolean {
    return (this.lexicon.lookUp(normal) & fact) !== 0;
  }
}

import { Naming, type TaggedText, type WordRules } from '../../language.js';
import { LemmaRules, type LemmasPart, WordClass } from '../../model/lemma-rules.js';
import { Capitalised, capitalisedOf, FACT } from '../../model/lexicon.js';
import type { Model } from '../../model/model.js';
import { Casing, Kind, type Word } from '../../tokens/word.js';
import { UNITS } from './tokens.js';

/** Tables have entries `lemma: form form`, with a semicolon or a line break between them. */
export interface Lemmas {
  readonly capitalisesNouns: boolean;
  readonly pronouns: string;
  readonly determiners: string;
  /** For the words of all other classes that the model has no rules for. */
  readonly others: string;
  /** A verb without the pronouns that are joined to it. */
  bareVerb?(normal: string): string;
}

/** The first three are the values of WordClass. */
enum Inflection {
  Noun,
  Verb,
  Adjective,
  Pronoun,
  Determiner,
  Other,
  Name,
}

const INFLECTION_OF: Readonly<Record<string, Inflection>> = {
  NOUN: Inflection.Noun,
  VERB: Inflection.Verb,
  AUX: Inflection.Verb,
  ADJ: Inflection.Adjective,
  PRON: Inflection.Pronoun,
  DET: Inflection.Determiner,
  PROPN: Inflection.Name,
};

const LONGEST_ACRONYM = 5;

function table(entries: string): Map<string, string> {
  return new Map(
    entries.split(/[\n;]/).flatMap((entry) => {
      const [lemma, ...forms] = entry.trim().split(/:? +/);
      return forms.map((form) => [form, lemma]);
    }),
  );
}

/** Lemmas by the model's rules for nouns, verbs and adjectives, and by tables for the small words. */
export class LearnedWords implements WordRules {
  readonly inflections = Inflection.Name + 1;
  readonly #rules: LemmaRules;
  readonly #tables: readonly Map<string, string>[];

  constructor(
    private readonly model: Model,
    private readonly lemmas: Lemmas,
  ) {
    this.#rules = new LemmaRules(model.parts.lemmas as LemmasPart);
    this.#tables = [lemmas.pronouns, lemmas.determiners, lemmas.others].map(table);
  }

  inflectionOf(pos: string): Inflection {
    return INFLECTION_OF[pos] ?? Inflection.Other;
  }

  /** An adjective in a name stays as it is written: "Deutsche Bahn". */
  inflectionAt(text: TaggedText, token: number, usual: Inflection): Inflection {
    const isInName = text.naming(token) === Naming.Name && text.casing(token) === Casing.Title;
    return usual === Inflection.Adjective && isInName ? Inflection.Name : usual;
  }

  lemmaOf(word: Word, inflection: Inflection): string {
    const { text, normal, kind } = word;
    if (inflection === Inflection.Name || kind !== Kind.Word) return text;
    if (inflection >= Inflection.Pronoun)
      return this.#tables[inflection - Inflection.Pronoun].get(normal) ?? normal;
    if (inflection === Inflection.Noun && (UNITS.has(normal) || this.#isAcronym(word))) return text;
    const form = (inflection === Inflection.Verb && this.lemmas.bareVerb?.(normal)) || normal;
    const lemma = /[\d._]/.test(form) ? form : this.#rules.lemmaOf(form, inflection as number as WordClass);
    if (inflection !== Inflection.Noun || !this.lemmas.capitalisesNouns) return lemma;
    return lemma.replace(/(?<=^|-)\p{Ll}/gu, (letter) => letter.toUpperCase());
  }

  isProperInName(): boolean {
    return false;
  }

  /** Whether the noun's capitals are its own, and not those of someone who shouts. */
  #isAcronym({ text, normal, casing }: Word): boolean {
    if (casing === Casing.Mixed) return /\d|\p{Lu}{2}|\p{Ll}\p{Lu}/u.test(text);
    if (casing !== Casing.Upper) return false;
    const entry = this.model.lexicon.lookUp(normal);
    if (capitalisedOf(entry) === Capitalised.Throughout) return true;
    return normal.length <= LONGEST_ACRONYM && !(entry & FACT.noun);
  }
}

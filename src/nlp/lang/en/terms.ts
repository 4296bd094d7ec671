import type { TermRules } from '../../language.js';
import { FACT } from '../../model/lexicon.js';
import type { Model } from '../../model/model.js';
import { Casing, Kind } from '../../tokens/word.js';
import { Inflection, Lemmatizer } from './lemmas.js';
import { isInWordList } from './word-list.js';

/** Where a word has one of a group, another of the group makes another word, whether or not any list has it. */
const OPPOSED = [
  /^hyp(?:er|o)/,
  /^m[ia]cro/,
  /^int(?:er|ra|ro)/,
  /^e(?:nd|nt|ct|x)o/,
  /^a[bd]/,
  /^ant[ei]/,
  /^pr[eo]/,
  /(?:ec|os|o)tomy$/,
  /(?:at|it|id)e$/,
  /[aey]ne$/,
  /[ao]se$/,
];

export function termRules({ lexicon, irregularLemmas }: Model): TermRules {
  const lemmatizer = new Lemmatizer(lexicon, irregularLemmas);
  const baseOf = (normal: string, inflection: Inflection): string =>
    lemmatizer.lemmaOf(
      { text: normal, lower: normal, normal, kind: Kind.Word, casing: Casing.Lower },
      inflection,
    );
  const has = (normal: string, facts: number): boolean => (lexicon.lookUp(normal) & facts) !== 0;
  return {
    singularOf: (normal) => baseOf(normal, Inflection.Plural),
    // The lemmatizer trusts that it is given a verb, and would take "actin" for "acting".
    infinitiveOf: (normal) => (normal.endsWith('in') ? normal : baseOf(normal, Inflection.InflectedVerb)),
    positiveOf: (normal) =>
      [baseOf(normal, Inflection.Degree)].find((base) => has(base, FACT.adjective | FACT.adverb)) ?? normal,
    isListed: (normal) =>
      has(normal, FACT.noun | FACT.verb | FACT.adjective | FACT.adverb) ||
      isInWordList(normal) ||
      has(baseOf(normal, Inflection.Plural), FACT.noun) ||
      has(baseOf(normal, Inflection.InflectedVerb), FACT.verb),
    soundOf: (normal) =>
      normal
        .normalize('NFD')
        .replaceAll('ph', 'f')
        .replace(/c(?=[eiy])|z/g, 's')
        .replaceAll('k', 'c')
        .replace(/(?<=.)[aeiouyh\p{M}]/gu, '')
        .replace(/(.)\1+/gu, '$1'),
    areOpposed: (one, other) => OPPOSED.some((part) => one.replace(part, '|') === other.replace(part, '|')),
  };
}

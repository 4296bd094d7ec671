import type { TermRules } from '../../language.js';
import { LemmaRules, type LemmasPart, WordClass } from '../../model/lemma-rules.js';
import { FACT } from '../../model/lexicon.js';
import type { Model } from '../../model/model.js';

/** Learned parts that European languages share. Where a word has one of a group, another of the group makes another word. */
const OPPOSED = [
  /^h[iy]p(?:er|o)/,
  /^m[ia][ck]ro/,
  /^int(?:er|ra|ro)/,
  /^e(?:nd|nt|[ck]t|x)o/,
  /^a[bd]/,
  /^ant[ei]/,
  /^pr[eéäo]/,
  /(?:e[ck]|os|o)tom(?:ie|ía)$/,
  /(?:at|it|id|ur)[eo]?$/,
  /[aeèi]n[eo]?$/,
  /[ao]s[ea]$/,
];

const WORD_CLASSES = FACT.noun | FACT.verb | FACT.adjective | FACT.adverb;
const SHORTEST_PART = 4;

export function learnedTermRules({ lexicon, parts }: Model): TermRules {
  const rules = new LemmaRules(parts.lemmas as LemmasPart);
  const has = (normal: string, facts: number): boolean => (lexicon.lookUp(normal) & facts) !== 0;
  const knownBase = (normal: string, wordClass: WordClass, fact: number): string | undefined =>
    [rules.lemmaOf(normal, wordClass)].find((base) => has(base, fact));
  const isWord = (normal: string): boolean =>
    has(normal, WORD_CLASSES) || knownBase(normal, WordClass.Noun, FACT.noun) !== undefined;
  const isCompound = (normal: string): boolean => {
    for (let at = SHORTEST_PART; at + SHORTEST_PART <= normal.length; at++)
      if (has(normal.slice(at), FACT.noun) && has(normal.slice(0, at), FACT.noun)) return true;
    return false;
  };
  return {
    // An adjective agrees with its noun, so both must lose their endings for "cartes bancaires" to be found.
    singularOf: (normal) =>
      has(normal, FACT.adjective) && !has(normal, FACT.noun)
        ? rules.lemmaOf(normal, WordClass.Adjective)
        : rules.lemmaOf(normal, WordClass.Noun),
    infinitiveOf: (normal) => knownBase(normal, WordClass.Verb, FACT.verb) ?? normal,
    positiveOf: (normal) => knownBase(normal, WordClass.Adjective, FACT.adjective | FACT.noun) ?? normal,
    isListed: (normal) => isWord(normal) || isCompound(normal),
    soundOf: (normal) =>
      normal
        .normalize('NFD')
        .replaceAll('ph', 'f')
        .replace(/c(?=[eiy])|[zß]/g, 's')
        .replace(/k|qu/g, 'c')
        .replace(/(?<=.)[aeiouyh\p{M}]/gu, '')
        .replace(/(.)\1+/gu, '$1'),
    areOpposed: (one, other) => OPPOSED.some((part) => one.replace(part, '|') === other.replace(part, '|')),
  };
}

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { GoldText } from '../../../dist/learn/gold/gold-text.js';
import { WordClass } from '../../../dist/nlp/model/lemma-rules.js';
import { normalForm } from '../../../dist/nlp/tokens/word.js';
import type { Step } from './plan.js';

export const normalOf = (word: string): string => normalForm(word.toLowerCase());

const CLASS_OF_POS: Readonly<Record<string, WordClass | undefined>> = {
  NOUN: WordClass.Noun,
  VERB: WordClass.Verb,
  AUX: WordClass.Verb,
  ADJ: WordClass.Adjective,
};
const IS_WORD = /^\p{L}[\p{L}-]*$/u;

/** By class, the lemma of each form. */
export type Dictionary = Map<WordClass, Map<string, string>>;

/** What training/languages/write_dictionary.py wrote: each lemma with its forms. */
export function readParadigms({ work }: Step): Map<string, Set<string>> {
  const listed = JSON.parse(readFileSync(join(work, 'dictionary.json'), 'utf8')) as Record<string, string[]>;
  return new Map(Object.entries(listed).map(([lemma, forms]) => [lemma, new Set(forms)]));
}

export function dictionaryOf(
  paradigms: ReadonlyMap<string, ReadonlySet<string>>,
  { plan }: Step,
): Dictionary {
  const dictionary: Dictionary = new Map(
    [WordClass.Noun, WordClass.Verb, WordClass.Adjective].map((key) => [key, new Map()]),
  );
  for (const [listed, forms] of paradigms) {
    if (!plan.capitalisesNouns && /^\p{Lu}/u.test(listed)) continue;
    for (const [wordClass, form, lemma] of plan.readingsOf(listed, forms))
      if (IS_WORD.test(form) && IS_WORD.test(lemma))
        dictionary.get(wordClass)!.set(normalOf(form), normalOf(lemma));
  }
  return dictionary;
}

/** With the commonest lemma that the treebanks give a form, in place of the dictionary's. */
export function withTreebankLemmas(dictionary: Dictionary, treebanks: readonly GoldText[]): Dictionary {
  const counts = new Map<string, number>();
  for (const { text, words = [] } of treebanks) {
    for (const { start, end, pos = '', lemma = '' } of words) {
      const form = text.slice(start, end);
      if (CLASS_OF_POS[pos] === undefined || !IS_WORD.test(form) || !IS_WORD.test(lemma)) continue;
      const key = `${CLASS_OF_POS[pos]} ${normalOf(form)} ${normalOf(lemma)}`;
      counts.set(key, (counts.get(key) ?? 0) + 1);
    }
  }
  const merged: Dictionary = new Map(
    [...dictionary].map(([wordClass, table]) => [wordClass, new Map(table)]),
  );
  for (const [key, count] of [...counts].sort((a, b) => a[1] - b[1])) {
    const [wordClass, form, lemma] = key.split(' ');
    const table = merged.get(Number(wordClass))!;
    // One use may be a slip, or a treebank's old spelling.
    if (count > 1 || !table.has(form)) table.set(form, lemma);
  }
  return merged;
}

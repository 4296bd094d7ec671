import { Capitalised, capitalisedOf, FACT, type Lexicon } from '../model/lexicon.js';
import { Casing, type Word } from '../tokens/word.js';

/** Whether the word's capital shows a start: of a sentence, a heading or an item, and not of a name. */
export function showsStart({ casing, normal }: Word, lexicon: Lexicon): boolean {
  if (casing !== Casing.Title && normal.length > 1) return false;
  if (casing === Casing.Lower || casing === Casing.None) return false;
  const entry = lexicon.lookUp(normal);
  const habit = capitalisedOf(entry);
  if (habit !== Capitalised.Unknown) return habit <= Capitalised.Sometimes;
  return (entry & (FACT.verb | FACT.adverb | FACT.stopWord)) !== 0;
}

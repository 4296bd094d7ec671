import { Capitalised, capitalisedOf, FACT, type Lexicon } from '../model/lexicon.js';
import { normalForm } from '../tokens/word.js';

const WORD_CLASSES = FACT.noun | FACT.verb | FACT.adjective | FACT.adverb;

/** What the lexicon says of a word, in any letter case, that bears on its being a name. */
export class WordFacts {
  constructor(private readonly lexicon: Lexicon) {}

  has(word: string, facts: number): boolean {
    return (this.#entryOf(word) & facts) !== 0;
  }

  /** Whether it is a word of the language, though it may be a name as well, as "Hope" is. */
  isOrdinary(word: string): boolean {
    const entry = this.#entryOf(word);
    const habit = capitalisedOf(entry);
    if (entry & FACT.stopWord) return true;
    if (habit === Capitalised.Unknown) return (entry & WORD_CLASSES) !== 0 && !(entry & FACT.givenName);
    // Chats write names in lower case too, so a given name needs a meaning of its own.
    if (entry & FACT.givenName && !(entry & WORD_CLASSES)) return false;
    return habit <= Capitalised.Often;
  }

  #entryOf(word: string): number {
    return this.lexicon.lookUp(normalForm(word.toLowerCase()));
  }
}

// Tatoeba's sentences are spoken to someone, as no entity corpus is. Those whose only names are its stock characters can be labelled by rule.
import { Capitalised, capitalisedOf, FACT, type Lexicon } from '../../../dist/nlp/model/lexicon.js';
import { readRecords } from '../corpora.js';
import type { TeachingText } from '../name-swaps.js';
import { normalOf } from './dictionary.js';
import type { Step } from './plan.js';

const STOCK_NAME = /^(?:Tom|Tomás|Mary|Mar[ií]a|Marie|John)$/;

/** German corpora label the adjectives of places. */
const MAY_BE_NATIONALITY = /isch|deutsch/i;

export function readEverydaySentences({ data, plan }: Step, lexicon: Lexicon): TeachingText[] {
  function isOrdinary(word: string, isFirst: boolean): boolean {
    const entry = lexicon.lookUp(normalOf(word));
    const habit = capitalisedOf(entry);
    if (isFirst && habit !== Capitalised.Unknown && habit <= Capitalised.Sometimes) return true;
    const isNoun = plan.capitalisesNouns && entry & FACT.noun && !(entry & (FACT.givenName | FACT.town));
    return Boolean(isNoun) && !/(?:land|ien|a)s?$/.test(word);
  }
  return Array.from(readRecords(data, 'raw/tatoeba'), ({ text }) => text.split('\n'))
    .flat()
    .flatMap((text) => {
      const capitalised = [...text.matchAll(/\p{Lu}\p{L}*/gu)];
      const isKnown = capitalised.every(
        ({ 0: word, index }) => STOCK_NAME.test(word) || isOrdinary(word, index <= 1),
      );
      const spans = capitalised
        .filter(([word]) => STOCK_NAME.test(word))
        .map(({ 0: word, index }) => ({ start: index, end: index + word.length, labels: ['PERSON'] }));
      return isKnown && !MAY_BE_NATIONALITY.test(text) ? [{ text, spans }] : [];
    });
}

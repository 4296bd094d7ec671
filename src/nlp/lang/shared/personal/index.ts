import type { LabelledSpan } from '../../../analysis.js';
import { nameKindOf } from '../../../entities/kinds.js';
import type { PersonalRules } from '../../../language.js';
import { FACT } from '../../../model/lexicon.js';
import { holdsAt, matchesOf, readAtMatches, textAt } from '../../../personal/matches.js';
import type { WordFacts } from '../../../personal/word-facts.js';
import { words } from '../../../word-set.js';
import { type AmountWords, wordClassesOf } from '../amount-words.js';
import { DAY, MONTH } from '../amounts.js';
import { AnnouncedValues } from './announced.js';
import { PlacedNames } from './names.js';
import { ANY_WORD, anyPhrase, CAPITALISED, WORD_END, WORD_START } from './patterns.js';
import type { PersonalWords } from './personal-words.js';

const YEAR = '(?:19|20)\\d\\d';
const NUMBER_ENDS = String.raw`(?![\p{L}\d]|[.,/-]\d)`;
const SEPARATOR = String.raw`(?:\.?(?: ?[,–-] ?| in | à | en | )\r?\n?|,? ?\r?\n)`;
const TOWN = `${CAPITALISED}(?: (?:(?:am|an der|im|de|del|de la|de los|sur|en) )?${CAPITALISED}){0,1}`;

const listOf = (names: Iterable<string>): string => [...names].filter((name) => /^\p{L}/u.test(name)).join();

function datePattern({ months, doubtfulMonths, of }: AmountWords): RegExp {
  const month = anyPhrase(listOf(words(`${months} ${doubtfulMonths}`)));
  const joiner = `(?:\\.? ?|-| ${anyPhrase(listOf(words(of)))} )`;
  const forms = [
    String.raw`${DAY}([./-]) ?${MONTH}\1 ?(?:${YEAR}|\d\d)`,
    String.raw`${YEAR}([./-])${MONTH}\2${DAY}(?:T\d\d:\d\d(?::\d\d)?Z?)?`,
    String.raw`${DAY}(?:er|º|°)?${joiner}${month}${WORD_END}(?:\.?${joiner}${YEAR})?`,
    String.raw`${DAY}\.${MONTH}\.(?= ?\p{Ll})|[0-3]\d[./][01]\d(?=[. ,])(?! ?(?:uhr|h|€|eur))|${MONTH}/${YEAR}`,
  ];
  return new RegExp(String.raw`(?<![\p{L}\d]|\d[.,/-])(?:${forms.join('|')})${NUMBER_ENDS}`, 'giu');
}

/** Personal data in a language that is described by lists of words. */
export function listedPersonalRules(
  personal: PersonalWords,
  amounts: AmountWords,
  facts: WordFacts,
): PersonalRules {
  const kinds = [...wordClassesOf(amounts)];
  const wordsOf = (letters: string): string =>
    anyPhrase(listOf(kinds.flatMap(([word, letter]) => (letters.includes(letter) ? word : []))));
  const unitAfter = new RegExp(
    String.raw`,\d{1,2}(?!\d)|\s?(?:[%\p{Sc}](?!\s?\d)|${wordsOf('CPSTtU')}(?![\p{L}'’]|\s?[:\d]))`,
    'iuy',
  );
  const explainedBefore = new RegExp(
    String.raw`(?<=\p{Sc}\s?|${WORD_START}(?:eur|usd|chf|${anyPhrase(personal.catalogues)}(?:\W{1,3}n[roº°]|\W?n[uú]m\p{L}*)?)[\s:=#.-]{0,3})`,
    'iuy',
  );
  const explainsNumber = (text: string, start: number, end: number): boolean =>
    holdsAt(unitAfter, text, end) || holdsAt(explainedBefore, text, start);

  const whole = (source: string): RegExp =>
    new RegExp(String.raw`(?<![\p{L}\d+]|\d[.,/-])(?:${source})${NUMBER_ENDS}`, 'gu');
  const [phone, nationalNumber, date] = [
    whole(personal.phone),
    whole(personal.nationalNumber),
    datePattern(amounts),
  ];
  const street = new RegExp(
    `${WORD_START}(?:${personal.street})(?:,? (?:${personal.streetExtra})){0,3}`,
    'gu',
  );
  const townAfter = new RegExp(
    `${SEPARATOR}\\(?(?:${personal.postcode})\\)?${NUMBER_ENDS}(?:,? (?:${TOWN}|(${ANY_WORD})))?`,
    'uy',
  );
  const postcode = new RegExp(
    String.raw`(?<![\p{L}\d]|\d[.,/ -])(?!${YEAR} )(?:${personal.postcode}) (${CAPITALISED})`,
    'gu',
  );

  function streets(text: string): LabelledSpan[] {
    return readAtMatches(text, street, ({ 0: written, index }, end) => {
      if (holdsAt(unitAfter, text, end) && !/^,/.test(text.slice(end, end + 1))) return undefined;
      // In "Die Straße 3" and "Unser Platz 2" the first word is no part of a name.
      const opening = /^\p{L}+ (?=\p{Lu})/u.exec(written)?.[0] ?? '';
      if (facts.has(opening.trim(), FACT.stopWord) && !/^(?:a[mn]|auf|i[mn]|unter|zu[mr])/i.test(opening))
        return undefined;
      const town = textAt(townAfter, text, end);
      const last = /\p{Ll}+$/u.exec(town)?.[0] ?? '';
      const isPlainWord = town.at(-last.length - 1) === ' ' && last !== '' && !facts.has(last, FACT.town);
      return { start: index, end: end + town.length - (isPlainWord ? last.length + 1 : 0), label: 'ADDRESS' };
    });
  }

  /** A postcode with no street counts before a place. */
  function postcodes(text: string, entities: readonly LabelledSpan[]): LabelledSpan[] {
    const places = new Map(
      entities.filter(({ label }) => nameKindOf(label) === 'LOC').map(({ start, end }) => [start, end]),
    );
    return readAtMatches(text, postcode, ({ 1: name, index }, nameEnd) => {
      const end =
        places.get(nameEnd - name.length) ??
        (facts.has(name, FACT.town) && !facts.isOrdinary(name) ? nameEnd : 0);
      return end ? { start: index, end, label: 'ADDRESS' } : undefined;
    });
  }

  const announced = new AnnouncedValues(personal, facts, explainsNumber);
  const names = new PlacedNames(personal, facts);
  return {
    announced: (text) => [
      ...announced.find(text),
      ...matchesOf(text, nationalNumber, 'ID'),
      ...matchesOf(text, phone, (value, { index }) =>
        explainsNumber(text, index, index + value.length) ? undefined : 'PHONE',
      ),
    ],
    addresses: (text, entities) => [...streets(text), ...postcodes(text, entities)],
    dates: (text) => matchesOf(text, date, 'DATE'),
    names: (text, guesses) => names.find(text, guesses),
    namesInFields: (text) => names.inFields(text),
    explainsNumber,
  };
}

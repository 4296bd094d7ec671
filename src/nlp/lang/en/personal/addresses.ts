// A postal address, from its flat or house number to its postcode.
import type { LabelledSpan, Span } from '../../../analysis.js';
import { nameKindOf } from '../../../entities/kinds.js';
import { FACT } from '../../../model/lexicon.js';
import { holdsAt, matchesOf, readAtMatches, textAt, textBefore } from '../../../personal/matches.js';
import type { WordFacts } from '../../../personal/word-facts.js';
import { MONTH } from '../dates.js';
import * as form from './address-forms.js';
import { isQuantity } from './quantities.js';

const SPEAKS_OF_ADDRESS =
  /(?<=\b(?:address|addr|live[sd]?|living|resides?|residing|located|moved?|ship|shipped|deliver|delivered|send|sent|mail)\b[^\d.\n]{0,24}\n?)/iy;
const AFTER_ADDRESS_IS = /(?<=\baddress(?: is| to)?:?\s{1,2}(?:no\.? ?)?)/iy;
const AFTER_A_PREPOSITION = /(?<=\b(?:at|from|to) )/iy;
const ENDS_A_PART = /[.,\n]|$/y;
const NEVER_IN_A_STREET = /^(?:a|and|the|of|in|on|to|for|at)$/i;
const STARTS_ANOTHER_FIELD = /^(?:phone|tel|ph|fax|call|email|dob|born|since|account|order)$/i;

const MOST_STREET_WORDS = 5;
const MOST_PARTS = 10;

interface StreetWord {
  readonly lower: string;
  readonly end: number;
  /** Whether it and all words since the number have capitals. */
  readonly allCapitalised: boolean;
}

class AddressReader {
  /** The model's places, by their start. */
  readonly #places = new Map<number, LabelledSpan>();

  constructor(
    private readonly text: string,
    entities: readonly LabelledSpan[],
    private readonly facts: WordFacts,
  ) {
    for (const entity of entities)
      if (nameKindOf(entity.label) === 'LOC') this.#places.set(entity.start, entity);
  }

  fromHouseNumber(number: Span): LabelledSpan | undefined {
    const { text } = this;
    const isYear = /^(?:19|20)\d\d$/.test(text.slice(number.start, number.end));
    if (isQuantity(text, number.start, number.end) || (isYear && text[number.end] === ',')) return undefined;
    const words = this.#wordsAfter(number.end);
    const kindFirst = textAt(form.STREET_KIND_FIRST, text, number.end);
    const end = kindFirst
      ? number.end + kindFirst.length
      : (this.#endOfKnownKind(number, words) ?? this.#endOfOtherKind(number, words, isYear));
    if (end === undefined) return undefined;
    const start = number.start - textBefore(form.UNIT_BEFORE, text, number.start).length;
    return this.completed({ start, end: end + textAt(form.DIRECTION, text, end).length });
  }

  /** The words that could be a street's name. */
  #wordsAfter(numberEnd: number): StreetWord[] {
    const words: StreetWord[] = [];
    for (
      let at = numberEnd, written;
      words.length < MOST_STREET_WORDS && (written = textAt(form.STREET_WORD, this.text, at));
    ) {
      const word = written.replace(/^,? |\.$/g, '');
      const lower = word.toLowerCase();
      const isCapitalised = word !== lower || /^\d/.test(word);
      const isSmallWord = !isCapitalised && word.length > 1 && this.facts.has(word, FACT.stopWord);
      const previous = words.at(-1);
      if (
        previous
          ? written[0] === ',' || NEVER_IN_A_STREET.test(word)
          : MONTH.test(lower) || /^(?:a|lanes?)$/.test(word)
      )
        break;
      if (isSmallWord && (previous || lower !== 'the') && !form.LIKELY_STREETS.has(lower)) break;
      at += written.length;
      const allCapitalised = isCapitalised && (previous?.allCapitalised ?? true);
      words.push({ lower, end: at - Number(written.endsWith('.')), allCapitalised });
    }
    return words;
  }

  /** "12 Park Lane Mews" ends with its last word for a street, unless the capitals end before. */
  #endOfKnownKind(number: Span, words: readonly StreetWord[]): number | undefined {
    let end: number | undefined;
    for (const [index, { lower, allCapitalised, ...word }] of words.entries()) {
      if (end !== undefined && !allCapitalised) break;
      if (index === 0 && lower !== 'broadway') continue;
      const isLikely =
        form.LIKELY_STREETS.has(lower) &&
        (allCapitalised || holdsAt(SPEAKS_OF_ADDRESS, this.text, number.start));
      if (isLikely || (form.SURE_STREETS.has(lower) && (allCapitalised || words[0].lower !== 'the')))
        end = word.end;
    }
    return end;
  }

  /** A street of no known kind needs more to show for it. */
  #endOfOtherKind(number: Span, words: readonly StreetWord[], isYear: boolean): number | undefined {
    const { text } = this;
    if (holdsAt(AFTER_ADDRESS_IS, text, number.start)) return words.at(-1)?.end;
    const name = words.filter(({ allCapitalised }) => allCapitalised);
    const end = name.at(-1)?.end;
    if (end === undefined || isYear) return undefined;
    const isLocated =
      name.length > 1 && number.end - number.start > 2 && holdsAt(AFTER_A_PREPOSITION, text, number.start);
    const isBuilding = this.#places.get(number.end + 1)?.label === 'FAC';
    return isLocated || isBuilding || (text[end] === ',' && this.#tail(end).hasPostcode) ? end : undefined;
  }

  completed({ start, end }: Span): LabelledSpan {
    return { start, end: this.#tail(end).end, label: 'ADDRESS' };
  }

  /** The flat, town, region, postcode and country after a street. Unknown words count only if a sure part follows. */
  #tail(streetEnd: number): { end: number; hasPostcode: boolean } {
    const { text, facts } = this;
    let [end, hasPostcode] = [streetEnd, false];
    for (
      let at = end, parts = 0, separator;
      parts < MOST_PARTS && (separator = textAt(form.SEPARATOR, text, at));
      parts++
    ) {
      const start = at + separator.length;
      const unit = textAt(form.UNIT, text, start);
      const postcode: string = unit || hasPostcode ? '' : textAt(form.POSTCODE, text, start);
      if (postcode && isQuantity(text, start, start + postcode.length)) break;
      if (unit || postcode) {
        end = at = start + (unit || postcode).length;
        hasPostcode ||= postcode !== '';
        continue;
      }
      const word = textAt(form.PLACE_WORD, text, start);
      const isState =
        form.STATES.has(word) ||
        (form.STATES.has(word.toUpperCase()) && holdsAt(form.POSTCODE, text, start + word.length + 1));
      if (!word || STARTS_ANOTHER_FIELD.test(word) || (facts.has(word, FACT.stopWord) && !isState)) break;
      const place = this.#places.get(start);
      const isInItsPlace = separator === ', ' && !hasPostcode && word !== word.toLowerCase();
      const isTown =
        at === end && !/^\.\s/.test(separator) && this.#isTown(word, start + word.length, isInItsPlace);
      at = Math.max(start + word.length, place?.end ?? 0);
      if (place || isState || isTown) end = at;
      else if (hasPostcode) break;
    }
    return { end, hasPostcode };
  }

  /** A town's place is after the street and a comma, with a capital. */
  #isTown(word: string, end: number, isInItsPlace: boolean): boolean {
    const { facts } = this;
    if (facts.isOrdinary(word)) return isInItsPlace && holdsAt(ENDS_A_PART, this.text, end);
    return facts.has(word, FACT.town) || (isInItsPlace && !facts.has(word, FACT.givenName));
  }

  /** A postcode directly after a place: "Ohio 45402". */
  afterPlaces(): LabelledSpan[] {
    return [...this.#places.values()].flatMap((place) => {
      const { length } = textAt(form.ZIP_AFTER, this.text, place.end);
      return length > 0 && !isQuantity(this.text, place.end, place.end + length) ? this.completed(place) : [];
    });
  }
}

export function findAddresses(
  text: string,
  entities: readonly LabelledSpan[],
  facts: WordFacts,
): LabelledSpan[] {
  const reader = new AddressReader(text, entities, facts);
  return [
    readAtMatches(text, form.HOUSE_NUMBER, ({ index: start }, end) => {
      const street = textBefore(form.STREET_BEFORE_NUMBER, text, start);
      return street
        ? reader.completed({ start: start - street.length, end })
        : reader.fromHouseNumber({ start, end });
    }),
    readAtMatches(text, form.POST_BOX, ({ index: start }, end) => reader.completed({ start, end })),
    reader.afterPlaces(),
    matchesOf(text, form.LONE_POSTCODE, 'ADDRESS'),
  ].flat();
}

import { Naming, type TaggedText, type WordRules } from '../../language.js';
import { Capitalised, capitalisedOf, FACT, type Lexicon } from '../../model/lexicon.js';
import type { IrregularLemmas } from '../../model/model.js';
import { Casing, type Word } from '../../tokens/word.js';
import { Inflection, inflectionOf, INFLECTIONS, Lemmatizer } from './lemmas.js';

const ACRONYM = /^\p{Lu}[\p{Lu}\d&]{1,6}(?:['’]?s)?$/u;

const WEEKDAYS = /^(?:mon|tues|wednes|thurs|fri|satur|sun)days$/i;

/** Lemmas in their context. */
export class EnglishWords implements WordRules {
  readonly inflections = INFLECTIONS;
  readonly inflectionOf = inflectionOf;
  readonly #lemmatizer: Lemmatizer;

  constructor(
    private readonly lexicon: Lexicon,
    irregular: IrregularLemmas,
  ) {
    this.#lemmatizer = new Lemmatizer(lexicon, irregular);
  }

  lemmaOf(word: Word, inflection: Inflection): string {
    return this.#lemmatizer.lemmaOf(word, inflection);
  }

  /** The treebanks call the participles of "United States" and "Associated Press" adjectives, though they describe nothing. */
  isProperInName({ normal }: Word): boolean {
    return normal.length > 4 && /[^e]ed$/.test(normal);
  }

  inflectionAt(text: TaggedText, token: number, usual: Inflection): Inflection {
    if (usual === Inflection.Auxiliary) return isShortHave(text, token) ? Inflection.ShortHave : usual;
    const casing = text.casing(token);
    if (text.naming(token) === Naming.Countable && WEEKDAYS.test(text.word(token).text))
      return Inflection.PluralName;
    if (usual === Inflection.PluralName) {
      if (casing === Casing.Mixed && ACRONYM.test(text.word(token).text)) return Inflection.Acronym;
      return text.naming(token) === Naming.Countable ? usual : Inflection.Name;
    }
    if (
      casing === Casing.Lower ||
      (usual !== Inflection.None && usual !== Inflection.Plural && usual !== Inflection.Degree)
    )
      return usual;
    if (casing !== Casing.Title && text.tag(token).startsWith('NN') && this.#isAcronym(text, token))
      return Inflection.Acronym;
    return text.naming(token) === Naming.Name ? Inflection.Name : usual;
  }

  /** Whether the noun's capitals are its own, and not those of someone who shouts. */
  #isAcronym(text: TaggedText, token: number): boolean {
    const { text: written, normal, casing } = text.word(token);
    if (!ACRONYM.test(written)) return false;
    if (casing === Casing.Mixed) return true;
    const entry = this.lexicon.lookUp(normal);
    const habit = capitalisedOf(entry);
    if (habit === Capitalised.Throughout) return true;
    const shouts = (other: number): boolean =>
      other >= 0 &&
      other < text.count &&
      text.word(other).casing === Casing.Upper &&
      text.word(other).text.length > 1;
    if (shouts(token - 1) || shouts(token + 1) || normal.length > 5) return false;
    const isOrdinary =
      ((entry | this.lexicon.lookUp(normal.replace(/s$/, ''))) & (FACT.noun | FACT.verb)) !== 0;
    return (
      !isOrdinary || (normal.length <= 3 && (habit === Capitalised.Unknown || habit >= Capitalised.Sometimes))
    );
  }
}

/** Whether `'s` or `'d` stands for "has" or "had", as in "she's been" and "he'd left". */
function isShortHave(text: TaggedText, token: number): boolean {
  const { count } = text;
  const { normal } = text.word(token);
  if (normal !== "'s" && normal !== "'d") return false;
  let next = token + 1;
  while (next < Math.min(count, token + 3) && text.tag(next) === 'RB') next++;
  if (next === count) return false;
  if (/^(?:been|got|gotten|had|become)$/.test(text.word(next).normal)) return true;
  if (text.tag(next) !== 'VBN') return false;
  // A participle with an object is active, so "it's taken a week" is not a passive.
  return normal === "'d" || (next + 1 < count && /^(?:DT|PRP\$?)$/.test(text.tag(next + 1)));
}

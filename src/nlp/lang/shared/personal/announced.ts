// Numbers, user names and passwords whose kind the words before them give.
import type { LabelledSpan } from '../../../analysis.js';
import { FACT } from '../../../model/lexicon.js';
import { digitsOf, readAtMatches, textAt } from '../../../personal/matches.js';
import type { WordFacts } from '../../../personal/word-facts.js';
import { anyPhrase, WORD_END, WORD_START } from './patterns.js';
import type { PersonalWords } from './personal-words.js';

const MARKS = String.raw`[\s:=#"'“„«.,(>*°º-]`;

/** Groups of digits and capitals. A group of letters alone is short, and is followed by digits or ends a code. */
const NUMBER =
  /(?:[A-Z]{1,5}[ -]){0,2}\(?\+?(?=[A-Za-z/-]{0,8}\d)[A-Za-z\d]{1,40}(?:(?:\) ?| ?[-/] ?|[. ]| \()(?=[A-Z]{0,4}\d|(?<=-)[A-Z]+\b)[A-Z\d]{1,40}(?![\p{L}:])){0,12}/uy;
const NUMERIC_DATE = /^\d\d?([./-])\d\d?\1(?:\d\d){1,2}$/;
const YEAR = /^(?:19|20)\d\d$/;
const LEAST_DIGITS: Readonly<Record<string, number>> = {
  IBAN: 6,
  CARD: 4,
  SECRET: 3,
  PHONE: 6,
  DATE: 4,
  ADDRESS: 4,
  ID: 3,
};

const CREDENTIAL = /[^\s"“”„«»]{3,200}(?<![.,;:'?])/y;
const PLAIN_WORD = /^\p{L}\p{Ll}*!?$/u;
const WORD_CLASSES = FACT.verb | FACT.adjective | FACT.adverb | FACT.stopWord;

export class AnnouncedValues {
  readonly #labels: string[];
  readonly #numberCue: RegExp;
  readonly #credentialCue: RegExp;

  constructor(
    words: PersonalWords,
    private readonly facts: WordFacts,
    private readonly explainsNumber: (text: string, start: number, end: number) => boolean,
  ) {
    const cues = Object.values(words.numberCues).map((list) => `(${anyPhrase(list)})`);
    const linking = `(?:${MARKS}{0,6}?${anyPhrase(words.linking)}${WORD_END}){0,6}`;
    this.#labels = Object.keys(words.numberCues);
    this.#numberCue = new RegExp(
      String.raw`${WORD_START}(?:${cues.join('|')})${WORD_END}(?=\D{0,80}\d)(?<link>${linking})(?<marks>${MARKS}{0,6})`,
      'giu',
    );
    const said = `(?: ${anyPhrase(words.stating)}${WORD_END}){0,3}`;
    this.#credentialCue = new RegExp(
      String.raw`${WORD_START}(?:(?<secret>${anyPhrase(words.passwords)})|${anyPhrase(words.userNames)})(?<said>${said})(?<marks>["']? ?[:=]\s{0,3}| )(?<quote>["“„«'] ?)?`,
      'giu',
    );
  }

  find(text: string): LabelledSpan[] {
    return [...this.#credentials(text), ...(/\d/.test(text) ? this.#numbers(text) : [])];
  }

  #numbers(text: string): LabelledSpan[] {
    return readAtMatches(text, this.#numberCue, (match, cueEnd) => {
      const label = this.#labels.find((_, index) => match[index + 1] !== undefined)!;
      const start = cueEnd - Number(text[cueEnd - 1] === '(');
      const value = textAt(NUMBER, text, start);
      const end = start + value.length;
      if (digitsOf(value).length < LEAST_DIGITS[label] || this.explainsNumber(text, start, end))
        return undefined;
      const isStated = /[:=#°º]|n[ruúo]/i.test(match[0].slice(-12));
      const isDate =
        NUMERIC_DATE.test(value) || (YEAR.test(value) && !isStated && label !== 'SECRET' && label !== 'CARD');
      return isDate && label !== 'DATE' ? undefined : { start, end, label };
    });
  }

  /** A plain word is a value only where the text says outright that one follows, and it is no remark such as "wrong". */
  #credentials(text: string): LabelledSpan[] {
    return readAtMatches(text, this.#credentialCue, ({ groups = {} }, start) => {
      const value = textAt(CREDENTIAL, text, start);
      if (!/[\p{L}\d]/u.test(value) || /^(?:x+|<[A-Z]+>)$/i.test(value)) return undefined;
      const isStated = Boolean(groups.said || groups.quote) || groups.marks !== ' ';
      const isRemark = !groups.quote && this.facts.has(value.replace('!', ''), WORD_CLASSES);
      const isWord = PLAIN_WORD.test(value) || /^\p{L}+[-'’/]\p{L}+$/u.test(value);
      if (isWord && (!isStated || isRemark || /^\p{L}{1,2}['’]/u.test(value))) return undefined;
      return { start, end: start + value.length, label: groups.secret ? 'SECRET' : 'USERNAME' };
    });
  }
}

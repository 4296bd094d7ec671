// People's names by the place they stand in, where the model takes them for ordinary words.
import type { LabelledSpan } from '../../../analysis.js';
import { nameKindOf } from '../../../entities/kinds.js';
import { FACT } from '../../../model/lexicon.js';
import { holdsAt, readAtMatches, textAt } from '../../../personal/matches.js';
import type { WordFacts } from '../../../personal/word-facts.js';
import { words } from '../../../word-set.js';
import { anyPhrase, WORD_START } from './patterns.js';
import type { PersonalWords } from './personal-words.js';

const WORD = /\p{Lu}\.|\p{L}[\p{L}\p{M}]{0,30}(?:[-'’]\p{L}[\p{L}\p{M}]{0,30}){0,3}(?![\p{L}\d@])/uy;
const CAPITALISED = /(?<![\p{L}\d])\p{Lu}\p{Ll}{2,20}(?!\p{L})/gu;
const ENDS_PHRASE = /[^\S\n]{0,3}(?:[\n\r,.!:;|(]|$)/y;
const PARTICLES = words('de del della der den di da dos du la las le los van von zu bin al el ben');
const WORD_CLASSES = FACT.noun | FACT.verb | FACT.adjective | FACT.adverb;
const MOST_WORDS = 5;

export class PlacedNames {
  readonly #noNames: ReadonlySet<string>;
  readonly #cues: Record<'title' | 'introduction' | 'greeting' | 'signOff' | 'field', RegExp>;

  constructor(
    { titles, introductions, greetings, signOffs, nameFields, noNames }: PersonalWords,
    private readonly facts: WordFacts,
  ) {
    const before = (list: string, marks: string): RegExp =>
      new RegExp(String.raw`${WORD_START}${anyPhrase(list)}(?:${marks})(?=\p{L})`, 'giu');
    this.#noNames = words(`${noNames} ${titles.replaceAll(',', ' ')}`);
    this.#cues = {
      title: before(titles, String.raw`(?<=${WORD_START}\p{L}{1,4})\. ?| `),
      introduction: before(introductions, ':? '),
      greeting: before(greetings, ',? '),
      signOff: before(signOffs, String.raw`[,.!]? {0,3}(?:\r?\n[ \t]{0,8}){1,3}|,? `),
      field: before(nameFields, `["']? ?[:=] {0,3}["']?`),
    };
  }

  /** `guesses` are the model's. They are returned too, those of people made whole. */
  find(text: string, guesses: readonly LabelledSpan[]): LabelledSpan[] {
    const { title, introduction, greeting, signOff } = this.#cues;
    const alone = (at: number): LabelledSpan | undefined => {
      const name = this.#nameAt(text, at, true);
      return name && holdsAt(ENDS_PHRASE, text, name.end) ? name : this.#nameAt(text, at, false);
    };
    const guessed = new Set(guesses.map(({ start }) => start));
    const isOnlyAName = (word: string): boolean =>
      this.facts.has(word, FACT.givenName) &&
      !this.facts.has(word, WORD_CLASSES | FACT.company | FACT.town) &&
      !this.facts.isOrdinary(word);
    return [
      guesses.map((guess) => (nameKindOf(guess.label) === 'PER' ? this.#whole(text, guess) : guess)),
      ...[title, introduction].map((cue) =>
        readAtMatches(text, cue, (_, at) => this.#nameAt(text, at, true)),
      ),
      ...[greeting, signOff].map((cue) => readAtMatches(text, cue, (_, at) => alone(at))),
      this.inFields(text),
      readAtMatches(text, CAPITALISED, ({ 0: word, index }) =>
        !guessed.has(index) && isOnlyAName(word) ? this.#nameAt(text, index, false) : undefined,
      ),
    ].flat();
  }

  inFields(text: string): LabelledSpan[] {
    return readAtMatches(text, this.#cues.field, (_, at) => this.#nameAt(text, at, true));
  }

  /** If the place `isSure`, any first word with a capital will do. After a given name, so will the next. */
  #nameAt(text: string, start: number, isSure: boolean): LabelledSpan | undefined {
    let end = start;
    for (let at = start, count = 0, mayBeOrdinary = isSure; count < MOST_WORDS; count++) {
      const word = textAt(WORD, text, at);
      if (count > 0 && text[at + word.length] === ':' && this.facts.isOrdinary(word)) break;
      if (this.#isName(word, mayBeOrdinary)) {
        end = at + word.length;
        mayBeOrdinary = word.endsWith('.') || this.facts.has(word, FACT.givenName);
      } else if (!PARTICLES.has(word) || (count === 0 && word !== 'von' && word !== 'van')) break;
      at += word.length;
      if (text[at] === ' ') at++;
      else if (!word.endsWith('.')) break;
    }
    return end > start ? { start, end, label: 'PERSON' } : undefined;
  }

  #isName(word: string, mayBeOrdinary: boolean): boolean {
    const { facts } = this;
    const lower = word.toLowerCase();
    if (word.length < 2 || this.#noNames.has(lower) || /^x+$|^.{1,2}['’]\p{Ll}/u.test(word)) return false;
    if (facts.has(word, FACT.stopWord)) return false;
    const isGiven = facts.has(word, FACT.givenName);
    if (word === lower)
      return !facts.isOrdinary(word) && (isGiven || (mayBeOrdinary && !facts.has(word, WORD_CLASSES)));
    return mayBeOrdinary || isGiven || !facts.isOrdinary(word);
  }

  /** With the rare capitalised words after it. */
  #whole(text: string, name: LabelledSpan): LabelledSpan {
    const next = /^[ -]\p{Lu}/u.test(text.slice(name.end, name.end + 2)) && textAt(WORD, text, name.end + 1);
    const rest =
      next && !this.facts.has(next, FACT.noun) ? this.#nameAt(text, name.end + 1, false) : undefined;
    return { start: name.start, end: rest?.end ?? name.end, label: name.label };
  }
}

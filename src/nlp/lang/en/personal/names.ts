// People's names by the place they stand in, where the model takes them for ordinary words.
import type { LabelledSpan } from '../../../analysis.js';
import { nameKindOf } from '../../../entities/kinds.js';
import { FACT } from '../../../model/lexicon.js';
import { anyOf, holdsAt, matchesOf, readAtMatches, textAt, textBefore } from '../../../personal/matches.js';
import type { WordFacts } from '../../../personal/word-facts.js';
import { words } from '../../../word-set.js';
import { MONTH } from '../dates.js';

const TITLES =
  'mr, mrs, ms, mx, miss, mister, dr, prof, professor, sir, dame, rev, judge, officer, mme, herr, frau, sra?, smt, shri';
const GREETINGS = `hi, hello, hey, hiya, dear, good morning, good afternoon, good evening, morning, welcome, thanks, thank you, thx,
  cheers, bye, goodbye, congratulations, congrats`;
const SIGN_OFFS = `regards, rgds, br, sincerely, sincerely yours, faithfully, truly, respectfully, cordially, warmly, best, wishes,
  yours, love, cheers, thanks, thank you, thanks again, in advance, thx, take care, signed`;
const INTRODUCTIONS =
  "named, call me, this is, i am, i['’]?m, spoke (?:to|with), speaking (?:to|with), ask for, attn";
const FIELDS = `name, (?:first|last|middle|given|family|full|sur|f|l) name, author, from, to, b?cc, attn, attention, sender, recipient,
  customer, client, patient, agent, caller, contact, owner, assignee, reporter, manager, applicant, claimant, employee, student,
  guest, passenger, holder, cardholder, signed, signature, by`;

/** Those who are greeted or sign without being named. */
const NO_NAMES =
  words(`all everyone everybody there team folks guys sir sirs madam madame friend friends customer customers valued
  support service services care help desk helpdesk staff manager management hiring admin colleague colleagues member members
  again so very much for and to you the a i in please thanks thank anyway world god man mate dude buddy bro mom mum dad user client
  sales billing department unknown none null true false n/a anonymous yes no ok okay sent regards best kind dear hi hello
  ladies gentlemen president chair chairman speaker mr mrs ms miss dr prof professor doctor agent nurse patient
  parent parents student students resident residents holder policyholder applicant governor minister`);
const PARTICLES = words('de del della der den di da dos du la le van von bin binti ibn al el ben ter');

const TITLE = new RegExp(String.raw`\b${anyOf(TITLES)}(?:\. ?| )(?=\p{L})`, 'giu');
const GREETING = new RegExp(String.raw`\b${anyOf(GREETINGS)}(?: there| again)?,? (?=\p{L})`, 'giu');
const SIGN_OFF = new RegExp(
  String.raw`\b${anyOf(SIGN_OFFS)}(?:[,.!]? {0,3}(?:\r?\n[ \t]{0,8}){1,3}[-–—~]? ?|, | [-–—~] ?)(?=\p{L})|\n[-–—~]{1,2} ?(?=\p{Lu}[\p{L} .]{1,30}$)`,
  'giu',
);
const NAME_IS = /name(?: is| was|['’]s) (?=\p{L})/giu;
const IS_MINE = /(?<=\b(?:my|his|her) (?:\w{1,8} )?\w{0,3}name\W\w{1,3} )/iy;
const REMARK = /(?:ed|ing|spelt|correct|different|blank|same)$/i;
const INTRODUCTION = new RegExp(String.raw`\b${anyOf(INTRODUCTIONS)} (?=\p{L})`, 'giu');
const FIELD = new RegExp(String.raw`(?<![a-z])${anyOf(FIELDS)}["']? ?[:=] {0,3}["']?(?=\p{L})`, 'giu');
const SPEAKER = /(?:^|\n|\] )(?=\p{Lu}[\p{L}'’-]{1,20}(?: \p{Lu}[\p{L}'’.-]{0,20})?: )/gu;
const NAME_OF_A_THING =
  /(?<=(?:file|host|domain|product|item|project|company|business|bank|table|column|field|class|app|server|device|brand|model|plan|course|event|tag|user|screen)(?:['’]s)?[ _-]?|<\w{1,20} [^<>]{0,200})name/iy;

const WORD =
  /(?:\p{L}\.(?:-?\p{L}\.){0,3}|\p{L}[\p{L}\p{M}]{0,30}(?:(?:-|['’](?!s\b|ll\b|d\b|m\b|re\b|ve\b|t\b))\p{L}[\p{L}\p{M}]{0,30}){0,3})(?![\p{L}\d@])/uy;
const WORD_BEFORE = /(?<=(?<![\p{L}\d@'’])(\p{Lu}\. ?|\p{Lu}[\p{L}\p{M}]{1,30}[ -]))/uy;
const CAPITALISED = /(?<![\p{L}\d])\p{Lu}\p{Ll}{2,20}(?![\p{L}'’]\p{L}{2})/gu;
const HANDLE =
  /(?<![\w.@/])([A-Za-z][a-z]{2,14})(?:[._][a-z]{2,20}\d{0,4}|[A-Z][a-z]{2,20}\d{1,4}|\d{2,4})\b(?![(@])/g;
const ENDS_PHRASE = /[^\S\n]{0,3}(?:[\n\r,.!:;|"'<(&–—-]|$)/y;
const ENDS_LINE = /[.!]?[^\S\n]{0,8}(?:[\n\r|,(]|$)/y;
const SAYS_WHERE = / (?:from|here|speaking)\b/y;
const MOST_WORDS = 5;

/** How much a word must look like a name, by how much its place says. */
enum Evidence {
  /** Any word with a capital, or a rare one without. */
  Capital,
  /** A given name, or a rare word with a capital. */
  Name,
}

export class NameRules {
  constructor(private readonly facts: WordFacts) {}

  /** `guesses` are the model's. They are returned too, those of people made whole. */
  find(text: string, guesses: readonly LabelledSpan[]): LabelledSpan[] {
    const guessed = new Set(guesses.map(({ start }) => start));
    return [
      guesses.map((guess) => (nameKindOf(guess.label) === 'PER' ? this.#whole(text, guess) : guess)),
      readAtMatches(text, TITLE, ([title], at) => this.#afterTitle(text, title, at)),
      readAtMatches(
        text,
        GREETING,
        (_, at) => this.#endingIn(ENDS_PHRASE, text, at) ?? this.#nameAt(text, at, Evidence.Name),
      ),
      readAtMatches(text, SIGN_OFF, (_, at) => this.#endingIn(ENDS_LINE, text, at)),
      readAtMatches(text, NAME_IS, ({ index }, at) =>
        holdsAt(NAME_OF_A_THING, text, index) ? undefined : this.#stated(text, at),
      ),
      readAtMatches(
        text,
        INTRODUCTION,
        (_, at) => this.#fromGivenName(text, at) ?? this.#endingIn(SAYS_WHERE, text, at),
      ),
      readAtMatches(text, SPEAKER, (_, at) => this.#fromGivenName(text, at)),
      this.inFields(text),
      matchesOf(text, HANDLE, (_, [, first]) => (this.#isOnlyAName(first) ? 'USERNAME' : undefined)),
      readAtMatches(text, CAPITALISED, ({ 0: word, index }) =>
        !guessed.has(index) &&
        this.#isOnlyAName(word) &&
        !this.facts.has(word, FACT.noun | FACT.adjective | FACT.company)
          ? this.#nameAt(text, index, Evidence.Name)
          : undefined,
      ),
    ].flat();
  }

  inFields(text: string): LabelledSpan[] {
    return readAtMatches(text, FIELD, ({ 0: field, index }, at) => {
      if (holdsAt(NAME_OF_A_THING, text, index)) return undefined;
      const isForNames = /name|sign|attn/i.test(field);
      const name = this.#nameAt(text, at, isForNames ? Evidence.Capital : Evidence.Name);
      if (!name) return undefined;
      // After "Customer:" there may come what the customer said.
      const isSpeech =
        !isForNames && this.facts.isOrdinary(textAt(WORD, text, at)) && !holdsAt(ENDS_LINE, text, name.end);
      return isSpeech ? undefined : this.#withGivenName(text, name);
    });
  }

  /** "miss", "judge" and "ms" are words too. */
  #afterTitle(text: string, title: string, at: number): LabelledSpan | undefined {
    const isShort = /^\w{2,3}\b/.test(title) && !/^(?:sir|rev)/i.test(title);
    const isTitle = /^(?:[A-Z][a-z]|mrs?\b|MRS?\b)/.test(title) && (isShort || !title.includes('.'));
    return isTitle ? this.#nameAt(text, at, isShort ? Evidence.Capital : Evidence.Name) : undefined;
  }

  /** Where little but a name could end so, any capitalised word will do. */
  #endingIn(ending: RegExp, text: string, at: number): LabelledSpan | undefined {
    const name = this.#nameAt(text, at, Evidence.Capital);
    return name && holdsAt(ending, text, name.end) ? name : undefined;
  }

  /** After "my name is", even an ordinary word in lower case is a name, unless it is a remark. */
  #stated(text: string, start: number): LabelledSpan | undefined {
    const word = textAt(WORD, text, start);
    const isRemark = !word || this.facts.has(word, FACT.stopWord | FACT.adverb) || REMARK.test(word);
    if (word !== word.toLowerCase() || isRemark || !holdsAt(IS_MINE, text, start))
      return this.#nameAt(text, start, Evidence.Capital);
    const next = start + word.length + 1;
    const rest = text[next - 1] === ' ' ? this.#nameAt(text, next, Evidence.Capital) : undefined;
    return { start, end: rest?.end ?? next - 1, label: 'PERSON' };
  }

  #fromGivenName(text: string, at: number): LabelledSpan | undefined {
    return this.facts.has(textAt(WORD, text, at), FACT.givenName)
      ? this.#nameAt(text, at, Evidence.Name)
      : undefined;
  }

  #isOnlyAName(word: string): boolean {
    return (
      this.facts.has(word, FACT.givenName) && !this.facts.isOrdinary(word) && !MONTH.test(word.toLowerCase())
    );
  }

  /** Forms put the family name first: "Okafor, Maria". */
  #withGivenName(text: string, name: LabelledSpan): LabelledSpan {
    const given = text.startsWith(', ', name.end) ? textAt(WORD, text, name.end + 2) : '';
    return this.facts.has(given, FACT.givenName) ? { ...name, end: name.end + 2 + given.length } : name;
  }

  #isName(word: string, evidence: Evidence): boolean {
    const { facts } = this;
    const lower = word.toLowerCase();
    if (!word || NO_NAMES.has(lower) || /^x{2,}$/.test(lower)) return false;
    const isGiven = facts.has(word, FACT.givenName);
    if (word === lower) {
      const isUnknown = word.length > 2 && !facts.has(word, FACT.noun | FACT.verb | FACT.adjective);
      return !facts.isOrdinary(word) && (isGiven || (evidence === Evidence.Capital && isUnknown));
    }
    if (evidence === Evidence.Capital || word.endsWith('.')) return true;
    return !facts.isOrdinary(word) || (isGiven && !facts.has(word, FACT.stopWord));
  }

  #nameAt(text: string, start: number, evidence: Evidence): LabelledSpan | undefined {
    const end = this.#nameEnd(text, start, evidence);
    return end > start ? { start, end, label: 'PERSON' } : undefined;
  }

  #nameEnd(text: string, start: number, evidence: Evidence): number {
    let end = start;
    for (let at = start, count = 0; count < MOST_WORDS; count++) {
      const word = textAt(WORD, text, at);
      if (count > 0 && text[at + word.length] === ':' && this.facts.isOrdinary(word)) break;
      if (this.#isName(word, evidence)) end = at + word.length;
      else if (!PARTICLES.has(word)) break;
      at += word.length;
      if (text[at] === ' ') at++;
      else if (!word.endsWith('.')) break;
    }
    return end;
  }

  /** With the initials and the rare capitalised words on either side. */
  #whole(text: string, name: LabelledSpan): LabelledSpan {
    let { start, end } = name;
    for (let count = 0; count < 2; count++) {
      const word = textBefore(WORD_BEFORE, text, start);
      const bare = word.replace(/[ -]$/, '');
      if (!this.#isName(bare, Evidence.Name) || (!bare.endsWith('.') && this.facts.isOrdinary(bare))) break;
      start -= word.length;
    }
    const isJoined = /^[ -]\p{Lu}/u.test(text.slice(end, end + 2));
    const next = isJoined ? this.#nameEnd(text, end + 1, Evidence.Name) : 0;
    if (next > end + 1) end = next;
    return { start, end, label: name.label };
  }
}

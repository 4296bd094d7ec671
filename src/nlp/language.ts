// All that the engine asks of a language. Its other half is data: the model file, which names its language.
import type { Analysis, LabelledSpan } from './analysis.js';
import type { TokenSpan } from './entities/token-span.js';
import type { Model } from './model/model.js';
import type { WordFacts } from './personal/word-facts.js';
import type { Tokenizer } from './tokens/tokenizer.js';
import type { Casing, Word } from './tokens/word.js';

export interface Language {
  /** ISO 639-1. */
  readonly code: string;
  /** In English. Its shipped model is `model/NAME.model`, in lower case. */
  readonly name: string;
  /** Without them, `tag` repeats `pos`. */
  readonly hasFineTags: boolean;
  readonly tokens: TokenRules;
  readonly sentences: SentenceRules;
  readonly phrases: PhraseRules;
  wordRules(model: Model): WordRules;
  termRules(model: Model): TermRules;
  amountRules(tokens: Tokenizer): AmountRules;
  personalRules(facts: WordFacts): PersonalRules;
  /** The full word for a piece of a contraction; any other normal form as it is. */
  uncontracted(normal: string): string;
  /** For a model file that has no weights for sentiment. It needs the text's sentences. */
  wordListSentiment?(analysis: Analysis): number;
}

/** Sets hold lower-case words. */
export interface TokenRules {
  keepsFullStop(word: string): boolean;
  /** Whether a hyphen after this part of a word, in lower case, leaves the word open. */
  bindsHyphen(part: string): boolean;
  readonly decimalMark: '.' | ',';
  /** These are split from a number that they follow. */
  readonly units: ReadonlySet<string>;
  /** The source of a regular expression for a unit that is split from a number after it: the `Rs` of `Rs500`. */
  readonly leadingUnit: string;
  /** Besides figures, the words at which `AmountRules` look for an amount or a date. */
  readonly numberWords: ReadonlySet<string>;
  /** Whether the word can make a sum or a percentage of a number near it. */
  goesWithSums(word: Word): boolean;
  /** Words with a slash in them. */
  readonly slashed: ReadonlySet<string>;
  /** Words that have a capital wherever they stand. */
  readonly alwaysCapitalised: ReadonlySet<string>;
  /** Of a word that is two, the length of the first; else 0. */
  fusedAt(word: string): number;
  /** Sources of regular expressions for a token that leans on a word beside it. */
  readonly clitics: {
    /** One that comes before its word, as `l'` does. */
    readonly leading?: string;
    /** One that starts with its apostrophe or hyphen, as `'s` does. */
    readonly whole?: string;
    /** One that takes the word's last letter along, as `n't` does. */
    readonly overlapping?: string;
  };
  /** Spellings whose last letter is a word of its own if the right word follows, and the test for that. */
  readonly maybeContracted: readonly string[];
  isContracted(lower: string, text: string, next: number): boolean;
}

/** Sets hold normal forms. */
export interface SentenceRules {
  /** Words such as articles, which something must follow. */
  readonly neverLast: ReadonlySet<string>;
  /** Abbreviations, with their stop, that something must follow. */
  readonly leading: ReadonlySet<string>;
  /** Abbreviations, with their stop, that close a phrase and often a sentence. */
  readonly closing: ReadonlySet<string>;
  /** Words that are abbreviations too, if a small letter or a digit follows their stop. */
  readonly shortened: ReadonlySet<string>;
  /** Words after which a capital letter names a thing and is no initial. */
  readonly lettered: ReadonlySet<string>;
  /** Whether a short number and its stop, between these words, are an ordinal: "am 3. Mai". */
  isOrdinal?(before: Word, after: Word): boolean;
}

/** What descriptions and actions need besides a tree. Sets hold lemmas. */
export interface PhraseRules {
  readonly negations: ReadonlySet<string>;
  /** A negation before one of these denies nothing, as in "not only". */
  readonly afterFalseNegation: ReadonlySet<string>;
  /** Conjunctions across which a negation holds. */
  readonly alternatives: ReadonlySet<string>;
  readonly relatives: ReadonlySet<string>;
  /** Whether a verb with this tag can be passive. */
  isParticiple(tag: string): boolean;
  /** Whether what follows this word is denied, as "log in" is in "not able to log in". */
  negatesComplement(lemma: string, isNegated: boolean): boolean;
  /** Whether a verb's particle is written before it, as in "anrufen", and not after it, as in "call up". */
  readonly prefixesParticles?: boolean;
}

/** What a token is part of, as far as its lemma cares. */
export enum Naming {
  None,
  /** The name of one person, organisation, place or thing. */
  Name,
  /** A capitalised word that can be counted: a people, a weekday. */
  Countable,
}

export interface TaggedText {
  readonly count: number;
  word(token: number): Word;
  casing(token: number): Casing;
  tag(token: number): string;
  naming(token: number): Naming;
}

/** An inflection is a small number that says which rules give a word's lemma. */
export interface WordRules {
  readonly inflections: number;
  inflectionOf(pos: string, tag: string): number;
  /** The inflection of a token in its place, given the `usual` one for its tags. */
  inflectionAt(text: TaggedText, token: number, usual: number): number;
  /** It must depend on its arguments alone, since it is cached. */
  lemmaOf(word: Word, inflection: number): string;
  /** Whether this adjective or verb is a proper noun when it is part of a name. */
  isProperInName(word: Word): boolean;
}

/** What matching a dictionary's variants needs. It deals in normal forms, and gives back one that is not inflected. */
export interface TermRules {
  singularOf(normal: string): string;
  infinitiveOf(normal: string): string;
  /** The plain form of a comparative or superlative. */
  positiveOf(normal: string): string;
  /** Whether the word, in this form, is one of the language. */
  isListed(normal: string): boolean;
  /** The word without what people who spell by ear get wrong, such as its vowels. */
  soundOf(normal: string): string;
  /** Whether the words differ in a part that changes the meaning, as `hyper` and `hypo` do. */
  areOpposed(one: string, other: string): boolean;
}

/** Mends the model's dates, times, money and other numbers where their spelling settles what they are. */
export interface AmountRules {
  /** What a number, in figures or words, should be part of, if not the `current` entity. */
  spanAt(text: string, token: number, current: TokenSpan | undefined): TokenSpan | undefined;
  /** The span as the words in and around it show it to be, or else the span itself. */
  corrected(span: TokenSpan): TokenSpan;
}

/** Finds the personal data that takes a language's words to recognise. Spans may overlap. */
export interface PersonalRules {
  /** Numbers, user names and secrets whose kind the text says. */
  announced(text: string): LabelledSpan[];
  addresses(text: string, entities: readonly LabelledSpan[]): LabelledSpan[];
  dates(text: string): LabelledSpan[];
  /** The model's guesses, made whole, and the people that greetings, signatures, titles and fields show. */
  names(text: string, guesses: readonly LabelledSpan[]): LabelledSpan[];
  namesInFields(text: string): LabelledSpan[];
  /** Whether the words around a long number show it to be an amount, or to stand for a kind of thing. */
  explainsNumber(text: string, start: number, end: number): boolean;
}

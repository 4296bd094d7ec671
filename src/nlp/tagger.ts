import { CodedList } from './compact-lists.js';
import type { EntityHeads } from './entities/decode.js';
import { NAME_LABELS, THING_LABELS } from './entities/kinds.js';
import { Naming, type TaggedText, type WordRules } from './language.js';
import type { Head } from './model/model.js';
import type { Scorer } from './model/scorer.js';
import { Place } from './model/spans.js';
import { Gap, type Tokenizer } from './tokens/tokenizer.js';
import { Casing, Kind, Trait, type Word } from './tokens/word.js';
import { grown } from './typed-arrays.js';
import { POS, posMask, type UniversalTag } from './universal-tags.js';

/** What a token without letters or digits can be, as `&` is a conjunction and `'` a possessive. */
const MARK_TAGS = posMask(['PUNCT', 'SYM', 'CCONJ', 'PART', 'ADP']);
const DESCRIBING = posMask(['VERB', 'AUX', 'ADJ']);
const NAMING = posMask(['NOUN', 'PROPN', 'ADJ', 'VERB']);

/** Tags that rules settle, as classes after the model's own. */
const FIXED_CLASSES = ['PUNCT/NFP', 'SYM/NFP', 'SYM/SYM', 'X/XX', 'PROPN/NNP', 'NOUN/NN'];
enum Fixed {
  Punctuation,
  Emoji,
  Symbol,
  NoWord,
  Name,
  Noun,
}

const FIXED_CLASS_OF: Partial<Record<Kind, Fixed>> = {
  [Kind.Emoji]: Fixed.Emoji,
  [Kind.Symbol]: Fixed.Symbol,
  [Kind.Invisible]: Fixed.NoWord,
};

const NAMING_OF_LABEL = new Map([
  ...[...NAME_LABELS, ...THING_LABELS].map((label) => [label, Naming.Name] as const),
  ...['NORP', 'DATE'].map((label) => [label, Naming.Countable] as const),
]);

/** What closes a placeholder, and how many tokens it may hold: `{{order.status}}`, `[deleted]`, `%name%`. */
const PLACEHOLDERS = new Map<string, readonly [string, number]>([
  ['{', ['}', 4]],
  ['[', [']', 1]],
  ['<', ['>', 1]],
  ['%', ['%', 1]],
]);

/** A text's Universal tags, finer tags and lemmas. */
export class Tagger implements TaggedText {
  pos = new Uint8Array(1024);
  #classes = new Uint8Array(1024);
  #namings = new Uint8Array(1024);
  readonly #posOf: Uint8Array;
  readonly #tagOf: string[];
  readonly #inflectionOf: Uint8Array;
  readonly #namingOf: Uint8Array;
  /** By word id and inflection, 1 plus the lemma's place in `#lemmas`. */
  #lemmaIds = new Int32Array(4096);
  #lemmas: string[] = [];
  #generation = 0;

  /** `names` are the shipped entity heads, which are read whether or not entities are asked for. */
  constructor(
    private readonly rules: WordRules,
    private readonly tokens: Tokenizer,
    private readonly scorer: Scorer,
    private readonly head: Head,
    private readonly names: EntityHeads,
    hasFineTags: boolean,
  ) {
    const pairs = [...head.classes, ...FIXED_CLASSES].map((name) => name.split(/\/(.*)/));
    this.#posOf = Uint8Array.from(pairs, ([pos]) => POS[pos as UniversalTag]);
    this.#tagOf = pairs.map(([pos, tag]) => (hasFineTags ? tag : pos));
    this.#inflectionOf = Uint8Array.from(pairs, ([pos, tag]) => rules.inflectionOf(pos, tag));
    this.#namingOf = Uint8Array.from(
      names.label.classes,
      (label) => NAMING_OF_LABEL.get(label) ?? Naming.None,
    );
  }

  get count(): number {
    return this.tokens.count;
  }

  begin(): void {
    const { count, vocabulary } = this.tokens;
    this.pos = grown(this.pos, count);
    this.#classes = grown(this.#classes, count);
    this.#namings = grown(this.#namings, count);
    if (this.#generation !== vocabulary.generation) {
      this.#generation = vocabulary.generation;
      this.#lemmaIds.fill(0);
      this.#lemmas = [];
    }
    this.#lemmaIds = grown(this.#lemmaIds, vocabulary.words.length * this.rules.inflections);
  }

  /** Reads the passage that was just scored. */
  readPassage(first: number, end: number): void {
    const { ids, vocabulary } = this.tokens;
    const { traits } = vocabulary;
    const best = this.scorer.bestClasses(this.head, end - first);
    let placeholderEnd = 0;
    for (let i = first; i < end; i++) {
      const trait = traits[ids[i]];
      const pos = this.#posOf[best[i - first]];
      this.#classes[i] = best[i - first];
      this.pos[i] = pos;
      this.#namings[i] = Naming.None;
      if (trait & Trait.Mark) {
        const { kind, text } = vocabulary.words[ids[i]];
        const plausible = (MARK_TAGS >> pos) & 1 && kind !== Kind.Emoji && kind !== Kind.Invisible;
        if (!plausible) this.#fix(i, FIXED_CLASS_OF[kind] ?? Fixed.Punctuation);
        if (trait & Trait.Bracket || kind === Kind.Symbol || text === '%')
          placeholderEnd = Math.max(placeholderEnd, this.#placeholderEnd(i));
      } else if (trait & Trait.Redaction) this.#fix(i, Fixed.NoWord);
      else if (
        (trait & (Trait.Identifier | Trait.Address) || i < placeholderEnd) &&
        (DESCRIBING >> pos) & 1
      ) {
        if (trait & Trait.Address) this.#fix(i, Fixed.NoWord);
        else if (pos !== POS.ADJ || trait & Trait.Identifier) this.#fix(i, Fixed.Noun);
      } else if (
        (NAMING >> pos) & 1 &&
        ((trait & Trait.CasingMask) !== Casing.Lower || pos === POS.PROPN || pos === POS.ADJ)
      ) {
        this.#readNaming(i, i - first);
      }
    }
  }

  #readNaming(token: number, row: number): void {
    const { scorer, entity, label } = this.names;
    const isProper = this.pos[token] === POS.PROPN;
    const place: Place = scorer.bestClass(entity, row);
    if (place === Place.Outside && !isProper) return;
    const naming: Naming = this.#namingOf[scorer.bestClass(label, row)];
    // A lone adjective or verb is no name: "English" stays a word.
    if (naming === Naming.Name && place === Place.Only && (DESCRIBING >> this.pos[token]) & 1) return;
    this.#namings[token] = naming;
    if (
      naming === Naming.Name &&
      !isProper &&
      place !== Place.Last &&
      this.rules.isProperInName(this.word(token))
    )
      this.#fix(token, Fixed.Name);
  }

  /** The token that closes the placeholder that this one opens, or 0. */
  #placeholderEnd(opener: number): number {
    const { tokens } = this;
    const [closer, longest = 0] = PLACEHOLDERS.get(tokens.word(opener).text) ?? [];
    for (let token = opener + 2; token <= Math.min(tokens.count - 1, opener + longest + 1); token++) {
      if (tokens.word(token).text === closer && (longest > 1 || tokens.gaps[token] === Gap.None))
        return token;
    }
    return 0;
  }

  #fix(token: number, fixed: Fixed): void {
    this.#classes[token] = this.head.classes.length + fixed;
    this.pos[token] = this.#posOf[this.#classes[token]];
  }

  word(token: number): Word {
    return this.tokens.word(token);
  }

  casing(token: number): Casing {
    return this.tokens.trait(token) & Trait.CasingMask;
  }

  tag(token: number): string {
    return this.#tagOf[this.#classes[token]];
  }

  naming(token: number): Naming {
    return this.#namings[token];
  }

  tags(tokens: readonly number[]): CodedList {
    return new CodedList(
      this.#tagOf,
      tokens.map((token) => this.#classes[token]),
    );
  }

  lemma(token: number): string {
    return this.#lemmas[this.#lemmaCode(token)];
  }

  lemmas(tokens: readonly number[]): CodedList {
    const codes = new Array<number>(tokens.length);
    for (let i = 0; i < codes.length; i++) codes[i] = this.#lemmaCode(tokens[i]);
    return new CodedList(this.#lemmas, codes);
  }

  #lemmaCode(token: number): number {
    const { rules } = this;
    const inflection = rules.inflectionAt(this, token, this.#inflectionOf[this.#classes[token]]);
    const key = this.tokens.ids[token] * rules.inflections + inflection;
    this.#lemmaIds[key] ||= this.#lemmas.push(rules.lemmaOf(this.word(token), inflection));
    return this.#lemmaIds[key] - 1;
  }
}

import { Inflection, inflectionOf, INFLECTIONS, Lemmatizer } from './lemmas.js';
import type { Head, Model } from './model/model.js';
import type { Scorer } from './model/scorer.js';
import type { Tokenizer } from './tokens/tokenizer.js';
import { Casing, Kind, Trait } from './tokens/word.js';
import { grown } from './typed-arrays.js';
import { POS, posMask, type UniversalTag } from './universal-tags.js';

/** What a token without letters or digits can be, as `&` is a conjunction and `'` a possessive. */
const MARK_TAGS = posMask(['PUNCT', 'SYM', 'CCONJ', 'PART', 'ADP']);

/** Tags that rules settle, as classes after the model's own. */
const FIXED_CLASSES = ['PUNCT/NFP', 'SYM/NFP', 'SYM/SYM', 'X/XX', 'PROPN/NNP'];
const NAME_CLASS = 4;

const FIXED_CLASS_OF: Partial<Record<Kind, number>> = {
  [Kind.Punctuation]: 0,
  [Kind.Emoji]: 1,
  [Kind.Symbol]: 2,
  [Kind.Invisible]: 3,
};

/** A text's Universal tags, Penn tags and lemmas. */
export class Tagger {
  pos = new Uint8Array(1024);
  #classes = new Uint8Array(1024);
  readonly #posOf: Uint8Array;
  readonly #pennOf: string[];
  readonly #inflectionOf: Uint8Array;
  readonly #lemmatizer: Lemmatizer;
  /** By word id and inflection, 1 plus the lemma's place in `#lemmas`. */
  #lemmaIds = new Int32Array(4096);
  #lemmas: string[] = [];
  #generation = 0;

  constructor(
    model: Model,
    private readonly tokens: Tokenizer,
    private readonly scorer: Scorer,
    private readonly head: Head,
  ) {
    const pairs = [...head.classes, ...FIXED_CLASSES].map((name) => name.split(/\/(.*)/));
    this.#posOf = Uint8Array.from(pairs, ([pos]) => POS[pos as UniversalTag]);
    this.#pennOf = pairs.map(([, tag]) => tag);
    this.#inflectionOf = Uint8Array.from(pairs, ([pos, tag]) => inflectionOf(pos, tag));
    this.#lemmatizer = new Lemmatizer(model.lexicon, model.irregularLemmas);
  }

  begin(): void {
    const { count, vocabulary } = this.tokens;
    this.pos = grown(this.pos, count);
    this.#classes = grown(this.#classes, count);
    if (this.#generation !== vocabulary.generation) {
      this.#generation = vocabulary.generation;
      this.#lemmaIds.fill(0);
      this.#lemmas = [];
    }
    this.#lemmaIds = grown(this.#lemmaIds, vocabulary.words.length * INFLECTIONS);
  }

  /** Reads the passage that was just scored. */
  readPassage(first: number, end: number): void {
    const { ids, vocabulary } = this.tokens;
    const best = this.scorer.bestClasses(this.head, end - first);
    for (let i = first; i < end; i++) {
      let tagClass = best[i - first];
      if (vocabulary.traits[ids[i]] & Trait.Mark) {
        const { kind } = vocabulary.words[ids[i]];
        const plausible =
          (MARK_TAGS >> this.#posOf[tagClass]) & 1 && kind !== Kind.Emoji && kind !== Kind.Invisible;
        if (!plausible) tagClass = this.head.classes.length + (FIXED_CLASS_OF[kind] ?? 0);
      }
      this.#setClass(i, tagClass);
      if (this.pos[i] === POS.PROPN && i > 0 && this.pos[i - 1] === POS.ADJ && this.#isUnited(i - 1)) {
        this.#setClass(i - 1, this.head.classes.length + NAME_CLASS);
      }
    }
  }

  #setClass(token: number, tagClass: number): void {
    this.#classes[token] = tagClass;
    this.pos[token] = this.#posOf[tagClass];
  }

  /**
   * The treebanks read "United States" as the adjective "united" and the noun "State". Names with this
   * word are so common that both would top every count of political text, so they stay as written.
   * In "a united Europe" the word is not part of the name, as its letter case shows.
   */
  #isUnited(token: number): boolean {
    if (token < 0) return false;
    const { ids, vocabulary } = this.tokens;
    const { lower, casing } = vocabulary.words[ids[token]];
    return (
      lower === 'united' &&
      (casing !== Casing.Lower || vocabulary.words[ids[token + 1]].casing === Casing.Lower)
    );
  }

  tag(token: number): string {
    return this.#pennOf[this.#classes[token]];
  }

  lemma(token: number): string {
    const id = this.tokens.ids[token];
    const inflection: Inflection = this.#inflectionOf[this.#classes[token]];
    if (inflection === Inflection.Auxiliary && this.#isShortHave(token)) return 'have';
    if (inflection === Inflection.PluralName && this.#isUnited(token - 1))
      return this.tokens.vocabulary.words[id].text;
    const key = id * INFLECTIONS + inflection;
    this.#lemmaIds[key] ||= this.#lemmas.push(
      this.#lemmatizer.lemmaOf(this.tokens.vocabulary.words[id], inflection),
    );
    return this.#lemmas[this.#lemmaIds[key] - 1];
  }

  /** Whether `'s` or `'d` stands for "has" or "had", as in "she's been" and "he'd left". */
  #isShortHave(token: number): boolean {
    const { ids, count, vocabulary } = this.tokens;
    const { normal } = vocabulary.words[ids[token]];
    if (normal !== "'s" && normal !== "'d") return false;
    let next = token + 1;
    while (next < Math.min(count, token + 3) && this.tag(next) === 'RB') next++;
    if (next === count) return false;
    if (/^(?:been|got|gotten|had|become)$/.test(vocabulary.words[ids[next]].normal)) return true;
    if (this.tag(next) !== 'VBN') return false;
    // A participle with an object is active, so "it's taken a week" is not a passive.
    return normal === "'d" || (next + 1 < count && /^(?:DT|PRP\$?)$/.test(this.tag(next + 1)));
  }
}

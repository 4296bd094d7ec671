import type { Language } from './language.js';
import { FACT, type Lexicon } from './model/lexicon.js';
import type { Tagger } from './tagger.js';
import type { Tokenizer } from './tokens/tokenizer.js';
import { Kind, Trait } from './tokens/word.js';
import { grown } from './typed-arrays.js';
import { POS } from './universal-tags.js';

enum Verdict {
  Open,
  Filler,
  Content,
}

/** Tells stop words, marks and what was taken out from the words that say something of the subject. */
export class Fillers {
  /** By word id. */
  #verdicts = new Uint8Array(4096);
  #generation = 0;

  constructor(
    private readonly tokens: Tokenizer,
    private readonly tagger: Tagger,
    private readonly language: Language,
    private readonly lexicon: Lexicon,
  ) {}

  has(token: number): boolean {
    const { ids, vocabulary } = this.tokens;
    const id = ids[token];
    // A clipped auxiliary goes by its lemma, which depends on the context.
    if (this.tagger.pos[token] === POS.AUX && vocabulary.words[id].normal.length <= 2)
      return this.#judge(token, this.tagger.lemma(token));
    if (this.#generation !== vocabulary.generation) {
      this.#generation = vocabulary.generation;
      this.#verdicts.fill(Verdict.Open);
    }
    const verdicts = (this.#verdicts = grown(this.#verdicts, id + 1));
    verdicts[id] ||= this.#judge(token, this.language.uncontracted(vocabulary.words[id].normal))
      ? Verdict.Filler
      : Verdict.Content;
    return verdicts[id] === Verdict.Filler;
  }

  #judge(token: number, form: string): boolean {
    const { normal, kind } = this.tokens.word(token);
    if (kind === Kind.Punctuation || this.tokens.trait(token) & Trait.Redaction) return true;
    if (kind === Kind.Symbol) return /^\p{Sc}+$/u.test(normal);
    return (this.lexicon.lookUp(form) & FACT.stopWord) !== 0;
  }
}

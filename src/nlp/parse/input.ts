import { rankOf } from '../model/lexicon.js';
import type { Head, Model } from '../model/model.js';
import type { TokenStates } from '../model/network.js';
import { MAX_PASSAGE, type Scorer } from '../model/scorer.js';
import { identityForm } from '../model/word-features.js';
import type { Tokenizer } from '../tokens/tokenizer.js';
import { grown } from '../typed-arrays.js';
import { POS, type UniversalTag } from '../universal-tags.js';
import { TAGS, WORDS } from './weights.js';

/** What the parser knows of each token besides its state. */
export interface ParsedWords {
  /** A word's rank, and its tag's class in the model's first network. */
  readonly words: Uint16Array;
  readonly tags: Uint8Array;
  readonly pos: Uint8Array;
}

/** What the parser reads of the passage that was just scored, in training too. Rows count from its first token. */
export class ParserInput implements ParsedWords {
  readonly words = new Uint16Array(MAX_PASSAGE);
  readonly tags = new Uint8Array(MAX_PASSAGE);
  readonly pos = new Uint8Array(MAX_PASSAGE);
  readonly #head: Head;
  readonly #posOf: Uint8Array;
  /** By word id, 1 more than its row. */
  #rowOf = new Int32Array(4096);
  #generation = 0;

  constructor(
    private readonly model: Model,
    private readonly tokens: Tokenizer,
    private readonly scorer: Scorer,
  ) {
    const { tag } = model.networks[0].heads;
    if (!tag) throw new Error('The model has no tag head.');
    this.#head = tag;
    this.#posOf = Uint8Array.from(tag.classes, (name) => POS[name.split('/')[0] as UniversalTag]);
  }

  get states(): TokenStates {
    return this.scorer.states;
  }

  read(first: number, end: number): void {
    const { ids, vocabulary } = this.tokens;
    const rowOf = (this.#rowOf = grown(this.#rowOf, vocabulary.words.length));
    if (this.#generation !== vocabulary.generation) rowOf.fill(0);
    this.#generation = vocabulary.generation;
    const best = this.scorer.bestClasses(this.#head, end - first);
    for (let row = 0; row < end - first; row++) {
      const id = ids[first + row];
      rowOf[id] ||= Math.min(
        WORDS,
        1 + rankOf(this.model.lexicon.lookUp(identityForm(vocabulary.words[id]))),
      );
      this.words[row] = rowOf[id] - 1;
      this.tags[row] = Math.min(best[row], TAGS - 2);
      this.pos[row] = this.#posOf[best[row]];
    }
  }
}

import type { Tokenizer } from '../tokens/tokenizer.js';
import { grown } from '../typed-arrays.js';
import { type Lexicon, UNRANKED } from './lexicon.js';
import type { Head, NetworkData } from './model.js';
import { Network, type TokenStates } from './network.js';
import type { HeadScores } from './spans.js';
import { writeContext } from './token-context.js';
import { NO_WORD_ROW, type WordFeatures, wordFeatures } from './word-features.js';

/** The most tokens scored at once. */
export const MAX_PASSAGE = 1024;

/** Words whose rows are kept, at about a kilobyte each. A run takes more as it finds that it needs them. */
const [FIRST_SLOTS, SLOTS] = [20_480, 40_960];
const MISSES_A_SLOT = 6;

/** For each use of a slot the search for a free one passes it so often, up to a limit. */
const [PASSES_A_USE, MOST_PASSES] = [2, 14];

/** Runs a trained network over passages of a tokenized text, keeping the rows of recent words. */
export class Scorer {
  readonly #network: Network;
  readonly #features: Int8Array;
  readonly #best: Uint8Array;
  /** By word id; 0 for a word without a slot. */
  #slotOf = new Int32Array(4096);
  readonly #wordIn = new Int32Array(SLOTS);
  /** By slot, how many more times the search for a free one passes it. */
  readonly #used = new Uint8Array(SLOTS);
  #lastSlot = 0;
  #misses = 0;
  #generation = 0;

  constructor(
    private readonly data: NetworkData,
    private readonly lexicon: Lexicon,
    private readonly tokens: Tokenizer,
  ) {
    const extraBytes = data.features.length + MAX_PASSAGE;
    this.#network = new Network(data.shape, data.weights, {
      tokens: MAX_PASSAGE,
      newWords: 1,
      slots: SLOTS,
      extraBytes,
    });
    this.#features = this.#network.arena.copyOf(Int8Array, data.features);
    this.#best = this.#network.arena.allocate(Uint8Array, MAX_PASSAGE);
    this.#embed({ rank: UNRANKED, rows: [NO_WORD_ROW] }, 0);
  }

  /** Scores the tokens from `first` to `end`; row 0 of the scores is then the token `first`. */
  score(first: number, end: number): void {
    const { ids, vocabulary } = this.tokens;
    if (this.#generation !== vocabulary.generation) {
      this.#generation = vocabulary.generation;
      this.#slotOf.fill(0);
      this.#wordIn.fill(0);
      this.#used.fill(0);
      this.#lastSlot = 0;
    }
    const slotOf = (this.#slotOf = grown(this.#slotOf, vocabulary.words.length));
    const { slots, contextIds } = this.#network;
    const used = this.#used;
    for (let i = first; i < end; i++) {
      const slot = slotOf[ids[i]] || this.#admit(ids[i], i - first);
      slots[i - first] = slot;
      used[slot] = Math.min(used[slot] + PASSES_A_USE, MOST_PASSES);
    }
    writeContext(this.tokens, first, end, vocabulary.traits, contextIds, 0);
    this.#network.scoreTokens(end - first);
  }

  scoresOf({ offset }: Head): HeadScores {
    return { scores: this.#network.scores, offset, stride: this.#network.stride };
  }

  /** The best class of each of the first `count` rows. The array is reused. */
  bestClasses({ offset, classes }: Head, count: number): Uint8Array {
    const { kernels, scores, stride } = this.#network;
    kernels.bestClasses(scores.byteOffset + 2 * offset, count, stride, classes.length, this.#best.byteOffset);
    return this.#best;
  }

  /** The best class of one row. */
  bestClass({ offset, classes }: Head, row: number): number {
    const { scores, stride } = this.#network;
    const at = row * stride + offset;
    let best = 0;
    for (let other = 1; other < classes.length; other++)
      if (scores[at + other] > scores[at + best]) best = other;
    return best;
  }

  /** What the last layer made of the passage that was just scored, for heads that read several tokens at once. */
  get states(): TokenStates {
    return this.#network.states;
  }

  /** Gives a word the next slot that has not been used lately, nor by the passage's first `placed` tokens. */
  #admit(id: number, placed: number): number {
    const end = Math.min(SLOTS, Math.max(FIRST_SLOTS, ++this.#misses / MISSES_A_SLOT));
    let slot = this.#lastSlot;
    for (;;) {
      if (++slot >= end) {
        slot = 1;
        // In a full cache the search goes round more than once, which would free the slots of this very passage.
        for (let i = 0; i < placed; i++) this.#used[this.#network.slots[i]] ||= 1;
      }
      if (this.#used[slot] === 0) break;
      this.#used[slot]--;
    }
    this.#lastSlot = slot;
    this.#slotOf[this.#wordIn[slot]] = 0;
    this.#wordIn[slot] = id;
    this.#embed(wordFeatures(this.tokens.vocabulary.words[id], this.lexicon), slot);
    return (this.#slotOf[id] = slot);
  }

  #embed({ rank, rows }: WordFeatures, slot: number): void {
    const network = this.#network;
    const width = network.shape.embedding;
    const table = this.#features.byteOffset;
    const embedding = network.embeddings.fill(0).byteOffset;
    this.lexicon.readVector(rank, network.vectors, 0);
    for (const row of rows)
      network.kernels.addByteRow(embedding, table + row * width, this.data.featureScales[row], width);
    network.embedWords(1, slot);
  }
}

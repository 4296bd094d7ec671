import type { Tokenizer } from '../tokens/tokenizer.js';
import { grown } from '../typed-arrays.js';
import { FeatureIndex, type KnownFeatures } from './feature-index.js';
import { EDGE, pairKey, spellingKeys, wordKey } from './features.js';

/** However long a text is, each kind of input is scaled to its length. Model files depend on all the weights here. */
const [WORDS_LENGTH, PAIRS_LENGTH, MEANING_LENGTH] = [1, 0.5, 1.3];

/** A text whose words' squared importances add up to little more than this, such as "Hello, thanks", is scaled to less. */
const FAINT = 3;
const UNKNOWN_IMPORTANCE = 1;

/** Stands for the word before a token, if that was hidden. */
const HIDDEN = -1;

/** What is kept of each word. `PLACE` is among the words of the text that is being read, from 1. */
const [KEY, SAYS, SQUARES, PLACE, FIELDS] = [0, 1, 2, 3, 4];

const damped = (count: number): number => (count === 1 ? 1 : 1 + Math.log(count));

/** People say what a text is about near its start. */
const emphasisAt = (token: number): number => 1 + 1.5 / (1 + token / 30);

/** Numbers with a weight each. */
export class WeightedList {
  count = 0;
  items = new Int32Array(256);
  weights = new Float32Array(256);

  add(item: number, weight: number): void {
    if (this.count === this.items.length) {
      this.items = grown(this.items, this.count + 1);
      this.weights = grown(this.weights, this.count + 1);
    }
    this.items[this.count] = item;
    this.weights[this.count++] = weight;
  }
}

/** Turns tokens into what a classifier's network reads, in training and in use alike. The next text overwrites the result. */
export class TextEncoder {
  /** The rows of the text's pairs of words. */
  readonly pairs = new WeightedList();
  /** The text's distinct words, each as the number of its normal form. Their features' weights are yet to be multiplied by `wordScale`. */
  readonly words = new WeightedList();
  wordScale = 0;
  /** By number. They are forgotten with the tokenizer's vocabulary, and then `generation` changes. */
  normals: string[] = [''];
  generation = 0;
  readonly #index: FeatureIndex;
  readonly #numbers = new Map<string, number>();
  readonly #features = new WeightedList();
  /** By word id; 0 for a word without a number. */
  #numberOf = new Int32Array(4096);
  #facts = new Float32Array(4096);
  #counts = new Int32Array(256);
  #strength = 0;
  #texts = 0;

  constructor(
    known: KnownFeatures,
    private readonly tokens: Tokenizer,
  ) {
    this.#index = new FeatureIndex(known);
  }

  /** `isHidden` is asked for each token whether to leave it out. */
  encode(isHidden?: () => boolean): void {
    const { ids, count, vocabulary } = this.tokens;
    const { words } = this;
    this.#makeRoom();
    const [numberOf, counts] = [this.#numberOf, this.#counts];
    words.count = this.pairs.count = 0;
    this.#texts = (this.#texts + 1) & 0x3fffffff;
    let previous = EDGE;
    for (let token = 0; token < count; token++) {
      if (isHidden?.()) {
        previous = HIDDEN;
        continue;
      }
      const word = (numberOf[ids[token]] ||= this.#admit(vocabulary.words[ids[token]].normal));
      const facts = this.#facts;
      if (facts[FIELDS * word + PLACE] === 0) {
        words.add(word, emphasisAt(token));
        counts[(facts[FIELDS * word + PLACE] = words.count)] = 0;
      }
      counts[facts[FIELDS * word + PLACE]]++;
      const key = facts[FIELDS * word + KEY] | 0;
      this.#addPair(previous, key, token);
      previous = key;
    }
    this.#addPair(previous, EDGE, count);
    this.#weigh();
  }

  /** Lists the rows of a word and of its spelling. */
  featuresOf(normal: string, features: WeightedList): void {
    const index = this.#index;
    const spelling = spellingKeys(normal);
    features.count = 0;
    for (let at = 0; at <= spelling.length; at++) {
      const isOwn = at === spelling.length;
      const place = index.find(isOwn ? wordKey(normal) : spelling[at]);
      if (place >= 0)
        features.add(index.row(place), index.importance(place) / (isOwn ? 1 : Math.sqrt(spelling.length)));
    }
  }

  /** Takes the weighted sum of the words' meanings. */
  scaleMeaning(meaning: Float32Array): void {
    let squares = 0;
    for (let unit = 0; unit < meaning.length; unit++) squares += meaning[unit] * meaning[unit];
    const scale = (this.#strength * MEANING_LENGTH) / (Math.sqrt(squares) || 1);
    for (let unit = 0; unit < meaning.length; unit++) meaning[unit] *= scale;
  }

  #makeRoom(): void {
    const { count, vocabulary } = this.tokens;
    this.#counts = grown(this.#counts, Math.min(count, vocabulary.words.length) + 1);
    this.#numberOf = grown(this.#numberOf, vocabulary.words.length);
    if (this.generation === vocabulary.generation) return;
    [this.generation, this.normals] = [vocabulary.generation, ['']];
    this.#numbers.clear();
    this.#numberOf.fill(0);
  }

  #admit(normal: string): number {
    const known = this.#numbers.get(normal);
    if (known !== undefined) return known;
    const word = this.normals.push(normal) - 1;
    this.#numbers.set(normal, word);
    const features = this.#features;
    this.featuresOf(normal, features);
    let squares = 0;
    for (let at = 0; at < features.count; at++) squares += features.weights[at] * features.weights[at];
    const place = this.#index.find(wordKey(normal));
    const importance = place < 0 ? UNKNOWN_IMPORTANCE : this.#index.importance(place);
    const facts = (this.#facts = grown(this.#facts, FIELDS * (word + 1)));
    // A key has 24 bits, which a float holds exactly.
    facts[FIELDS * word + KEY] = wordKey(normal);
    facts[FIELDS * word + SAYS] = importance * importance;
    facts[FIELDS * word + SQUARES] = squares;
    return word;
  }

  #addPair(first: number, second: number, token: number): void {
    const index = this.#index;
    const place = first === HIDDEN ? -1 : index.find(pairKey(first, second));
    if (place >= 0 && index.isFirstIn(this.#texts, place))
      this.pairs.add(index.row(place), emphasisAt(token) * index.importance(place));
  }

  #weigh(): void {
    const { words, pairs } = this;
    const facts = this.#facts;
    let [said, wordSquares, pairSquares] = [0, 0, 0];
    for (let at = 0; at < words.count; at++) {
      const word = FIELDS * words.items[at];
      const weight = (words.weights[at] *= damped(this.#counts[at + 1]));
      said += facts[word + SAYS];
      wordSquares += weight * weight * facts[word + SQUARES];
      facts[word + PLACE] = 0;
    }
    this.#strength = Math.sqrt(said / (said + FAINT));
    this.wordScale = (this.#strength * WORDS_LENGTH) / (Math.sqrt(wordSquares) || 1);
    for (let at = 0; at < pairs.count; at++) pairSquares += pairs.weights[at] * pairs.weights[at];
    const pairScale = (this.#strength * PAIRS_LENGTH) / Math.sqrt(pairSquares);
    for (let at = 0; at < pairs.count; at++) pairs.weights[at] *= pairScale;
  }
}

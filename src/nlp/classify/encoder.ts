import type { Arena } from '../model/kernels.js';
import type { Tokenizer } from '../tokens/tokenizer.js';
import { EDGE, pairKey, spellingKeys, wordKey } from './features.js';
import { MEANING_WIDTH, Meanings, type MeaningsPart } from './meanings.js';

/** The features that a classifier has a row for, and how much each weighs in a text. */
export interface KnownFeatures {
  readonly keys: Uint32Array;
  readonly importances: Float32Array;
}

interface KnownWord {
  readonly key: number;
  readonly importance: number;
  /** Of the word and of its spelling. */
  readonly rows: readonly number[];
  readonly weights: readonly number[];
  readonly pieces: readonly number[];
  /** In the text that is being read: how often it occurs, and the emphasis of its first place. */
  count: number;
  emphasis: number;
}

/** However long a text is, each kind of input is scaled to its length. Model files depend on all these weights. */
const [WORDS_LENGTH, PAIRS_LENGTH, MEANING_LENGTH] = [1, 0.5, 1.3];

/** A text whose words' squared importances add up to little more than this, such as "Hello, thanks", is scaled to less. */
const FAINT = 3;
const UNKNOWN_IMPORTANCE = 1;

/** Stands for the word before a token, if that was hidden. */
const HIDDEN = -1;

const damped = (count: number): number => (count === 1 ? 1 : 1 + Math.log(count));

/** People say what a text is about near its start. */
const emphasisAt = (token: number): number => 1 + 1.5 / (1 + token / 30);

/** Turns tokens into what a classifier's network reads, in training and in use alike. The next text overwrites the result. */
export class TextEncoder {
  static readonly bytesFor = (known: KnownFeatures, meanings: MeaningsPart): number =>
    16 * known.keys.length + Meanings.bytesFor(meanings);

  /** How many of `rows` and `weights` are the text's. */
  count = 0;
  readonly rows: Int32Array;
  readonly weights: Float32Array;
  readonly meaning: Float32Array;
  readonly #importances: Float32Array;
  readonly #meanings: Meanings;
  readonly #rowOf = new Map<number, number>();
  /** By row, 0 between texts: its weight so far, and the emphasis of a pair's first place. */
  readonly #sums: Float32Array;
  readonly #emphases: Float32Array;
  readonly #byNormal = new Map<string, KnownWord>();
  #byId: (KnownWord | undefined)[] = [];
  #generation = 0;

  constructor(
    arena: Arena,
    { keys, importances }: KnownFeatures,
    meanings: MeaningsPart,
    private readonly tokens: Tokenizer,
  ) {
    // A pair and a word may have one key, whose row is then listed twice.
    this.rows = arena.allocate(Int32Array, 2 * keys.length);
    this.weights = arena.allocate(Float32Array, 2 * keys.length);
    this.meaning = arena.allocate(Float32Array, MEANING_WIDTH);
    this.#importances = importances;
    this.#meanings = new Meanings(arena, meanings);
    this.#sums = new Float32Array(keys.length);
    this.#emphases = new Float32Array(keys.length);
    keys.forEach((key, row) => this.#rowOf.set(key, row));
  }

  /** `isHidden` is asked for each token whether to leave it out. */
  encode(isHidden?: () => boolean): void {
    const { ids, count, vocabulary } = this.tokens;
    if (this.#generation !== vocabulary.generation) {
      [this.#generation, this.#byId] = [vocabulary.generation, []];
      this.#byNormal.clear();
    }
    while (this.#byId.length < vocabulary.words.length) this.#byId.push(undefined);
    const words: KnownWord[] = [];
    this.count = 0;
    let previous = EDGE;
    for (let token = 0; token < count; token++) {
      if (isHidden?.()) {
        previous = HIDDEN;
        continue;
      }
      const word = (this.#byId[ids[token]] ??= this.#describe(vocabulary.words[ids[token]].normal));
      if (word.count++ === 0) {
        word.emphasis = emphasisAt(token);
        words.push(word);
      }
      this.#countPair(previous, word.key, token);
      previous = word.key;
    }
    this.#countPair(previous, EDGE, count);
    const said = words.reduce((sum, { importance }) => sum + importance * importance, 0);
    const strength = Math.sqrt(said / (said + FAINT));
    this.#weighPairs(strength);
    this.#addWords(words, strength);
  }

  #countPair(first: number, second: number, token: number): void {
    const row = first === HIDDEN ? undefined : this.#rowOf.get(pairKey(first, second));
    if (row === undefined || this.#sums[row]++ > 0) return;
    this.rows[this.count++] = row;
    this.#emphases[row] = emphasisAt(token);
  }

  #weighPairs(strength: number): void {
    for (let at = 0; at < this.count; at++) {
      const row = this.rows[at];
      this.#sums[row] = damped(this.#sums[row]) * this.#emphases[row] * this.#importances[row];
    }
    this.#scaleRows(0, strength * PAIRS_LENGTH);
  }

  #addWords(words: readonly KnownWord[], strength: number): void {
    const { rows, meaning } = this;
    const [sums, first] = [this.#sums, this.count];
    meaning.fill(0);
    for (const word of words) {
      const share = damped(word.count) * word.emphasis;
      word.count = 0;
      for (let at = 0; at < word.rows.length; at++) {
        const row = word.rows[at];
        if (sums[row] === 0) rows[this.count++] = row;
        sums[row] += share * word.weights[at];
      }
      for (const piece of word.pieces) this.#meanings.add(piece, share, meaning);
    }
    this.#scaleRows(first, strength * WORDS_LENGTH);
    let squares = 0;
    for (let unit = 0; unit < MEANING_WIDTH; unit++) squares += meaning[unit] * meaning[unit];
    const scale = (strength * MEANING_LENGTH) / (Math.sqrt(squares) || 1);
    for (let unit = 0; unit < MEANING_WIDTH; unit++) meaning[unit] *= scale;
  }

  /** Gives the rows from `first` on weights that have this length together. */
  #scaleRows(first: number, length: number): void {
    const { rows, weights, count } = this;
    const sums = this.#sums;
    let squares = 0;
    for (let at = first; at < count; at++) squares += sums[rows[at]] * sums[rows[at]];
    const scale = length / Math.sqrt(squares);
    for (let at = first; at < count; at++) {
      weights[at] = scale * sums[rows[at]];
      sums[rows[at]] = 0;
    }
  }

  #describe(normal: string): KnownWord {
    const known = this.#byNormal.get(normal);
    if (known) return known;
    const importances = this.#importances;
    const key = wordKey(normal);
    const own = this.#rowOf.get(key);
    const spelling = spellingKeys(normal);
    const rows = spelling.flatMap((part) => this.#rowOf.get(part) ?? []);
    const weights = rows.map((row) => importances[row] / Math.sqrt(spelling.length));
    if (own !== undefined) {
      rows.push(own);
      weights.push(importances[own]);
    }
    const importance = own === undefined ? UNKNOWN_IMPORTANCE : importances[own];
    const word = {
      key,
      importance,
      rows,
      weights,
      pieces: this.#meanings.piecesOf(normal),
      count: 0,
      emphasis: 0,
    };
    this.#byNormal.set(normal, word);
    return word;
  }
}

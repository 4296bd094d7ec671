// The arc-hybrid transition system of Kuhlmann and others (2011), and what a move is chosen by.
// Model files depend on every feature here.
import { MAX_PASSAGE } from '../model/scorer.js';
import { POS, posMask } from '../universal-tags.js';
import type { ParsedWords } from './input.js';
import { ROOT } from './tree.js';
import { MAX_RELATIONS, ROLES, TAGS } from './weights.js';

export enum Move {
  /** The next token goes on the stack. */
  Shift,
  /** The top of the stack leaves it, as a dependent of the next token. */
  Left,
  /** The top of the stack leaves it, as a dependent of the token below it. */
  Right,
}

/** Having one of these dependents is a bit of a token's marks. */
const MARKED = ['nsubj csubj expl', 'obj ccomp xcomp', 'cc', 'mark', 'case', 'cop', 'conj'];
const MARKS = 1 << MARKED.length;

const COMMON_WORDS = 320;
const DISTANCES = Uint8Array.from({ length: MAX_PASSAGE + 1 }, (_, n) =>
  n < 6 ? n : Math.min(10, 35 - Math.clz32(n)),
);
const [DISTANCE_ROWS, DEPTH_ROWS, RELATION_ROWS] = [11, 8, MAX_RELATIONS + 1];

const VERBAL = posMask(['VERB', 'AUX']);

/** What can stand between a token and the next verb, as bits. */
const HURDLES = new Uint8Array(32);
[POS.PUNCT, POS.CCONJ, POS.SCONJ, POS.PRON].forEach((pos, bit) => (HURDLES[pos] = 1 << bit));

/** The number of rows for each feature, in the order in which `describe` writes them. */
const FEATURE_SIZES = [
  ...[0, 1, 2].flatMap(() => [COMMON_WORDS + 1, RELATION_ROWS, MARKS]),
  ...[RELATION_ROWS, RELATION_ROWS, MARKS],
  ...[TAGS, TAGS, TAGS, TAGS, TAGS],
  ...[DISTANCE_ROWS, DISTANCE_ROWS, DEPTH_ROWS * DISTANCE_ROWS, 16 * TAGS],
];
const OFFSETS = Int32Array.from(FEATURE_SIZES, (_, feature) =>
  FEATURE_SIZES.slice(0, feature).reduce((a, b) => a + b, 0),
);

/**
 * The hidden layer is a sum of rows of one table. After the features' rows it has, for each token of the
 * passage, one for each role. The token NOBODY stands for an empty role, and its rows are zeros.
 */
export const FEATURE_TABLE_ROWS = FEATURE_SIZES.reduce((a, b) => a + b);
export const NOBODY = MAX_PASSAGE;
export const TABLE_ROWS = FEATURE_TABLE_ROWS + ROLES * (NOBODY + 1);
export const SUMMED_ROWS = FEATURE_SIZES.length + ROLES;

/** Empty places below the stack, so that its top four can always be read. */
const FLOOR = 4;

/** One sentence on its way to a tree, which any legal moves reach in twice as many steps as it has tokens. */
export class Configuration {
  readonly heads = new Int32Array(NOBODY + 1);
  readonly relations = new Uint8Array(NOBODY + 1);
  next = 0;
  end = 0;
  depth = 0;
  readonly #stack = new Int32Array(FLOOR + NOBODY).fill(NOBODY);
  readonly #markOf: Uint8Array;
  readonly #marks = new Uint8Array(NOBODY + 1);
  /** Of a token's outermost dependents so far, 1 more than the word or the relation; 0 without one. */
  readonly #leftWord = new Uint16Array(NOBODY + 1);
  readonly #leftRelation = new Uint8Array(NOBODY + 1);
  readonly #rightRelation = new Uint8Array(NOBODY + 1);
  readonly #words = new Uint16Array(NOBODY + 1);
  readonly #tags = new Uint8Array(NOBODY + 1).fill(TAGS - 1);
  /** The tag of the next verb after a token, and the hurdles on the way there. */
  readonly #verbAhead = new Uint16Array(NOBODY + 1);

  constructor(relations: readonly string[]) {
    this.#markOf = Uint8Array.from(relations, (name) => {
      const bit = MARKED.findIndex((names) => names.split(' ').includes(name.split(':')[0]));
      return bit < 0 ? 0 : 1 << bit;
    });
  }

  begin({ words, tags, pos }: ParsedWords, first: number, end: number): void {
    [this.next, this.end, this.depth] = [first, end, 0];
    for (let token = end - 1, ahead = 16 * (TAGS - 1); token >= first; token--) {
      this.heads[token] = ROOT;
      this.#marks[token] = this.#leftWord[token] = this.#leftRelation[token] = this.#rightRelation[token] = 0;
      this.#words[token] = Math.min(words[token] + 1, COMMON_WORDS);
      this.#tags[token] = tags[token];
      this.#verbAhead[token] = ahead;
      ahead = (VERBAL >> pos[token]) & 1 ? 16 * tags[token] : ahead | HURDLES[pos[token]];
    }
  }

  /** The token this far below the top of the stack. */
  stacked(below: number): number {
    return this.#stack[FLOOR + this.depth - 1 - below];
  }

  /** The one token that is left is the root. */
  get isDone(): boolean {
    return this.next === this.end && this.depth <= 1;
  }

  allows(move: Move): boolean {
    return move === Move.Right
      ? this.depth > 1
      : this.next < this.end && (move === Move.Shift || this.depth > 0);
  }

  /** The legal move with the highest score. */
  bestMove(scores: ArrayLike<number>): Move {
    if (this.next === this.end) return Move.Right;
    const best = scores[Move.Left] > scores[Move.Shift] ? Move.Left : Move.Shift;
    return this.depth > 1 && scores[Move.Right] > scores[best] ? Move.Right : best;
  }

  shift(): void {
    this.#stack[FLOOR + this.depth++] = this.next++;
  }

  attach(move: Move, relation: number): void {
    const dependent = this.stacked(0);
    const head = move === Move.Left ? this.next : this.stacked(1);
    this.depth--;
    this.heads[dependent] = head;
    this.relations[dependent] = relation;
    this.#marks[head] |= this.#markOf[relation];
    if (move === Move.Left) {
      this.#leftWord[head] = this.#words[dependent];
      this.#leftRelation[head] = relation + 1;
    } else this.#rightRelation[head] = relation + 1;
  }

  /** Writes the SUMMED_ROWS ids of the table's rows for this configuration. */
  describe(ids: Int32Array): void {
    const { next: at, end } = this;
    const top = this.stacked(0);
    const second = this.stacked(1);
    const third = this.stacked(2);
    const next = at < end ? at : NOBODY;
    const tags = this.#tags;
    this.#describeToken(top, ids, 0);
    this.#describeToken(second, ids, 3);
    this.#describeToken(next, ids, 6);
    ids[9] = OFFSETS[9] + this.#rightRelation[top];
    ids[10] = OFFSETS[10] + this.#rightRelation[second];
    ids[11] = OFFSETS[11] + this.#marks[third];
    ids[12] = OFFSETS[12] + tags[third];
    ids[13] = OFFSETS[13] + tags[this.stacked(3)];
    for (let ahead = 1; ahead <= 3; ahead++)
      ids[13 + ahead] = OFFSETS[13 + ahead] + tags[at + ahead < end ? at + ahead : NOBODY];
    ids[17] = OFFSETS[17] + DISTANCES[at - top];
    ids[18] = OFFSETS[18] + DISTANCES[second === NOBODY ? 0 : top - second];
    ids[19] = OFFSETS[19] + Math.min(this.depth, DEPTH_ROWS - 1) * DISTANCE_ROWS + DISTANCES[end - at];
    ids[20] = OFFSETS[20] + this.#verbAhead[next];
    ids[21] = FEATURE_TABLE_ROWS + ROLES * top;
    ids[22] = FEATURE_TABLE_ROWS + ROLES * second + 1;
    ids[23] = FEATURE_TABLE_ROWS + ROLES * next + 2;
  }

  #describeToken(token: number, ids: Int32Array, feature: number): void {
    ids[feature] = OFFSETS[feature] + this.#leftWord[token];
    ids[feature + 1] = OFFSETS[feature + 1] + this.#leftRelation[token];
    ids[feature + 2] = OFFSETS[feature + 2] + this.#marks[token];
  }
}

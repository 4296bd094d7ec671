import { LEVEL_SCALE } from '../../nlp/model/fixed-matrix.js';
import { Arena } from '../../nlp/model/kernels.js';
import { VECTOR_BYTES, VECTOR_WIDTH } from '../../nlp/model/lexicon.js';
import type { Model } from '../../nlp/model/model.js';
import { MAX_PASSAGE } from '../../nlp/model/scorer.js';
import {
  Configuration,
  FEATURE_TABLE_ROWS,
  Move,
  SUMMED_ROWS,
  TABLE_ROWS,
} from '../../nlp/parse/configuration.js';
import {
  HIDDEN,
  MOVES,
  type ParserPart,
  ROLES,
  STORED_SCORES,
  TAGS,
  TOKEN_WIDTH,
  WORDS,
} from '../../nlp/parse/weights.js';
import type { Random } from '../train/random.js';
import { inBytes } from '../train/weights.js';
import { type Lesson, NO_RELATION } from './lessons.js';
import { writeCosts } from './oracle.js';
import { Layer, Matrix, Table } from '../train/layers.js';

const ARENA_BYTES = 1 << 27;

/** The share of its units that `listActive` keeps when it drops some. */
const KEPT = 7 / 8;
const FORGET_WORD = 0.1;

/** The cost of an active unit of a token's vector, and of the hidden layer. */
const [VECTOR_PENALTY, HIDDEN_PENALTY] = [1e-3, 3e-4];

/** The tables' learning rate against the matrices'. */
const ROW_RATE = 40;

/** A word's row starts as this share of its vector. */
const VECTOR_SHARE = 0.4;

/** How often a wrong move is made, so that the parser learns to go on after one. */
const EXPLORATION = 0.9;

/** The network of src/nlp/parse/parser.ts in float32, with its gradients. */
export class ParserLearner {
  readonly #words: Table;
  readonly #table: Table;
  readonly #encoder: Matrix;
  readonly #roles: Matrix;
  /** For the moves and a left arc's relation, and for a right arc's. */
  readonly #outputs: readonly [Matrix, Matrix];
  readonly #states: Layer;
  readonly #vectors: Layer;
  readonly #hidden: Layer;
  readonly #scores: Float32Array;
  readonly #errors: Float32Array;
  readonly #configuration: Configuration;
  readonly #ids = new Int32Array(SUMMED_ROWS);
  readonly #costs = [0, 0, 0];
  #thrift = 1;

  constructor(
    model: Model,
    private readonly relations: readonly string[],
    private readonly random: Random,
  ) {
    const arena = new Arena(ARENA_BYTES);
    const { state } = model.networks[0].shape;
    this.#words = new Table(arena, TOKEN_WIDTH, WORDS + TAGS);
    this.#table = new Table(arena, HIDDEN, FEATURE_TABLE_ROWS, TABLE_ROWS);
    this.#encoder = new Matrix(arena, state, TOKEN_WIDTH);
    this.#roles = new Matrix(arena, TOKEN_WIDTH, ROLES * HIDDEN);
    this.#outputs = [new Matrix(arena, HIDDEN, STORED_SCORES), new Matrix(arena, HIDDEN, STORED_SCORES)];
    this.#states = new Layer(arena, state, MAX_PASSAGE);
    this.#vectors = new Layer(arena, TOKEN_WIDTH, MAX_PASSAGE);
    this.#hidden = new Layer(arena, HIDDEN, 1);
    this.#scores = arena.allocate(Float32Array, STORED_SCORES);
    this.#errors = arena.allocate(Float32Array, STORED_SCORES);
    this.#configuration = new Configuration(relations);

    for (const { values, units } of this.#matrices)
      for (let i = 0; i < values.length; i++) values[i] = (2 * random.next() - 1) / Math.sqrt(units);
    const vector = new Float32Array(VECTOR_WIDTH);
    for (let rank = 0; rank < Math.min(WORDS - 1, model.lexicon.vectors.length / VECTOR_BYTES); rank++) {
      model.lexicon.readVector(rank, vector, 0);
      for (let unit = 0; unit < TOKEN_WIDTH; unit++)
        this.#words.values[rank * TOKEN_WIDTH + unit] = VECTOR_SHARE * vector[unit];
    }
  }

  get #matrices(): Matrix[] {
    return [this.#encoder, this.#roles, ...this.#outputs];
  }

  /** Goes on from a parser whose relations are the first of this one's, in the same order. */
  startFrom({ arrays }: ParserPart): void {
    const fill = ({ values, width }: Table, bytes: Int8Array, scales: Float32Array): void =>
      bytes.forEach((byte, i) => (values[i] = byte * scales[Math.floor(i / width)]));
    fill(this.#words, arrays.words, arrays.wordScales);
    fill(this.#table, arrays.features, arrays.featureScales);
    // A few sentences need few units, and the cost would silence those that all other text needs.
    this.#thrift = 0;
    const half = arrays.output.length / 2;
    [arrays.encoder, arrays.roles, arrays.output.subarray(0, half), arrays.output.subarray(half)].forEach(
      (weights, i) => this.#matrices[i].values.set(weights.map((weight) => weight / KEPT)),
    );
  }

  exported(): ParserPart {
    const [encoder, roles, left, right] = this.#matrices.map(({ values }) =>
      values.map((weight) => weight * KEPT),
    );
    const [words, features] = [this.#words, this.#table].map(({ values, learned, width }) =>
      inBytes(values.subarray(0, learned * width), width),
    );
    return {
      settings: { relations: this.relations },
      arrays: {
        words: words.bytes,
        wordScales: words.scales,
        features: features.bytes,
        featureScales: features.scales,
        encoder,
        roles,
        output: Float32Array.from([...left, ...right]),
      },
    };
  }

  /** Parses a sentence, gathering gradients for the next `step`, and returns its loss. */
  study(lesson: Lesson): number {
    const [states, vectors, table] = [this.#states, this.#vectors, this.#table];
    const count = lesson.heads.length;
    const shares = FEATURE_TABLE_ROWS * HIDDEN;
    const words = lesson.words.map((word) => (this.random.chance(FORGET_WORD) ? WORDS - 1 : word));
    states.clear(count);
    vectors.clear(count);
    for (const array of [table.values, table.gradient])
      array.fill(0, shares, shares + count * ROLES * HIDDEN);
    for (let i = 0; i < lesson.levels.length; i++) states.values[i] = lesson.levels[i] / LEVEL_SCALE;
    for (let token = 0, at = vectors.values.byteOffset; token < count; token++, at += 4 * TOKEN_WIDTH) {
      this.#words.forward(words[token], at);
      this.#words.forward(WORDS + lesson.tags[token], at);
    }
    states.activate(count, this.#seed());
    this.#encoder.forward(states.values.byteOffset, states.lists, count, vectors.values.byteOffset);
    vectors.activate(count, this.#seed());
    this.#roles.forward(
      vectors.values.byteOffset,
      vectors.lists,
      count,
      table.values.byteOffset + 4 * shares,
    );

    let loss = 0;
    for (this.#configuration.begin(lesson, 0, count); !this.#configuration.isDone;) {
      if (this.#configuration.depth === 0) this.#configuration.shift();
      else loss += this.#move(lesson);
    }

    const gradient = vectors.gradient.byteOffset;
    this.#roles.backward(
      vectors.values.byteOffset,
      vectors.lists,
      count,
      table.gradient.byteOffset + 4 * shares,
      gradient,
      this.#thrift * VECTOR_PENALTY,
    );
    this.#encoder.backward(
      states.values.byteOffset,
      states.lists,
      count,
      gradient,
      states.gradient.byteOffset,
      0,
    );
    for (let token = 0, at = gradient; token < count; token++, at += 4 * TOKEN_WIDTH) {
      this.#words.backward(words[token], at);
      this.#words.backward(WORDS + lesson.tags[token], at);
    }
    return loss;
  }

  step(rate: number): void {
    for (const matrix of this.#matrices) matrix.step(rate);
    this.#words.step(ROW_RATE * rate);
    this.#table.step(ROW_RATE * rate);
  }

  #seed(): number {
    return 1 + this.random.below(2 ** 30);
  }

  #move({ heads, relations }: Lesson): number {
    const [configuration, hidden, costs, ids] = [this.#configuration, this.#hidden, this.#costs, this.#ids];
    configuration.describe(ids);
    hidden.clear(1);
    for (const id of ids) this.#table.forward(id, hidden.values.byteOffset);
    hidden.activate(1, this.#seed());
    this.#score(Move.Left);
    writeCosts(configuration, heads, costs);
    const least = Math.min(...costs);
    let loss = this.#writeErrors(
      0,
      MOVES,
      (move) => costs[move] === least,
      (move) => costs[move] < Infinity,
    );
    let move = configuration.bestMove(this.#scores);
    if (costs[move] > least && !this.random.chance(EXPLORATION)) move = costs.lastIndexOf(least);

    // A right arc's relation is taught whenever that arc could be made, whether or not it is.
    const top = configuration.stacked(0);
    const wanted = relations[top];
    let relation = 0;
    for (const side of [Move.Left, Move.Right]) {
      const head = side === Move.Left ? configuration.next : configuration.stacked(1);
      const isTaught = heads[top] === head && wanted !== NO_RELATION && costs[side] === least;
      if (side === Move.Right && !isTaught && move !== side) break;
      if (side === Move.Right) this.#score(side);
      if (isTaught) loss += this.#writeErrors(MOVES, this.relations.length, (one) => one === wanted);
      if (move === side)
        for (let other = 1; other < this.relations.length; other++)
          if (this.#scores[MOVES + other] > this.#scores[MOVES + relation]) relation = other;
      this.#outputs[side - 1].backward(
        hidden.values.byteOffset,
        hidden.lists,
        1,
        this.#errors.byteOffset,
        hidden.gradient.byteOffset,
        this.#thrift * HIDDEN_PENALTY,
      );
    }
    for (const id of ids) this.#table.backward(id, hidden.gradient.byteOffset);
    if (move === Move.Shift) configuration.shift();
    else configuration.attach(move, relation);
    return loss;
  }

  #score(side: Move): void {
    this.#errors.fill(0);
    this.#outputs[side - 1].forward(
      this.#hidden.values.byteOffset,
      this.#hidden.lists,
      1,
      this.#scores.fill(0).byteOffset,
    );
  }

  /** The negative log of the chance of the right classes among the possible ones, whose gradient it writes. */
  #writeErrors(
    offset: number,
    classes: number,
    isRight: (one: number) => boolean,
    isPossible?: (one: number) => boolean,
  ): number {
    const [scores, errors] = [this.#scores, this.#errors];
    let [highest, all, right] = [-Infinity, 0, 0];
    for (let one = 0; one < classes; one++)
      if (isPossible?.(one) ?? true) highest = Math.max(highest, scores[offset + one]);
    for (let one = 0; one < classes; one++) {
      errors[offset + one] =
        (isPossible?.(one) ?? true) ? Math.exp(Math.max(-20, scores[offset + one] - highest)) : 0;
      all += errors[offset + one];
      if (isRight(one)) right += errors[offset + one];
    }
    for (let one = 0; one < classes; one++) errors[offset + one] *= 1 / all - (isRight(one) ? 1 / right : 0);
    return Math.log(all / right);
  }
}

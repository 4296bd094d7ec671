import { type FixedMatrix, fixedMatrix, LEVEL_SHIFT } from '../model/fixed-matrix.js';
import { Arena, LIST_BYTES } from '../model/kernels.js';
import { SCORE_SCALE } from '../model/network.js';
import { MAX_PASSAGE } from '../model/scorer.js';
import { STATE_SCALE } from '../model/window-layer.js';
import { grown } from '../typed-arrays.js';
import { Configuration, FEATURE_TABLE_ROWS, Move, SUMMED_ROWS, TABLE_ROWS } from './configuration.js';
import type { ParserInput } from './input.js';
import { ROOT, type Trees } from './tree.js';
import {
  HIDDEN,
  MOVES,
  type ParserPart,
  ROLES,
  SCORES,
  STORED_SCORES,
  TAGS,
  TOKEN_WIDTH,
  WORDS,
} from './weights.js';

/** The relation of the rest of a sentence that is longer than a passage. */
const CONTINUATION = 'parataxis';

/** A greedy parser in 16-bit integers, and the trees of the text that it read last. */
export class Parser implements Trees {
  count = 0;
  heads = new Int32Array(1024);
  #relations = new Uint8Array(1024);
  #lastRoot = ROOT;
  readonly #names: readonly string[];
  readonly #configuration: Configuration;
  readonly #arena: Arena;
  readonly #words: Int16Array;
  readonly #table: Int16Array;
  readonly #encoder: FixedMatrix;
  readonly #roles: FixedMatrix;
  readonly #output: FixedMatrix;
  readonly #ids: Int32Array;
  readonly #sums: Int16Array;
  readonly #levels: Int16Array;
  readonly #lists: Uint8Array;
  readonly #scores: Int16Array;

  constructor(
    { settings, arrays }: ParserPart,
    private readonly input: ParserInput,
  ) {
    const widest = Math.max(input.states.width, TOKEN_WIDTH, HIDDEN);
    const stored = Object.values(arrays).reduce((sum, { byteLength }) => sum + byteLength, 0);
    const arena = (this.#arena = new Arena(
      2 * stored + 2 * TABLE_ROWS * HIDDEN + MAX_PASSAGE * (4 * widest + LIST_BYTES + 8),
    ));
    const table = (values: Int8Array, scales: Float32Array, rows: number, width: number): Int16Array => {
      const rounded = arena.allocate(Int16Array, rows * width);
      for (let row = 0, i = 0; row < scales.length; row++)
        for (const scale = scales[row] * STATE_SCALE; i < (row + 1) * width; i++)
          rounded[i] = Math.round(values[i] * scale);
      return rounded;
    };
    const matrix = (
      weights: Float32Array,
      units: number,
      width: number,
      stride = width,
      scale = STATE_SCALE,
    ): FixedMatrix =>
      fixedMatrix(
        arena,
        arena.copyOf(Float32Array, weights).byteOffset,
        { rows: weights.length / width, units, width, stride },
        scale,
      );
    this.#names = [...settings.relations, CONTINUATION];
    this.#configuration = new Configuration(settings.relations);
    this.#words = table(arrays.words, arrays.wordScales, WORDS + TAGS, TOKEN_WIDTH);
    this.#table = table(arrays.features, arrays.featureScales, TABLE_ROWS, HIDDEN);
    this.#encoder = matrix(arrays.encoder, input.states.width, TOKEN_WIDTH);
    this.#roles = matrix(arrays.roles, TOKEN_WIDTH, ROLES * HIDDEN);
    this.#output = matrix(arrays.output, HIDDEN, STORED_SCORES, SCORES, SCORE_SCALE);
    this.#ids = arena.allocate(Int32Array, 2 * MAX_PASSAGE);
    this.#sums = arena.allocate(Int16Array, MAX_PASSAGE * widest);
    this.#levels = arena.allocate(Int16Array, MAX_PASSAGE * widest);
    this.#lists = arena.allocate(Uint8Array, MAX_PASSAGE * LIST_BYTES);
    this.#scores = arena.allocate(Int16Array, SCORES + 8);
  }

  begin(count: number): void {
    this.count = count;
    this.heads = grown(this.heads, count);
    this.#relations = grown(this.#relations, count);
  }

  relation(token: number): string {
    return this.heads[token] === ROOT ? 'root' : this.#names[this.#relations[token]];
  }

  /** Parses the sentences of the passage that was just scored. */
  readPassage(first: number, end: number, startsSentence: Uint8Array): void {
    this.input.read(first, end);
    this.#encode(end - first);
    const { heads, relations } = this.#configuration;
    for (let start = first, next = first + 1; next <= end; next++) {
      if (next < end && !startsSentence[next]) continue;
      this.#parse(start - first, next - first);
      for (let token = start; token < next; token++) {
        const head = heads[token - first];
        this.heads[token] = head === ROOT ? ROOT : first + head;
        this.#relations[token] = relations[token - first];
      }
      const root = first + this.#configuration.stacked(0);
      if (start === 0 || startsSentence[start]) this.#lastRoot = root;
      else [this.heads[root], this.#relations[root]] = [this.#lastRoot, this.#names.length - 1];
      start = next;
    }
  }

  /** Puts each token's share in the hidden layer, for each role, at the end of the table. */
  #encode(count: number): void {
    const { kernels } = this.#arena;
    const { states, words, tags } = this.input;
    const [sums, levels, lists] = [this.#sums.byteOffset, this.#levels.byteOffset, this.#lists.byteOffset];
    this.#sums.set(states.values.subarray(0, count * states.width));
    kernels.activate(sums, count, states.width, LEVEL_SHIFT, this.#encoder.ceilings, 0, levels, lists);
    for (let row = 0; row < count; row++) {
      this.#ids[2 * row] = words[row];
      this.#ids[2 * row + 1] = WORDS + tags[row];
    }
    kernels.sumRows(this.#words.byteOffset, this.#ids.byteOffset, 2, count, TOKEN_WIDTH, sums);
    kernels.multiplyAddFixed(levels, lists, count, states.width, this.#encoder.rows, sums, TOKEN_WIDTH);
    kernels.activate(sums, count, TOKEN_WIDTH, LEVEL_SHIFT, this.#roles.ceilings, 0, levels, lists);
    const shares = FEATURE_TABLE_ROWS * HIDDEN;
    this.#table.fill(0, shares, shares + count * ROLES * HIDDEN);
    kernels.multiplyAddFixed(
      levels,
      lists,
      count,
      TOKEN_WIDTH,
      this.#roles.rows,
      this.#table.byteOffset + 2 * shares,
      ROLES * HIDDEN,
    );
  }

  #parse(first: number, end: number): void {
    const { kernels } = this.#arena;
    const configuration = this.#configuration;
    const { rows, ceilings } = this.#output;
    const relations = this.#names.length - 1;
    const [table, ids, scores] = [this.#table.byteOffset, this.#ids.byteOffset, this.#scores.byteOffset];
    const [sums, levels, lists] = [this.#sums.byteOffset, this.#levels.byteOffset, this.#lists.byteOffset];
    for (configuration.begin(this.input, first, end); !configuration.isDone;) {
      if (configuration.depth === 0) {
        configuration.shift();
        continue;
      }
      configuration.describe(this.#ids);
      kernels.sumRows(table, ids, SUMMED_ROWS, 1, HIDDEN, sums);
      kernels.activate(sums, 1, HIDDEN, LEVEL_SHIFT, ceilings, 0, levels, lists);
      // A sum of no rows is zeros.
      kernels.sumRows(table, ids, 0, 1, SCORES, scores);
      kernels.multiplyAddFixed(levels, lists, 1, HIDDEN, rows, scores, SCORES);
      const move = configuration.bestMove(this.#scores);
      if (move === Move.Shift) {
        configuration.shift();
        continue;
      }
      if (move === Move.Right) {
        kernels.sumRows(table, ids, 0, 1, SCORES, scores);
        kernels.multiplyAddFixed(levels, lists, 1, HIDDEN, rows + 2 * HIDDEN * SCORES, scores, SCORES);
      }
      kernels.bestClasses(scores + 2 * MOVES, 1, SCORES, relations, ids);
      configuration.attach(move, this.#ids[0] & 255);
    }
  }
}

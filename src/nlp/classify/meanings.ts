import { hashText } from '../model/hash.js';
import type { Arena } from '../model/kernels.js';
import type { Model, ModelPart } from '../model/model.js';
import { placeOf } from '../model/sorted-keys.js';

export const MEANING_WIDTH = 104;

/** The part `meanings` of a model file: a vector for each piece of a word. */
export interface MeaningsPart extends ModelPart {
  readonly arrays: {
    /** The `pieceKey` of each piece, ascending. */
    readonly keys: Uint32Array;
    /** Four bits a number, the low ones first. They stand for the odd numbers from -15 to 15. */
    readonly vectors: Uint8Array;
    /** What each vector is multiplied by, in `SIZE_STEPS` to a doubling. */
    readonly sizes: Uint8Array;
  };
}

const NO_MEANINGS: MeaningsPart = {
  settings: null,
  arrays: { keys: new Uint32Array(), vectors: new Uint8Array(), sizes: new Uint8Array() },
};

/** Only the English model has any. */
export const meaningsOf = ({ parts }: Model): MeaningsPart =>
  (parts.meanings as MeaningsPart | undefined) ?? NO_MEANINGS;

export const SIZE_STEPS = 24;

export const pieceKey = (piece: string, startsWord: boolean): number => hashText(piece, Number(!startsWord));

const LONGEST_PIECE = 18;
/** A longer run is an id or a hash, whose pieces mean nothing. */
const LONGEST_RUN = 40;

/** Knows which words mean much the same, so that a classifier need not have met each of them. */
export class Meanings {
  static readonly bytesFor = ({ arrays }: MeaningsPart): number => 2 * arrays.vectors.length;
  readonly #keys: Uint32Array;
  readonly #vectors: Int8Array;
  readonly #sizes: Float32Array;

  constructor(
    private readonly arena: Arena,
    { arrays: { keys, vectors, sizes } }: MeaningsPart,
  ) {
    this.#keys = keys;
    this.#sizes = Float32Array.from(sizes, (size) => Math.exp((size * Math.LN2) / SIZE_STEPS));
    const unpacked = (this.#vectors = arena.allocate(Int8Array, 2 * vectors.length));
    for (let at = 0; at < vectors.length; at++) {
      unpacked[2 * at] = 2 * (vectors[at] & 15) - 15;
      unpacked[2 * at + 1] = 2 * (vectors[at] >> 4) - 15;
    }
  }

  /** The longest known piece at each place of the word. */
  piecesOf(normal: string): number[] {
    const plain = /^[ -~]*$/.test(normal) ? normal : normal.normalize('NFD').replace(/\p{M}/gu, '');
    const pieces: number[] = [];
    for (const run of plain.match(/[a-z\d]+|[^a-z\d]/g) ?? []) {
      for (let start = 0; start < run.length && run.length <= LONGEST_RUN;) {
        let [end, piece] = [Math.min(run.length, start + LONGEST_PIECE) + 1, -1];
        while (piece < 0 && --end > start)
          piece = placeOf(pieceKey(run.slice(start, end), start === 0), this.#keys);
        if (piece >= 0) pieces.push(piece);
        start = Math.max(end, start + 1);
      }
    }
    return pieces;
  }

  /** `target` must be in the arena. */
  add(piece: number, weight: number, target: Float32Array): void {
    const vector = this.#vectors.byteOffset + piece * MEANING_WIDTH;
    this.arena.kernels.addByteRow(target.byteOffset, vector, weight * this.#sizes[piece], MEANING_WIDTH);
  }
}

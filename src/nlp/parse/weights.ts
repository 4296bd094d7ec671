import type { ModelPart } from '../model/model.js';

/** The widths of a token's vector and of the hidden layer that chooses a move: multiples of 96. */
export const [TOKEN_WIDTH, HIDDEN] = [96, 192];

/** The tokens whose whole vectors a move is chosen by: the top two of the stack, and the next. */
export const ROLES = 3;

/** The rows of the table of words: the commonest ones, a last one for all others, and then the tags. */
export const [WORDS, TAGS] = [12288, 96];

/** A row of scores has the three moves and then the relations. It is stored wider, for the float kernels. */
export const [MOVES, SCORES, STORED_SCORES] = [3, 48, 64];
export const MAX_RELATIONS = SCORES - MOVES;

/** The part `parser` of a model file. It reads the states of the model's first network. */
export interface ParserPart extends ModelPart {
  readonly settings: { readonly relations: readonly string[] };
  readonly arrays: {
    /** Tables with one scale a row: of words and tags, and of what a configuration shows. */
    readonly words: Int8Array;
    readonly wordScales: Float32Array;
    readonly features: Int8Array;
    readonly featureScales: Float32Array;
    /** From a token's state to its vector. */
    readonly encoder: Float32Array;
    /** From a token's vector to its share in the hidden layer, in each role. */
    readonly roles: Float32Array;
    /** From the hidden layer to the moves and a left arc's relations; then the same for a right arc's. */
    readonly output: Float32Array;
  };
}

/** The head of a sentence's root. */
export const ROOT = -1;

/** The sentences of a text as trees of Universal Dependencies, token by token. */
export interface Trees {
  readonly count: number;
  /** A token of the same sentence, or ROOT. */
  readonly heads: ArrayLike<number>;
  relation(token: number): string;
}

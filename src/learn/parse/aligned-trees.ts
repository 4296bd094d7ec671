import { ROOT } from '../../nlp/parse/tree.js';
import type { GoldText } from '../gold/gold-text.js';

/** The head of a token of which the gold says nothing. */
export const UNKNOWN_HEAD = -2;

/** A gold sentence on the pipeline's tokens. Heads count from its `first` token. */
export interface AlignedTree {
  readonly first: number;
  readonly heads: readonly number[];
  readonly relations: readonly string[];
}

interface Tokens {
  readonly count: number;
  readonly end: ArrayLike<number>;
}

/** A token that is several words takes the arc that leaves it. Of a word that is several tokens, the first has the arc. */
export function alignedTrees(
  { words = [], sentenceStarts = [0] }: GoldText,
  { count, end }: Tokens,
): AlignedTree[] {
  const tokensAt = (offsets: readonly number[]): number[] => {
    let token = 0;
    return offsets.map((offset) => {
      while (token < count && end[token] <= offset) token++;
      return token;
    });
  };
  const tokenOf = tokensAt(words.map(({ start }) => start));
  const heads = new Array<number>(count).fill(UNKNOWN_HEAD);
  const relations = new Array<string>(count).fill('');
  words.forEach(({ start, end: wordEnd, head, relation = '' }, word) => {
    const token = tokenOf[word];
    if (head === undefined || start === wordEnd || token === count || heads[token] !== UNKNOWN_HEAD) return;
    if (head !== ROOT && tokenOf[head] === token) return;
    heads[token] = head === ROOT ? ROOT : tokenOf[head];
    relations[token] = relation;
  });
  const firsts = tokensAt(sentenceStarts);
  return firsts
    .map((first, sentence) => {
      const next = firsts[sentence + 1] ?? count;
      const within = (head: number): number =>
        head === ROOT ? ROOT : head >= first && head < next ? head - first : UNKNOWN_HEAD;
      return { first, heads: heads.slice(first, next).map(within), relations: relations.slice(first, next) };
    })
    .filter((tree) => tree.heads.some((head) => head !== UNKNOWN_HEAD));
}

import { LEVEL_SHIFT } from '../../nlp/model/fixed-matrix.js';
import type { Model } from '../../nlp/model/model.js';
import { MAX_PASSAGE, Scorer } from '../../nlp/model/scorer.js';
import { type ParsedWords, ParserInput } from '../../nlp/parse/input.js';
import { MAX_RELATIONS } from '../../nlp/parse/weights.js';
import { ROOT } from '../../nlp/parse/tree.js';
import { Reader } from '../../nlp/reader.js';
import type { GoldText } from '../gold/gold-text.js';
import { alignedTrees } from './aligned-trees.js';

/** A sentence as the parser will see it, with the tree that it should find. */
export interface Lesson extends ParsedWords {
  /** The tokens' states, as the levels that they pass on. */
  readonly levels: Uint8Array;
  /** As an AlignedTree has them. */
  readonly heads: Int16Array;
  /** Places in the list of relations; NO_RELATION for one that is not in it. */
  readonly relations: Int8Array;
}

export const NO_RELATION = -1;

const universal = (relation: string): string => relation.split(':')[0];

/** The relations of the texts, commonest first. Where there are too many, the rarest subtypes give way to their types. */
export function relationsOf(texts: readonly GoldText[]): string[] {
  const counts = new Map<string, number>();
  for (const { words = [] } of texts)
    for (const { head = ROOT, relation } of words)
      if (relation && head !== ROOT && relation !== 'root')
        counts.set(relation, (counts.get(relation) ?? 0) + 1);
  const commonestFirst = (): string[] => [...counts].sort((a, b) => b[1] - a[1]).map(([name]) => name);
  for (const name of commonestFirst().reverse()) {
    if (counts.size <= MAX_RELATIONS || name === universal(name)) continue;
    counts.set(universal(name), (counts.get(universal(name)) ?? 0) + (counts.get(name) ?? 0));
    counts.delete(name);
  }
  return commonestFirst();
}

/** Reads texts with a model's first network, which training leaves as it is. */
export class LessonReader {
  readonly #reader: Reader;
  readonly #scorer: Scorer;
  readonly #input: ParserInput;

  constructor(
    model: Model,
    private readonly relations: readonly string[],
  ) {
    this.#reader = new Reader(model.language, model.lexicon);
    this.#scorer = new Scorer(model.networks[0], model.lexicon, this.#reader.tokens);
    this.#input = new ParserInput(model, this.#reader.tokens, this.#scorer);
  }

  lessonsOf(gold: GoldText): Lesson[] {
    const reader = this.#reader;
    const input = this.#input;
    reader.read(gold.text.toWellFormed());
    const { count } = reader.tokens;
    let [scoredFrom, scoredTo] = [0, 0];
    return alignedTrees(gold, { count, end: reader.end })
      .filter(({ heads }) => heads.length > 1 && heads.length <= MAX_PASSAGE)
      .map(({ first, heads, relations }) => {
        if (first + heads.length > scoredTo) {
          [scoredFrom, scoredTo] = [first, Math.min(count, first + MAX_PASSAGE)];
          this.#scorer.score(scoredFrom, scoredTo);
          input.read(scoredFrom, scoredTo);
        }
        const [from, to] = [first - scoredFrom, first - scoredFrom + heads.length];
        const { values, width } = input.states;
        const levels = new Uint8Array(heads.length * width);
        for (let i = 0; i < levels.length; i++)
          levels[i] = Math.max(
            0,
            Math.min(255, (values[from * width + i] + (1 << (LEVEL_SHIFT - 1))) >> LEVEL_SHIFT),
          );
        return {
          words: input.words.slice(from, to),
          tags: input.tags.slice(from, to),
          pos: input.pos.slice(from, to),
          levels,
          heads: Int16Array.from(heads),
          relations: Int8Array.from(relations, (name) =>
            this.relations.indexOf(this.relations.includes(name) ? name : universal(name)),
          ),
        };
      });
  }
}

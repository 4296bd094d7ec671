import { hashText } from './hash.js';
import type { ModelPart } from './model.js';
import { placeOf } from './sorted-keys.js';

/** The kinds of word that have rules of their own. Model files depend on these values. */
export enum WordClass {
  Noun,
  Verb,
  Adjective,
}

/** The part `lemmas` of a model file: for endings of words, what to cut off and what to put in its place. */
export interface LemmasPart extends ModelPart {
  readonly settings: null;
  readonly arrays: {
    /** The endings' keys, ascending, and the edit of each. */
    readonly keys: Uint32Array;
    readonly editOf: Int32Array;
    /** In UTF-8, a line `cut<tab>added` for each edit. */
    readonly edits: Uint8Array;
  };
}

/** Stands before a word, so that an ending can be a whole word and no more. */
export const WORD_START = ' ';
export const LONGEST_ENDING = 24;

export const endingKey = (wordClass: WordClass, text: string, start = 0): number =>
  hashText(text, wordClass, start);

/** Lemmas by the longest ending that has a rule, which serves for compounds and new words too. */
export class LemmaRules {
  readonly #edits: string[];

  constructor(private readonly part: LemmasPart) {
    this.#edits = new TextDecoder().decode(part.arrays.edits).split('\n');
  }

  lemmaOf(normal: string, wordClass: WordClass): string {
    const { keys, editOf } = this.part.arrays;
    const marked = WORD_START + normal;
    for (let start = Math.max(0, marked.length - LONGEST_ENDING); start < marked.length; start++) {
      const rule = placeOf(endingKey(wordClass, marked, start), keys);
      if (rule < 0) continue;
      const [cut, added] = this.#edits[editOf[rule]].split('\t');
      const lemma = normal.slice(0, normal.length - cut.length) + added;
      // Another ending may have the same key.
      if (normal.endsWith(cut)) return lemma.length > 1 ? lemma : normal;
    }
    return normal;
  }
}

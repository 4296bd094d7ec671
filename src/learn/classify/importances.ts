import type { KnownFeatures } from '../../nlp/classify/feature-index.js';
import type { MeaningsPart } from '../../nlp/classify/meanings.js';
import { Arena } from '../../nlp/model/kernels.js';
import type { Tokenizer } from '../../nlp/tokens/tokenizer.js';
import { TextRows } from './text-rows.js';

/** Further labels share a count with an earlier one, which bounds the memory and still shows what tells labels apart. */
const LABEL_GROUPS = 64;

/** A feature counts as if it were also in this many texts of no particular label. */
const PRIOR_TEXTS = 2;
/** A word that says nothing by itself may do so beside another. */
const LEAST_DIVERGENCE = 0.02;

/** Finds how much each feature should weigh: the more, the rarer it is and the more it says about the label. */
export class ImportanceSurvey {
  readonly #text: TextRows;
  /** The texts of each group of labels, and then of each group with each feature. */
  readonly #texts = new Uint32Array(LABEL_GROUPS);
  readonly #counts: Uint32Array;

  constructor(
    private readonly keys: Uint32Array,
    meanings: MeaningsPart,
    tokens: Tokenizer,
  ) {
    const even = { keys, importances: new Float32Array(keys.length).fill(1) };
    this.#text = new TextRows(new Arena(TextRows.bytesFor(even, meanings)), even, meanings, tokens);
    this.#counts = new Uint32Array(keys.length * LABEL_GROUPS);
  }

  /** Counts the text that the tokenizer has just read. */
  add(label: number): void {
    const text = this.#text;
    const group = label % LABEL_GROUPS;
    text.encode();
    this.#texts[group]++;
    for (let at = 0; at < text.count; at++) this.#counts[text.rows[at] * LABEL_GROUPS + group]++;
  }

  features(): KnownFeatures {
    const total = this.#texts.reduce((sum, count) => sum + count);
    const shares = Array.from(this.#texts, (count) => count / total);
    const importances = Float32Array.from(this.keys, (_, row) => {
      const counts = this.#counts.subarray(row * LABEL_GROUPS, (row + 1) * LABEL_GROUPS);
      const texts = counts.reduce((sum, count) => sum + count);
      let divergence = LEAST_DIVERGENCE;
      for (let group = 0; group < LABEL_GROUPS; group++) {
        const share = (counts[group] + PRIOR_TEXTS * shares[group]) / (texts + PRIOR_TEXTS);
        if (share > 0) divergence += share * Math.log(share / shares[group]);
      }
      const rarity = 1 + Math.max(0, Math.log((1 + total) / (1 + texts)));
      return Math.sqrt(rarity * divergence);
    });
    return { keys: this.keys, importances };
  }
}

import type { Prediction } from '../../nlp/analysis.js';
import type { Evaluation } from '../score/evaluate.js';
import { LabelTally, percent } from '../score/tally.js';

export const CONFIDENT = 0.9;

const CONFUSIONS = 10;
const EXAMPLE_CHARS = 100;

/** Of guessers, one in a hundred gets this many standard deviations ahead. */
const BEYOND_LUCK = 2.33;

/** Percentages. The score of `predicted_label` is the mean of the labels' own. */
export interface Classification extends Evaluation {
  readonly accuracy: number;
  /** The accuracy of always guessing the label that was commonest in training. */
  readonly baseline: number;
  readonly commonestLabel: string;
  /** Whether the accuracy is further above the baseline than luck would explain. */
  readonly beatsBaseline: boolean;
  /** Of the predictions scored `CONFIDENT` or more. */
  readonly confidentShare: number;
  readonly confidentAccuracy: number | null;
}

/** The start of a text, as a string of its own that does not keep the rest alive. */
export const exampleOf = (text: string): string =>
  [...text.slice(0, EXAMPLE_CHARS)].join('').replace(/\s+/g, ' ').trim();

export class ClassificationTally {
  readonly #labels = new LabelTally();
  readonly #commonestLabel: string;
  /** Rows by who was right, of the model and the baseline. */
  readonly #right = { both: 0, model: 0, baseline: 0 };
  readonly #confident = { all: 0, right: 0 };

  constructor(labels: readonly string[], shares: Float32Array) {
    this.#commonestLabel = labels[shares.indexOf(Math.max(...shares))];
  }

  add(gold: string, { label, score }: Prediction, text: string): void {
    const example = label === gold ? '' : exampleOf(text);
    this.#labels.add([{ place: '', label: gold, text: example }], [{ place: '', label, text: example }]);
    if (label === gold) this.#right[gold === this.#commonestLabel ? 'both' : 'model']++;
    else if (gold === this.#commonestLabel) this.#right.baseline++;
    if (score < CONFIDENT) return;
    this.#confident.all++;
    this.#confident.right += Number(label === gold);
  }

  result(): Classification {
    const texts = this.#labels.total.gold;
    const { both, model, baseline } = this.#right;
    const { all, right } = this.#confident;
    return {
      texts,
      accuracy: percent(both + model, texts),
      baseline: percent(both + baseline, texts),
      commonestLabel: this.#commonestLabel,
      beatsBaseline: model - baseline > BEYOND_LUCK * Math.sqrt(model + baseline),
      confidentShare: percent(all, texts),
      confidentAccuracy: all === 0 ? null : percent(right, all),
      scores: { predicted_label: this.#labels.meanOfLabels() },
      labels: { predicted_label: this.#labels.byLabel() },
      confusions: { predicted_label: this.#labels.commonestConfusions(CONFUSIONS) },
    };
  }
}

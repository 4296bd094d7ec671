/** Percentages, to one decimal place, and the counts behind them. */
export interface Score {
  readonly precision: number;
  readonly recall: number;
  readonly f1: number;
  readonly gold: number;
  readonly predicted: number;
}

export interface Confusion {
  readonly gold: string;
  readonly predicted: string;
  readonly count: number;
  readonly example: string;
}

export const percent = (part: number, whole: number): number =>
  Math.round((1000 * part) / Math.max(whole, 1)) / 10;

export class Tally {
  hits = 0;
  gold = 0;
  predicted = 0;

  /** Compares two bags of values; order does not matter. */
  add(gold: readonly string[], predicted: readonly string[]): void {
    const wanted = new Map<string, number>();
    for (const value of gold) wanted.set(value, (wanted.get(value) ?? 0) + 1);
    for (const value of predicted) {
      const left = wanted.get(value) ?? 0;
      if (left > 0) this.hits++;
      wanted.set(value, left - 1);
    }
    this.gold += gold.length;
    this.predicted += predicted.length;
  }

  score(): Score {
    const { hits, gold, predicted } = this;
    return {
      precision: percent(hits, predicted),
      recall: percent(hits, gold),
      f1: percent(2 * hits, gold + predicted),
      gold,
      predicted,
    };
  }
}

/** A labelled stretch of text. Equal places are the same stretch. */
export interface Labelled {
  readonly place: string;
  readonly label: string;
  readonly text: string;
}

/** The other side of a confusion, where no span has the same ends. */
const NO_SPAN = '(no match)';

/** Scores labelled spans as a whole and by label, and counts what is taken for what. */
export class LabelTally {
  readonly total = new Tally();
  readonly #byLabel = new Map<string, Tally>();
  readonly #confusions = new Map<string, { -readonly [Key in keyof Confusion]: Confusion[Key] }>();

  add(gold: readonly Labelled[], predicted: readonly Labelled[]): void {
    const unmatched = new Map(predicted.map((span) => [span.place, span]));
    for (const { label } of predicted) for (const tally of this.#talliesOf(label)) tally.predicted++;
    for (const { place, label, text } of gold) {
      const guess = unmatched.get(place)?.label ?? NO_SPAN;
      unmatched.delete(place);
      for (const tally of this.#talliesOf(label)) {
        tally.gold++;
        if (guess === label) tally.hits++;
      }
      if (guess !== label) this.#confuse(label, guess, text);
    }
    for (const { label, text } of unmatched.values()) this.#confuse(NO_SPAN, label, text);
  }

  /** Commonest label first. */
  byLabel(): Record<string, Score> {
    const tallies = [...this.#byLabel].sort((a, b) => b[1].gold - a[1].gold);
    return Object.fromEntries(tallies.map(([label, tally]) => [label, tally.score()]));
  }

  /** Each label of the gold counts the same, however common it is. */
  meanOfLabels(): Score {
    const tallies = [...this.#byLabel.values()].filter(({ gold }) => gold > 0);
    const mean = (share: (tally: Tally) => number): number =>
      percent(
        tallies.reduce((sum, tally) => sum + share(tally), 0),
        tallies.length,
      );
    return {
      ...this.total.score(),
      precision: mean(({ hits, predicted }) => hits / Math.max(1, predicted)),
      recall: mean(({ hits, gold }) => hits / gold),
      f1: mean(({ hits, gold, predicted }) => (2 * hits) / (gold + predicted)),
    };
  }

  commonestConfusions(limit: number): Confusion[] {
    return [...this.#confusions.values()].sort((a, b) => b.count - a.count).slice(0, limit);
  }

  #talliesOf(label: string): Tally[] {
    const tally = this.#byLabel.get(label) ?? new Tally();
    this.#byLabel.set(label, tally);
    return [this.total, tally];
  }

  #confuse(gold: string, predicted: string, example: string): void {
    const key = `${gold}\n${predicted}`;
    const confusion = this.#confusions.get(key) ?? { gold, predicted, count: 0, example };
    confusion.count++;
    this.#confusions.set(key, confusion);
  }
}

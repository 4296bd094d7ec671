import { meaningsOf } from '../../nlp/classify/meanings.js';
import type { Model } from '../../nlp/model/model.js';
import { Reader } from '../../nlp/reader.js';
import { Random } from '../train/random.js';
import { heedSignal, type TrainingRun } from '../training-run.js';
import { Census } from './census.js';
import { ImportanceSurvey } from './importances.js';
import { ClassifierLearner } from './learner.js';
import type { LabelledRow, LabelledRows } from './rows.js';

/** The passes over the rows that teaching makes before its epochs. */
export const SURVEYS = 2;

const WARM_UP = 0.05;
const PAUSE_MS = 50;

/** Goes over the rows again and again, and tells how far it has come of all the `passes` that are planned. */
export class Teacher {
  /** Has read the row that is being visited. */
  readonly reader: Reader;
  readonly #random: Random;
  #visited = 0;
  #loss: number;
  #pausedAt = 0;

  constructor(
    private readonly rows: LabelledRows,
    private readonly base: Model,
    private readonly run: TrainingRun,
    private readonly passes: number,
  ) {
    this.reader = new Reader(base.language, base.lexicon);
    this.#random = new Random(run.seed);
    this.#loss = Math.log(rows.labels.length);
  }

  /** One pass, in a new order. */
  async visit(isWanted: (row: LabelledRow) => boolean, each: (row: LabelledRow) => void): Promise<void> {
    const pages = [...Array(this.rows.pages).keys()];
    this.#random.shuffle(pages);
    for (const page of pages) {
      const rows = [...(await this.rows.page(page))];
      this.#random.shuffle(rows);
      for (const row of rows) {
        this.#visited++;
        if (!isWanted(row)) continue;
        this.reader.read(row.text);
        each(row);
        if (performance.now() - this.#pausedAt > PAUSE_MS) await this.#pause();
      }
    }
    await this.#pause();
  }

  /** A new network, which has seen nothing of the other rows. */
  async teach(isTaught: (row: LabelledRow) => boolean, epochs: number): Promise<ClassifierLearner> {
    const { tokens } = this.reader;
    const meanings = meaningsOf(this.base);
    const census = new Census();
    const counts = this.rows.labels.map(() => 0);
    await this.visit(isTaught, ({ label }) => {
      census.add(tokens);
      counts[label]++;
    });
    const survey = new ImportanceSurvey(census.commonestKeys(), meanings, tokens);
    await this.visit(isTaught, ({ label }) => survey.add(label));

    const taught = counts.reduce((sum, count) => sum + count);
    // A label may be in the held-out rows alone.
    const shares = Float32Array.from(counts, (count) => (count || 0.01) / taught);
    const learner = new ClassifierLearner(survey.features(), meanings, tokens, shares, this.#random);
    for (let epoch = 0, step = 0; epoch < epochs; epoch++) {
      await this.visit(isTaught, ({ label }) => {
        const done = ++step / (epochs * taught);
        this.#loss += (learner.learn(label, Math.min(1, done / WARM_UP) * (1 - done)) - this.#loss) / 1000;
      });
    }
    return learner;
  }

  async #pause(): Promise<void> {
    this.run.onProgress?.({ done: this.#visited, total: this.passes * this.rows.count, loss: this.#loss });
    await heedSignal(this.run.signal);
    this.#pausedAt = performance.now();
  }
}

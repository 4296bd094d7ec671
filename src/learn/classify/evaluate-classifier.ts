import { listed } from '../../errors.js';
import { Analyzer } from '../../nlp/analyzer.js';
import type { ClassifierPart } from '../../nlp/classify/weights.js';
import type { Model } from '../../nlp/model/model.js';
import type { LabelledRows } from './rows.js';
import { wasSeen } from './seen-texts.js';
import { type Classification, ClassificationTally } from './tally.js';

/** Any large table has some texts twice. */
const TOLERATED_SEEN = 0.02;

/** Scores a model that has a classifier. */
export async function evaluateClassifier(
  rows: LabelledRows,
  model: Model,
  warn: (message: string) => void,
): Promise<Classification> {
  const { settings, arrays } = model.parts.classifier as ClassifierPart;
  const analyzer = new Analyzer(model, new Set(['classifier']));
  const tally = new ClassificationTally(settings.labels, arrays.shares);
  let [sampled, seen] = [0, 0];
  for (let page = 0; page < rows.pages; page++) {
    for (const { text, label } of await rows.page(page)) {
      tally.add(rows.labels[label], analyzer.read(text).prediction(), text);
      const known = wasSeen(text, arrays.seenTexts);
      sampled += Number(known !== undefined);
      seen += Number(known === true);
    }
  }

  const unknown = rows.labels.filter((label) => !settings.labels.includes(label));
  if (unknown.length > 0) {
    const names = listed(
      unknown.map((label) => JSON.stringify(label.slice(0, 60))),
      6,
    );
    warn(`The model was not trained on these labels, so their rows count as wrong: ${names}.`);
  }
  if (seen > TOLERATED_SEEN * sampled)
    warn(
      `The model was trained on about ${Math.round((100 * seen) / sampled)}% of these texts, so it will do worse on new ones. Choose other rows with --where.`,
    );
  return tally.result();
}

// Prints the model card's table of sentiment: `sentiment-accuracy.js DATA PYTHON MODELS`.
// The folder MODELS has a `without-DOMAIN.model` for each domain that was left out.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { GoldText } from '../../dist/learn/gold/gold-text.js';
import { readGold } from '../../dist/learn/gold/read-gold.js';
import { evaluate } from '../../dist/learn/score/evaluate.js';
import { createPipeline } from '../../dist/pipeline/create.js';
import { askPython, printTable } from './measuring.js';
import { OPINION_CORPORA } from './opinions.js';

const [data, python, models] = process.argv.slice(2);
const NO_OTHER_COLUMNS = {
  verbs: [],
  adjectives: [],
  nouns: [],
  noun_chunks: [],
  entities: [],
  annotations: [],
};

/** The share of right signs and, where there are three classes, their mean F1. */
function scored(texts: readonly GoldText[], sentiments: readonly number[]): string {
  const { scores, labels } = evaluate(texts, (_, index) => ({
    ...NO_OTHER_COLUMNS,
    sentiment: sentiments[index],
  }));
  const hasThree = Object.values(labels.sentiment).filter(({ gold }) => gold > 0).length === 3;
  return scores.sentiment_sign.f1.toFixed(1) + (hasThree ? ` (${scores.sentiment.f1.toFixed(1)})` : '');
}

function scoredBy(model: string | undefined, texts: readonly GoldText[]): string {
  const pipeline = createPipeline({ columns: ['sentiment'], model });
  return scored(
    texts,
    texts.map(({ text }) => pipeline.analyze(text).sentiment),
  );
}

printTable(
  ['Corpus', 'Domain', 'enrich', 'enrich, without the domain', 'VADER'],
  Object.entries(OPINION_CORPORA).map(([name, { domain }]) => {
    const texts = readGold([join(data, `sentiment/${name}-dev.jsonl.gz`)]);
    const without = join(models, `without-${domain}.model`);
    return [
      `\`${name}\``,
      domain,
      scoredBy(undefined, texts),
      existsSync(without) ? scoredBy(without, texts) : '',
      scored(texts, askPython<number>(python, 'vader_scores.py', texts)),
    ];
  }),
);

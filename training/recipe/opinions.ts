// The texts that sentiment is learned from, and what each corpus's labels are worth.
import type { Sentiment } from '../../dist/learn/gold/gold-text.js';
import { readRecords, type TextRecord } from './corpora.js';

/** The chances of negative, neutral and positive. */
export type Chances = readonly [number, number, number];

export interface Opinion {
  readonly text: string;
  /** Training without one of these shows how well an unseen kind of text is read. */
  readonly domain: string;
  readonly chances: Chances;
  readonly weight: number;
}

interface OpinionRecord extends TextRecord {
  readonly label: Sentiment;
}

interface Corpus {
  readonly domain: string;
  readonly weight: number;
  /** Three stars are a mixed opinion, not the lack of one. */
  readonly hasStars?: true;
  /** By label, for one that is too common in the corpus or means something else there. */
  readonly weights?: Partial<Record<Sentiment, number>>;
}

export const OPINION_CORPORA: Readonly<Record<string, Corpus>> = {
  'semeval-tweets': { domain: 'tweets', weight: 1.3, weights: { negative: 1.2, neutral: 0.7 } },
  'figure8-tweets': { domain: 'tweets', weight: 0.7 },
  'vader-tweets': { domain: 'tweets', weight: 1 },
  goemotions: { domain: 'forums', weight: 0.5, weights: { positive: 0.7, neutral: 0.6 } },
  // A problem that is reported calmly is neutral here, and is a complaint to us.
  senti4sd: { domain: 'forums', weight: 0.5, weights: { neutral: 0.4 } },
  dynasent: { domain: 'restaurants', weight: 4 },
  cebab: { domain: 'restaurants', weight: 1, hasStars: true },
  'uci-sentences': { domain: 'products', weight: 3 },
  clothing: { domain: 'products', weight: 1, hasStars: true, weights: { positive: 0.4, negative: 1.6 } },
  'fine-food': { domain: 'products', weight: 1.5, hasStars: true, weights: { positive: 0.5, negative: 1.6 } },
  // These say whether the news is good for someone, and not what the writer feels.
  'finance-tweets': { domain: 'news', weight: 0.25 },
  sentfin: { domain: 'news', weight: 0.25 },
  newsmtsc: { domain: 'news', weight: 0.3 },
  cfpb: { domain: 'complaints', weight: 0.7 },
  nhtsa: { domain: 'complaints', weight: 0.7 },
};

export const CHANCES: Record<Sentiment | 'mixed', Chances> = {
  negative: [1, 0, 0],
  neutral: [0, 1, 0],
  positive: [0, 0, 1],
  mixed: [0.35, 0.35, 0.3],
};

export const readOpinions = (data: string): Opinion[] =>
  Object.keys(OPINION_CORPORA).flatMap((name) => readOpinionCorpus(data, name));

export function readOpinionCorpus(data: string, name: string): Opinion[] {
  const { domain, weight, hasStars, weights } = OPINION_CORPORA[name];
  return [...readRecords<OpinionRecord>(data, `sentiment/${name}-train`)].flatMap(
    ({ text, title, label }) => {
      const chances = CHANCES[hasStars && label === 'neutral' ? 'mixed' : label];
      const opinion = { domain, chances, weight: weight * (weights?.[label] ?? 1) };
      // A review's title is a short opinion of its own, unless it only names the product.
      const titled =
        title && label !== 'neutral' ? [{ ...opinion, text: title, weight: opinion.weight / 2 }] : [];
      return [{ ...opinion, text: text.replaceAll('[NAME]', 'Sam') }, ...titled];
    },
  );
}

// Chooses the sentences whose sentiment the teacher labels: `write-unlabelled-opinions.js DATA WORK_FOLDER`.
import { join } from 'node:path';
import { Random } from '../../dist/learn/train/random.js';
import { readTreebank, trainingRecords } from './corpora.js';
import { writtenOpinions } from './customer-opinions.js';
import { sentencesOf } from './made-opinions.js';
import { writePassages } from './passage-files.js';

/** By domain and corpus, how many sentences are taken at most. */
const SENTENCES: Record<string, Record<string, number>> = {
  products: { 'sentiment/clothing-train': 14_000, 'sentiment/fine-food-train': 14_000 },
  restaurants: { 'sentiment/cebab-train': 7000 },
  complaints: {
    'raw/cfpb-complaints': 8000,
    'raw/nhtsa-complaints': 8000,
    'raw/banking77': 4000,
    'raw/multidogo-chat': 3000,
    'raw/github-issues': 1000,
  },
  tweets: { 'raw/twitter-care': 3000, 'sentiment/figure8-tweets-train': 8000 },
  forums: { 'sentiment/goemotions-train': 14_000, 'raw/stackexchange': 6000 },
  made: {
    'raw/email-sentences': 2500,
    'raw/oanc-travel': 3000,
    'raw/wikipedia': 1500,
    'raw/sgd-dialogues': 2000,
    'raw/masc-extra': 2500,
  },
};
const [TREEBANK_SENTENCES, CROSSINGS, TURNED] = [6000, 24_000, 8000];

const [data, work] = process.argv.slice(2);
const random = new Random(1);

function some(count: number, texts: readonly string[]): string[] {
  const fit = [...new Set(texts)].filter(
    (text) => text.length > 10 && text.length < 140 && !/XX|http|\[NAME\]/.test(text),
  );
  random.shuffle(fit);
  return fit.slice(0, count);
}

const sentencesIn = (corpus: string): string[] =>
  [...trainingRecords(data, corpus)].flatMap(({ text }) => sentencesOf(text));

/** The start of one sentence and the end of another, joined at a word that both have. */
function crossings(starts: readonly string[], ends: readonly string[], count: number): string[] {
  const endings = new Map<string, string[]>();
  for (const words of ends.map((text) => text.split(' ')))
    for (let place = 1; place < words.length - 1; place++) {
      if (!endings.has(words[place])) endings.set(words[place], []);
      endings.get(words[place])?.push(words.slice(place).join(' '));
    }
  const crossed = Array.from({ length: 2 * count }, () => {
    const words = random.pick(starts).split(' ');
    const place = random.pick([...words.keys()]);
    const choices = place > 0 ? endings.get(words[place]) : undefined;
    return choices ? `${words.slice(0, place).join(' ')} ${random.pick(choices)}` : '';
  });
  return some(count, crossed);
}

/** The sentence with its negation taken out, or with one put in. */
function turned(text: string): string {
  const plain = text.replace(/(?<!\b(?:ca|wo))n['’]t\b| (?:not|never)\b/, '');
  if (plain !== text) return plain;
  const negation = random.pick(["n't", ' not', ' never']);
  const negated = text.replace(/\b(?:is|was|were|are|would|could|has|have|did|does)\b/, `$&${negation}`);
  return negated === text ? '' : negated;
}

const written = writtenOpinions('train').map(({ text }) => text);
const hard = sentencesIn('sentiment/dynasent-train');
const chosen = Object.entries(SENTENCES).map(([domain, corpora]) => ({
  domain,
  texts: Object.entries(corpora).flatMap(([corpus, count]) => some(count, sentencesIn(corpus))),
}));
const customers = chosen
  .filter(({ domain }) => /products|complaints/.test(domain))
  .flatMap(({ texts }) => texts);
const web = readTreebank(data, 'ewt').flatMap(({ text }) => sentencesOf(text));
const all = [
  ...chosen,
  { domain: 'forums', texts: some(TREEBANK_SENTENCES, web) },
  { domain: 'restaurants', texts: crossings(hard, hard, CROSSINGS / 2) },
  {
    domain: 'restaurants products complaints',
    texts: some(TURNED, [...hard, ...written, ...some(8000, customers)].map(turned)),
  },
  {
    domain: 'products complaints',
    texts: crossings(written, [...written, ...some(3000, customers)], CROSSINGS / 4),
  },
  {
    domain: 'restaurants products complaints',
    texts: crossings([...hard, ...customers], written, CROSSINGS / 4),
  },
].flatMap(({ domain, texts }) => texts.map((text) => ({ text, domain })));
random.shuffle(all);
writePassages(join(work, 'sentiment/unlabelled.jsonl.gz'), all);

// Chooses the sentences that the meanings of word pieces are learned from: `write-meaning-lessons.js DATA WORK_FOLDER`.
import { mkdirSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { Random } from '../../dist/learn/train/random.js';
import { english } from '../../dist/nlp/lang/en/index.js';
import { Tokenizer } from '../../dist/nlp/tokens/tokenizer.js';
import { trainingRecords } from './corpora.js';
import { sentencesOf } from './made-opinions.js';
import { writePassages } from './passage-files.js';

/** Classifiers are measured on these texts, and would fare better on them than on a user's. */
const MEASURED = /banking77|cfpb/;
const MOST_OF_A_CORPUS = 30_000;
const MOST_OF_WIKIPEDIA = 70_000;
const SENTENCES = 300_000;

const [data, work] = process.argv.slice(2);
const random = new Random(1);

const corpora = ['raw', 'sentiment', 'ner', 'pii'].flatMap((folder) =>
  readdirSync(join(data, folder))
    .sort()
    .filter((file) => file.endsWith(folder === 'raw' ? '.jsonl.gz' : '-train.jsonl.gz'))
    .filter((file) => !MEASURED.test(file))
    .map((file) => `${folder}/${file.replace('.jsonl.gz', '')}`),
);

function sentencesIn(corpus: string): string[] {
  const all = [...trainingRecords(data, corpus)].flatMap(({ text }) => sentencesOf(text));
  const fit = [...new Set(all)].filter((text) => text.length > 8 && text.length < 160);
  random.shuffle(fit);
  return fit.slice(0, corpus === 'raw/wikipedia' ? MOST_OF_WIKIPEDIA : MOST_OF_A_CORPUS);
}

const tokens = new Tokenizer(english.tokens);

function wordsOf(text: string): string[] {
  tokens.read(text);
  return Array.from({ length: tokens.count }, (_, token) => tokens.word(token).normal);
}

const sentences = [...new Set(corpora.flatMap(sentencesIn))];
random.shuffle(sentences);
mkdirSync(join(work, 'meanings'), { recursive: true });
writePassages(
  join(work, 'meanings/lessons.jsonl.gz'),
  sentences.slice(0, SENTENCES).map((text) => ({ text, words: wordsOf(text) })),
);

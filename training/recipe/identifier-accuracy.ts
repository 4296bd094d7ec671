// Prints how often the column `language` is right: `identifier-accuracy.js DATA`.
import { join } from 'node:path';
import { readGold } from '../../dist/learn/gold/read-gold.js';
import { identifyLanguage } from '../../dist/nlp/identify/identifier.js';
import { readRecords } from './corpora.js';

const [data] = process.argv.slice(2);

/** A shorter "sentence" of a treebank is mostly a name, a date or a greeting. */
const FEWEST_WORDS = 5;

function sentencesOf(treebank: string): string[] {
  return readGold([join(data, `${treebank}-test.conllu.gz`)]).flatMap(({ text, sentenceStarts = [0] }) =>
    sentenceStarts.map((start, at) => text.slice(start, sentenceStarts[at + 1])),
  );
}

const queriesOf = (name: string): string[] =>
  Array.from(readRecords(data, `classify/${name}-test`), ({ text }) => text);

function shares(texts: readonly string[], code: string): string {
  const found = texts.map((text) => identifyLanguage(text));
  const count = (wanted: string | null): number => found.filter((language) => language === wanted).length;
  const counts = [count(code), count(null), texts.length - count(code) - count(null)];
  return counts.map((part) => ((100 * part) / texts.length).toFixed(1)).join(' | ');
}

const SETS: readonly (readonly [name: string, code: string, read: (name: string) => string[]])[] = [
  ['de/ud/gsd', 'de', sentencesOf],
  ['fr/ud/gsd', 'fr', sentencesOf],
  ['es/ud/ancora', 'es', sentencesOf],
  ['es/ud/gsd', 'es', sentencesOf],
  ['ud/ewt', 'en', sentencesOf],
  ['banking77', 'en', queriesOf],
  ['clinc150', 'en', queriesOf],
];

console.log(`| Set | Texts | Right | NULL | Wrong | Right, of ${FEWEST_WORDS} words or more |`);
for (const [name, code, read] of SETS) {
  const texts = read(name);
  const longer = texts.filter((text) => (text.match(/(?<!\S)\p{L}/gu)?.length ?? 0) >= FEWEST_WORDS);
  console.log(
    `| ${name} | ${texts.length} | ${shares(texts, code)} | ${shares(longer, code).split(' ')[0]} |`,
  );
}

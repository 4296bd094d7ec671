// Prints the tables of docs/terms.md: `terms-accuracy.js DATA MISSPELLINGS WORDS dev|test`.
// MISSPELLINGS is codespell's dictionary.txt, and WORDS a list of real words, one a line.
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { GoldText } from '../../dist/learn/gold/gold-text.js';
import { readGold } from '../../dist/learn/gold/read-gold.js';
import { Tally } from '../../dist/learn/score/tally.js';
import { codePointCounter } from '../../dist/nlp/code-points.js';
import type { Columns } from '../../dist/nlp/columns.js';
import { hashText } from '../../dist/nlp/model/hash.js';
import { TERMS_MATCHES, type TermsMatch } from '../../dist/nlp/spec.js';
import { createPipeline } from '../../dist/pipeline/create.js';
import { printTable } from './measuring.js';

const TERMS = 100_000;
const [data, misspellingsFile, wordsFile, split] = process.argv.slice(2);

/** Each term is its own id. */
function matcher(terms: Iterable<string>, termsMatch: TermsMatch): (text: string) => Columns['terms'] {
  const folder = mkdtempSync(join(tmpdir(), 'enrich-terms-'));
  const file = join(folder, 'terms.csv');
  writeFileSync(file, ['term,label,id', ...[...terms].map((term) => `${term},TERM,${term}`)].join('\n'));
  const pipeline = createPipeline({ columns: ['terms'], terms: file, termsMatch });
  rmSync(folder, { recursive: true });
  return (text) => pipeline.analyze(text).terms;
}

/** The lemmas of nouns, alone and with an adjective or noun before them. */
function termsOf({ words = [] }: GoldText): string[] {
  return words
    .flatMap(({ pos, lemma }, at) => {
      const before = words[at - 1];
      if (pos !== 'NOUN') return [];
      return /^(?:ADJ|NOUN)$/.test(before?.pos ?? '') ? [`${lemma}`, `${before.lemma} ${lemma}`] : `${lemma}`;
    })
    .filter((term) => /^[a-z]{4,}(?: [a-z]{3,})?$/.test(term));
}

/** Where a term is written, or the treebank's lemmas spell one. Its lemmas are those of the word that was meant. */
function mentionsOf({ text, words = [] }: GoldText, terms: ReadonlySet<string>): string[] {
  const codePoint = codePointCounter(text);
  const formsOf = (at: number): string[] =>
    words[at]
      ? [text.slice(words[at].start, words[at].end), words[at].lemma ?? ''].map((form) => form.toLowerCase())
      : [];
  const mentions: string[] = [];
  for (let at = 0; at < words.length; at++) {
    const second = at + (formsOf(at + 1)[0] === '-' && words[at + 1].start === words[at].end ? 2 : 1);
    const pair = formsOf(at)
      .flatMap((first) => formsOf(second).map((form) => `${first} ${form}`))
      .find((term) => terms.has(term));
    const term = pair ?? formsOf(at).find((form) => terms.has(form));
    if (term) mentions.push(`${codePoint(words[at].start)} ${term}`);
    if (pair) at = second;
  }
  return mentions;
}

function inRunningText(): void {
  const terms = new Set(readGold([join(data, 'ud/ewt-train.conllu.gz')]).flatMap(termsOf));
  const texts = readGold([join(data, `ud/ewt-${split}.conllu.gz`)]);
  const rows = TERMS_MATCHES.map((mode) => {
    const [find, tally] = [matcher(terms, mode), new Tally()];
    for (const gold of texts) {
      const found = find(gold.text).map(({ start_char, id }) => `${start_char} ${id}`);
      tally.add(mentionsOf(gold, terms), found);
    }
    const { precision, recall, gold } = tally.score();
    return [mode, precision, recall, String(gold)];
  });
  printTable([`${terms.size} terms`, 'Precision', 'Recall', 'Mentions'], rows);
}

function wordByWord(): void {
  const isInSplit = (word: string): boolean => hashText(word) % 2 === Number(split === 'test');
  const slips = [...readFileSync(misspellingsFile, 'utf8').matchAll(/^([a-z]+)->([a-z]{5,})$/gm)];
  const meant = [...new Set(slips.map(([, , word]) => word))];
  const terms = new Set(meant);
  for (let at = 0; terms.size < TERMS; at++)
    terms.add(`${meant[at % meant.length]} ${meant[hashText(String(at)) % meant.length]}`);
  const [lemma, fuzzy] = [matcher(terms, 'lemma'), matcher(terms, 'fuzzy')];

  const tally = new Tally();
  for (const [, slip, word] of slips.filter(([, , word]) => isInSplit(word)))
    tally.add(
      [word],
      fuzzy(slip).map(({ id }) => `${id}`),
    );
  const { precision, recall, gold } = tally.score();
  const real = readFileSync(wordsFile, 'utf8')
    .split('\n')
    .filter((word) => /^[a-z]+$/.test(word) && !terms.has(word) && isInSplit(word));
  const changed = real.filter((word) => fuzzy(word).length > lemma(word).length);
  printTable(
    ['Misspellings', 'Precision', 'Recall', 'Other real words', 'Taken for a term'],
    [[String(gold), precision, recall, String(real.length), String(changed.length)]],
  );
}

inRunningText();
wordByWord();

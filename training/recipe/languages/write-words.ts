// Writes the language's text as words, for training/languages/learn_vectors.py.
import { join } from 'node:path';
import { identityForm } from '../../../dist/nlp/model/word-features.js';
import { Tokenizer } from '../../../dist/nlp/tokens/tokenizer.js';
import { writeWholeFile } from '../../../dist/write-file.js';
import { readLines } from './corpora.js';
import { readStep } from './plan.js';

/**
 * What a use in labelled text counts towards a vector, for which two are needed. At full weight, training would
 * meet far fewer words without a vector than new text has.
 */
const LABELLED_WEIGHT = 0.6;

const step = await readStep();
const tokenizer = new Tokenizer(step.language.tokens, Infinity);
const ids: number[] = [0];
const weights: number[] = [];
for (const { text, isLabelled } of readLines(step)) {
  tokenizer.read(text);
  for (const id of tokenizer.ids.subarray(0, tokenizer.count)) {
    ids.push(id);
    while (weights.length <= id) weights.push(0);
    weights[id] += isLabelled ? LABELLED_WEIGHT : 1;
  }
  ids.push(0);
}
const spellings = tokenizer.vocabulary.words.map((word, id) => [
  word.text,
  identityForm(word),
  weights[id] ?? 0,
]);
writeWholeFile(join(step.work, 'words.i32'), Buffer.from(Int32Array.from(ids).buffer));
writeWholeFile(
  join(step.work, 'words.json'),
  Buffer.from(JSON.stringify({ most: step.plan.mostVectors, spellings })),
);

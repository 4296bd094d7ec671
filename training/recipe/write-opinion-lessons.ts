// Writes what the teacher of sentiment learns from: `write-opinion-lessons.js DATA WORK_FOLDER`.
// It sees no tweets and no news, so that a model trained without one of these has truly never met it.
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { Random } from '../../dist/learn/train/random.js';
import { readModel } from '../../dist/nlp/model/model-file.js';
import { bankingOpinions, writtenOpinions } from './customer-opinions.js';
import { makeOpinions } from './made-opinions.js';
import { type Opinion, readOpinionCorpus, readOpinions } from './opinions.js';
import { writePassages } from './passage-files.js';

/** A long text costs the teacher more time than it teaches. */
const LONGEST_LESSON = 170;

const [data, work] = process.argv.slice(2);
const random = new Random(1);
const labelled = readOpinions(data).filter(({ domain }) => !/tweets|news/.test(domain));
const made = makeOpinions(data, labelled, readModel(join(work, 'lexicon.model')).lexicon, random);

function some(count: number, opinions: readonly Opinion[]): Opinion[] {
  const short = opinions.filter(({ text }) => text.length <= LONGEST_LESSON);
  random.shuffle(short);
  return short.slice(0, count);
}

const corpus = (name: string): Opinion[] => readOpinionCorpus(data, name);
const reviews = [...corpus('clothing'), ...corpus('fine-food')];
const withSide = (side: number, opinions: readonly Opinion[]): Opinion[] =>
  opinions.filter(({ chances }) => chances[side] > 0.8);

/** Each half of the lessons draws these anew. */
const half = (hardOnes: number): Opinion[] =>
  some(Infinity, [
    ...some(hardOnes, corpus('dynasent')),
    ...some(900, corpus('uci-sentences')),
    ...some(500, corpus('cebab')),
    ...some(700, corpus('goemotions')),
    ...some(400, withSide(0, reviews)),
    ...some(400, withSide(2, reviews)),
    ...some(500, bankingOpinions(data)),
    ...some(350, withSide(0, made.later)),
    ...some(600, made.plain),
    ...some(300, made.templates),
    ...some(250, made.joined),
    ...writtenOpinions('train'),
  ]);

mkdirSync(join(work, 'sentiment'), { recursive: true });
writePassages(join(work, 'sentiment/lessons.jsonl.gz'), [...half(5000), ...half(Infinity)]);

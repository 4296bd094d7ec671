import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import type { GoldText } from '../../../dist/learn/gold/gold-text.js';
import { readGold } from '../../../dist/learn/gold/read-gold.js';
import type { Span } from '../../../dist/nlp/analysis.js';
import { readRecords } from '../corpora.js';
import type { Step } from './plan.js';

/** Of a development file, one text in so many is not trained on, and serves to choose settings. */
const HELD_OUT_EVERY = 4;

export function readLabelled(
  { data }: Step,
  path: string,
  part: 'trained' | 'heldOut' = 'trained',
): GoldText[] {
  const isHeldOut = (index: number): boolean => path.includes('-dev.') && index % HELD_OUT_EVERY === 0;
  return readGold([join(data, path)]).filter((_, index) => isHeldOut(index) === (part === 'heldOut'));
}

function withoutSpaces(gold: GoldText, stray: RegExp): GoldText {
  const gone = Array.from(gold.text.matchAll(stray), ({ index }) => index);
  const moved = (offset: number): number => offset - gone.filter((index) => index < offset).length;
  const movedSpan = <Kind extends Span>(span: Kind): Kind => ({
    ...span,
    start: moved(span.start),
    end: moved(span.end),
  });
  return {
    text: gold.text.replace(stray, ''),
    words: gold.words?.map(movedSpan),
    chunks: gold.chunks?.map(movedSpan),
    sentenceStarts: gold.sentenceStarts?.map(moved),
  };
}

export function readTreebank(step: Step, name: string): GoldText[] {
  const { straySpaces } = step.plan;
  const texts = readLabelled(step, `ud/${name}.conllu.gz`).map((gold) => step.plan.mended?.(gold) ?? gold);
  return straySpaces && !name.endsWith('-dev')
    ? texts.map((gold) => withoutSpaces(gold, straySpaces))
    : texts;
}

export const readTreebanks = (step: Step): GoldText[] =>
  Object.keys(step.plan.treebanks).flatMap((name) => readTreebank(step, name));

export const readEntityCorpus = (step: Step, name: string): GoldText[] =>
  readLabelled(step, `ner/${name}.jsonl.gz`);

/** All the text that words are counted in, a line at a time. */
export function* readLines(step: Step): Generator<{ text: string; isLabelled: boolean }> {
  for (const file of readdirSync(join(step.data, 'raw')).sort())
    for (const record of readRecords(step.data, `raw/${file.replace('.jsonl.gz', '')}`))
      for (const text of record.text.split('\n')) yield { text, isLabelled: false };
  for (const { text } of readTreebanks(step)) yield { text, isLabelled: true };
  for (const name of Object.keys(step.plan.entityCorpora))
    for (const { text } of readEntityCorpus(step, name)) yield { text, isLabelled: true };
}

/** Every letter keeps its place. */
export const withoutAccents = (text: string): string =>
  text.replace(/[À-ÿ]/g, (letter) => letter.normalize('NFD')[0]);

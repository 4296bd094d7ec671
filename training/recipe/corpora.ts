import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import type { LabelledSpan } from '../../dist/nlp/analysis.js';
import { hashText } from '../../dist/nlp/model/hash.js';
import { parseConllu } from '../../dist/learn/gold/conllu.js';
import type { GoldText } from '../../dist/learn/gold/gold-text.js';
import { readLines } from '../../dist/learn/gold/lines.js';

export interface TextRecord {
  readonly id: string;
  readonly text: string;
}

export interface EntityRecord extends TextRecord {
  readonly entities: readonly (LabelledSpan & { subtype?: string })[];
}

/** A line written by training/label_with_spacy.py. */
export interface SpacyRecord extends EntityRecord {
  readonly words: readonly (readonly [start: number, end: number, pos: string, tag: string])[];
  readonly sentences: readonly number[];
  readonly chunks: readonly (readonly [start: number, end: number])[];
}

export function* readRecords<Record extends TextRecord>(folder: string, name: string): Generator<Record> {
  for (const line of readLines(join(folder, `${name}.jsonl.gz`))) if (line) yield JSON.parse(line) as Record;
}

export function rawCorpusNames(folder: string): string[] {
  const files = readdirSync(join(folder, 'raw')).filter((file) => file.endsWith('.jsonl.gz'));
  return files.map((file) => file.replace('.jsonl.gz', '')).sort();
}

export function readTreebank(data: string, name: string): GoldText[] {
  const path = join(data, 'ud', `${name}-train.conllu.gz`);
  return parseConllu(path, readLines(path));
}

export const SPEECHES_AND_NEWS = ['sotu', 'presidential-speeches', 'wikinews', 'onestop-news', 'oanc-news'];

/** Of speeches and news, one document in twenty is kept for development and one for the final score. */
export function splitOf(corpus: string, id: string): 'train' | 'dev' | 'test' {
  if (!SPEECHES_AND_NEWS.includes(corpus)) return 'train';
  return (['dev', 'test'] as const)[hashText(id) % 20] ?? 'train';
}

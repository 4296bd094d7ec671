import { join } from 'node:path';
import type { LabelledSpan, Span } from '../../dist/nlp/analysis.js';
import { hashText } from '../../dist/nlp/model/hash.js';
import { parseConllu } from '../../dist/learn/gold/conllu.js';
import type { GoldText } from '../../dist/learn/gold/gold-text.js';
import { readLines } from '../../dist/learn/gold/lines.js';

export interface TextRecord {
  readonly id: string;
  readonly text: string;
  /** Of a review. */
  readonly title?: string;
}

export interface EntityRecord extends TextRecord {
  readonly entities: readonly (LabelledSpan & { subtype?: string })[];
  /** Where there may be names that nobody marked. */
  readonly unknown?: readonly Span[];
}

export function* readRecords<Record extends TextRecord>(folder: string, name: string): Generator<Record> {
  for (const line of readLines(join(folder, `${name}.jsonl.gz`))) if (line) yield JSON.parse(line) as Record;
}

export function readTreebank(data: string, name: string): GoldText[] {
  const path = join(data, 'ud', `${name}-train.conllu.gz`);
  return parseConllu(path, readLines(path));
}

export const SPEECHES_AND_NEWS = [
  'sotu',
  'presidential-speeches',
  'wikinews',
  'onestop-news',
  'oanc-news',
].map((name) => `raw/${name}`);

/** Of speeches and news, one document in twenty is kept for development and one for the final score. */
export function splitOf(corpus: string, id: string): 'train' | 'dev' | 'test' {
  if (!SPEECHES_AND_NEWS.includes(corpus)) return 'train';
  return (['dev', 'test'] as const)[hashText(id) % 20] ?? 'train';
}

export function* trainingRecords<Record extends TextRecord>(
  folder: string,
  corpus: string,
): Generator<Record> {
  for (const record of readRecords<Record>(folder, corpus))
    if (splitOf(corpus, record.id) === 'train') yield record;
}

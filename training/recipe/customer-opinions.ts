// What customers write to a help desk, where a complaint is mostly a fact. No corpus labels that.
import { readFileSync } from 'node:fs';
import { readRecords, type TextRecord } from './corpora.js';
import { CHANCES, type Chances, type Opinion } from './opinions.js';

const MARKS: Readonly<Record<string, Chances>> = {
  '-': CHANCES.negative,
  '0': CHANCES.neutral,
  '+': CHANCES.positive,
};

/** Of training/customer-sentences.txt, one sentence in five is kept for choosing settings. */
export function writtenOpinions(split: 'train' | 'dev'): Opinion[] {
  return readFileSync(new URL('../../training/customer-sentences.txt', import.meta.url), 'utf8')
    .split('\n')
    .filter((line) => line[0] in MARKS)
    .flatMap((line) =>
      line
        .slice(2)
        .split('|')
        .map((text) => ({ text, domain: 'made', chances: MARKS[line[0]], weight: 6 })),
    )
    .filter((_, place) => (place % 5 === 2) === (split === 'dev'));
}

const TROUBLE_INTENT = /not_(?!allowed)|declined|failed|wrong|twice|revert|swallowed|unable|extra_charge/;
const PLAIN_INTENT = /limit|support|^(?:get|order|edit|change|visa|exchange_(?:rate|via)|receiving)/;

/** Banking77's questions, by whether their intent is a fault or a wish to know. */
export function bankingOpinions(data: string): Opinion[] {
  return [...readRecords<TextRecord & { label: string }>(data, 'classify/banking77-train')]
    .filter(({ label }) => TROUBLE_INTENT.test(label) || PLAIN_INTENT.test(label))
    .map(({ text, label }) => ({
      text,
      domain: 'complaints',
      chances: TROUBLE_INTENT.test(label) ? [0.8, 0.2, 0] : CHANCES.neutral,
      weight: 0.5,
    }));
}

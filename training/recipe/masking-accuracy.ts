// Prints the tables of docs/masking.md: `masking-accuracy.js DATA PYTHON [--model PATH]`.
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import type { GoldText } from '../../dist/learn/gold/gold-text.js';
import { readGold } from '../../dist/learn/gold/read-gold.js';
import { unitOffsets } from '../../dist/nlp/code-points.js';
import { createPipeline } from '../../dist/pipeline/create.js';
import { askPython, printTable, retyped, STYLES } from './measuring.js';

const { values, positionals } = parseArgs({ allowPositionals: true, options: { model: { type: 'string' } } });
const [data, python] = positionals;
const pipeline = createPipeline({ columns: ['personal_data'], model: values.model });

type Hidden = readonly { start_char: number; end_char: number }[];

const enrich = (texts: readonly GoldText[]): Hidden[] =>
  texts.map(({ text }) => pipeline.analyze(text).personal_data);
const presidio = (texts: readonly GoldText[]): Hidden[] =>
  askPython<Hidden>(python, 'presidio_spans.py', texts);

const TITLE = /^(?:[Tt]he|Mrs?|Ms|Miss|Dr)\.?\s+/;
const KEPT = 'the rest, kept';

/** By label, the per cent of marked spans of which no letter or digit shows; and that of all other characters that do. */
function recallOf(
  texts: readonly GoldText[],
  answers: readonly Hidden[],
): (label: string) => [number, number] {
  const tallies = new Map<string, [number, number]>();
  const count = (label: string, isRight: boolean): void => {
    const [right, all] = tallies.get(label) ?? [0, 0];
    tallies.set(label, [right + Number(isRight), all + 1]);
  };
  texts.forEach(({ text, entities = [] }, index) => {
    const unit = unitOffsets(text);
    const [hidden, marked] = [new Uint8Array(text.length), new Uint8Array(text.length)];
    for (const { start_char, end_char } of answers[index]) hidden.fill(1, unit[start_char], unit[end_char]);
    const plain = Array.from(text.matchAll(/[\p{L}\p{N}]/gu), (match) => match.index);
    for (const { start, end, label } of entities) {
      const from = start + (TITLE.exec(text.slice(start, end))?.[0].length ?? 0);
      marked.fill(1, start, end);
      count(label, !plain.some((at) => at >= from && at < end && !hidden[at]));
    }
    for (const at of plain) if (!marked[at]) count(KEPT, !hidden[at]);
  });
  return (label) => {
    const [right, all] = tallies.get(label) ?? [0, 0];
    return [(100 * right) / all, all];
  };
}

const LABELS = {
  'pii/anonymizer-synthetic-dev': 'NAME USERNAME EMAIL PHONE ADDRESS ACCOUNT DATE',
  'pii/tab-dev': 'PERSON CODE LOC ORG DATETIME',
  'pii/multidogo-roleplay-dev': 'name phone_number card_number ssn account_number address password',
  'pii/kiji-synthetic-train': 'CREDITCARDNUMBER IBAN SSN PASSPORTID STREET ZIP PASSWORD',
};

printTable(
  ['Corpus', 'Label', 'Marked', 'enrich', 'Presidio'],
  Object.entries(LABELS).flatMap(([corpus, labels]) => {
    const texts = readGold([join(data, `${corpus}.jsonl.gz`)]);
    const [ours, theirs] = [enrich, presidio].map((system) => recallOf(texts, system(texts)));
    return [...labels.split(' '), KEPT].map((label, row) => [
      row === 0 ? `\`${corpus.slice(4)}\`` : '',
      label,
      label === KEPT ? '' : String(ours(label)[1]),
      ours(label)[0],
      theirs(label)[0],
    ]);
  }),
);

const names = readGold([join(data, 'ner/uner-ewt-test.jsonl.gz')]);
printTable(
  ['', 'people', 'places', 'organisations'],
  Object.entries({ enrich, Presidio: presidio }).flatMap(([name, system]) =>
    STYLES.map(([style, recase]) => {
      const texts = retyped(names, recase);
      const recall = recallOf(texts, system(texts));
      return [`${name}, ${style}`, ...['PER', 'LOC', 'ORG'].map((label) => recall(label)[0])];
    }),
  ),
);

// Writes what the teacher is fine-tuned on: `write-lessons.js DATA WORK_FOLDER`.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Batch } from '../../dist/learn/train/batch.js';
import { Random } from '../../dist/learn/train/random.js';
import { fillBatches } from '../../dist/learn/train/schedule.js';
import { readModel } from '../../dist/nlp/model/model-file.js';
import { Reader } from '../../dist/nlp/reader.js';
import { readGoldSources } from './gold-sources.js';
import { REWRITE_SHARES } from './mixture.js';
import { type Passage, writePassages } from './passage-files.js';
import { rewrittenSources } from './rewritten-sources.js';

const TOKENS = 1_000_000;

const [data, work] = process.argv.slice(2);
const model = readModel(join(work, 'lexicon.model'));
const reader = new Reader(model.language, model.lexicon, { maxWords: Infinity });
const { vocabulary } = reader.tokens;
const random = new Random(1);
const { objectives, sources, parsed } = readGoldSources(
  { data, spacy: join(work, 'spacy') },
  reader,
  random,
  1,
);
const mixture = [
  ...sources
    .map(({ examples, teacher }) => ({ examples, shares: teacher }))
    .filter(({ shares }) => shares[0] > 0),
  ...rewrittenSources(parsed, REWRITE_SHARES.teacher, { objectives, vocabulary, model, random }),
];

const batch = new Batch(vocabulary, random);
const lessons: (Passage & { targets: Record<string, (readonly number[])[]> })[] = [];
for (
  const batches = fillBatches(batch, mixture, { tokens: TOKENS, batchTokens: 1000 }, random);
  !batches.next().done;
) {
  for (const { first, end } of batch.passages.filter(({ first, end }) => end > first)) {
    const rows = Array.from({ length: end - first }, (_, i) => first + i);
    const targets = Object.entries(objectives).map(([name, objective]) => [
      name,
      rows.map((row) => objective.membersOf(batch.targetAt(row, objective))),
    ]);
    lessons.push({
      words: rows.map((row) => vocabulary.words[batch.ids[row]].text),
      gaps: rows.map((row) => batch.gaps[row]),
      targets: Object.fromEntries(targets),
    });
  }
}
const heads = Object.entries(objectives).map(([name, { offset, classes, weight }]) => ({
  name,
  offset,
  classes,
  weight,
}));
writeFileSync(join(work, 'heads.json'), JSON.stringify(heads));
writePassages(join(work, 'lessons.jsonl.gz'), lessons);

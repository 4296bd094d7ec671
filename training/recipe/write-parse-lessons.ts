// Writes the trees that the teacher of the parse learns from, and the sentences that it is to parse:
// `write-parse-lessons.js DATA WORK_FOLDER`.
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { alignedTrees } from '../../dist/learn/parse/aligned-trees.js';
import { Random } from '../../dist/learn/train/random.js';
import { Analyzer } from '../../dist/nlp/analyzer.js';
import type { Analysis } from '../../dist/nlp/analysis.js';
import { readModel } from '../../dist/nlp/model/model-file.js';
import { Gap } from '../../dist/nlp/tokens/tokenizer.js';
import { readTreebank, trainingRecords } from './corpora.js';
import { UNPARSED } from './mixture.js';
import { type Passage, writePassages } from './passage-files.js';

const [SHORTEST, LONGEST] = [3, 60];
const LOWER_CASE_SHARE = 0.08;

const [data, work] = process.argv.slice(2);
const folder = join(work, 'parse');
const analyzer = new Analyzer(readModel(join(work, 'tagger.model')), new Set(['sentences']));
const random = new Random(1);

function passageOf(analysis: Analysis, first: number, length: number): Passage {
  const tokens = Array.from({ length }, (_, i) => first + i);
  return {
    words: tokens.map((token) => analysis.word(token).text),
    gaps: tokens.map((token) =>
      token > first && analysis.start[token] === analysis.end[token - 1] ? Gap.None : Gap.Space,
    ),
  };
}

const lessonsOf = (treebank: string): (Passage & { relations: readonly string[] })[] =>
  readTreebank(data, treebank).flatMap((gold) => {
    const analysis = analyzer.read(gold.text);
    return alignedTrees(gold, analysis).map(({ first, heads, relations }) => {
      const { words, gaps } = passageOf(analysis, first, heads.length);
      const lowered = random.chance(LOWER_CASE_SHARE) ? words.map((word) => word.toLowerCase()) : words;
      return { words: lowered, gaps, heads, relations };
    });
  });

// The web treebank is nearest to users' text, so the lessons end with it.
const web = lessonsOf('ewt');
random.shuffle(web);
const stages = [[...lessonsOf('gum'), ...web.slice(0, web.length / 3)], web.slice(web.length / 3)];
for (const stage of stages) random.shuffle(stage);
const lessons = stages.flat();
mkdirSync(folder, { recursive: true });
writePassages(join(folder, 'lessons.jsonl.gz'), lessons);
writeFileSync(
  join(folder, 'relations.json'),
  JSON.stringify([...new Set(lessons.flatMap(({ relations }) => relations))].sort()),
);

const unparsed = new Map<string, Passage>();
for (const [corpus, thousands] of Object.entries(UNPARSED)) {
  const texts = [...trainingRecords(data, corpus)].flatMap(({ text, title }) =>
    title ? [text, title] : text,
  );
  random.shuffle(texts);
  let taken = 0;
  for (const text of texts.filter((text) => !text.includes('[NAME]'))) {
    if (taken >= 1000 * thousands) break;
    const analysis = analyzer.read(text.slice(0, 5000).toWellFormed());
    for (let first = 0, next = 1; next <= analysis.count; next++) {
      if (next < analysis.count && !analysis.startsSentence[next]) continue;
      const passage = passageOf(analysis, first, next - first);
      const key = passage.words.join(' ');
      if (next - first >= SHORTEST && next - first <= LONGEST && !unparsed.has(key)) {
        unparsed.set(key, passage);
        taken += next - first;
      }
      first = next;
    }
  }
}
const shuffled = [...unparsed.values()];
random.shuffle(shuffled);
writePassages(join(folder, 'unlabelled.jsonl.gz'), shuffled);

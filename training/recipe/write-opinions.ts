// Writes what sentiment is trained on, as the pipeline reads it: `write-opinions.js DATA WORK_FOLDER`.
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Random } from '../../dist/learn/train/random.js';
import { VECTOR_WIDTH } from '../../dist/nlp/model/lexicon.js';
import { readModel } from '../../dist/nlp/model/model-file.js';
import { FEATURE_ROWS, wordFeatures } from '../../dist/nlp/model/word-features.js';
import { passageEnd } from '../../dist/nlp/passages.js';
import { Reader } from '../../dist/nlp/reader.js';
import { ALONE, hashOfWord, phraseOf, PHRASES, TEXT_START } from '../../dist/nlp/sentiment/phrases.js';
import { LONGEST_OPINION } from '../../dist/nlp/sentiment/scorer.js';
import { writtenOpinions } from './customer-opinions.js';
import { makeOpinions } from './made-opinions.js';
import { type Opinion, readOpinions } from './opinions.js';
import { readTaught, writePassages } from './passage-files.js';

/** A passage of more tokens takes longer and teaches less, so it is read half as often. */
const LONG_PASSAGE = 40;

const [data, work] = process.argv.slice(2);
const folder = join(work, 'sentiment');
const { language, lexicon } = readModel(join(work, 'lexicon.model'));
const reader = new Reader(language, lexicon, { maxWords: Infinity });
const { tokens } = reader;
const { words } = tokens.vocabulary;
const hashes: number[] = [];

/** A long text is several passages, which share its weight. */
function passagesOf({ text, weight, ...rest }: Opinion): object[] {
  reader.read(text.toWellFormed());
  while (hashes.length < words.length) hashes.push(hashOfWord(words[hashes.length]));
  const passages = [];
  for (let first = 0, end; first < tokens.count; first = end) {
    end = passageEnd(tokens, first, LONGEST_OPINION);
    const ids = [...tokens.ids.subarray(first, end)];
    const phrases = ids.flatMap((id, i) => [
      phraseOf(ALONE, hashes[id]),
      phraseOf(i > 0 ? hashes[ids[i - 1]] : TEXT_START, hashes[id]),
    ]);
    const share = ids.length / tokens.count / (ids.length > LONG_PASSAGE ? 2 : 1);
    passages.push({ ...rest, ids, phrases, weight: weight * share });
  }
  return passages;
}

const labelled = readOpinions(data);
const { words: listed, plain, templates, joined } = makeOpinions(data, labelled, lexicon, new Random(1));
const taught = [...readTaught<Opinion>(folder)].map((opinion) => ({ ...opinion, weight: 1 }));
const opinions = [labelled, listed, plain, templates, joined, writtenOpinions('train'), taught].flat();
mkdirSync(folder, { recursive: true });
writePassages(join(folder, 'train.jsonl.gz'), opinions.flatMap(passagesOf));

const features = words.map((word) => wordFeatures(word, lexicon));
const vectors = new Float32Array(words.length * VECTOR_WIDTH);
features.forEach(({ rank }, id) => lexicon.readVector(rank, vectors, id * VECTOR_WIDTH));
writeFileSync(join(folder, 'vectors.f32'), vectors);
writeFileSync(
  join(folder, 'words.json'),
  JSON.stringify({
    featureRows: FEATURE_ROWS,
    phrases: PHRASES,
    rows: features.map(({ rows }) => rows),
  }),
);

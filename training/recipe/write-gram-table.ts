// Packs eld's scores of letter runs into the table that tells languages apart: `write-gram-table.js PACKAGES`.
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { encodeGramTable, GRAM_TABLE } from '../../dist/nlp/identify/gram-table.js';
import { gramKey } from '../../dist/nlp/identify/grams.js';
import { writeWholeFile } from '../../dist/write-file.js';

interface Grams {
  readonly languages: Record<string, string>;
  /** By run, its score for each language's number. A space stands for the edge of a word. */
  readonly ngrams: Record<string, Record<string, number>>;
}

const fromEld = (path: string): Promise<unknown> =>
  import(pathToFileURL(resolve(process.argv[2], 'node_modules/eld/src', path)).href);
const { ngramsData } = (await fromEld('ngrams/large.js')) as { ngramsData: Grams };
// It writes each byte as the character at that place in this list.
const { dictionary } = (await fromEld('dictionary.js')) as { dictionary: string[] };

const byKey = new Map<number, Record<string, number>>();
for (const [gram, scores] of Object.entries(ngramsData.ngrams)) {
  const bytes = Uint8Array.from(gram.trim(), (character) => dictionary.indexOf(character));
  const key = gramKey(bytes, 0, bytes.length, gram.startsWith(' '), gram.endsWith(' '));
  if (!byKey.has(key)) byKey.set(key, scores);
}
const keys = Uint32Array.from(byKey.keys()).sort();
const pairs: number[] = [];
const starts = Uint32Array.from([
  0,
  ...Array.from(keys, (key) => pairs.push(...Object.entries(byKey.get(key)!).flat().map(Number))),
]);
if (pairs.some((number) => number > 255)) throw new Error('A score does not fit in a byte.');
writeWholeFile(
  GRAM_TABLE,
  encodeGramTable({
    codes: Object.values(ngramsData.languages),
    keys,
    starts,
    scores: Uint8Array.from(pairs),
  }),
);

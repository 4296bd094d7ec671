// Writes the model's lexicon, as a model without a network: `write-lexicon.js DATA WORK_FOLDER PACKAGES`.
import { join } from 'node:path';
import { english } from '../../dist/nlp/lang/en/index.js';
import { encodeModel } from '../../dist/nlp/model/model-file.js';
import { writeWholeFile } from '../../dist/write-file.js';
import { buildIrregularLemmas, buildLexicon, countUsage } from './build-lexicon.js';
import { trainingRecords } from './corpora.js';
import { ENTITY_CORPORA, UNLABELLED } from './mixture.js';
import { readWordLists } from './word-lists.js';

/** As many as fit beside the network in 15 MB. */
const MOST_VECTORS = 145_000;

const [data, work, packages] = process.argv.slice(2);

/** Text that is trained on again and again counts for more, so that its words get rows of their own. */
function* textsToCount(): Generator<{ text: string; weight: number }> {
  for (const name of new Set([...Object.keys(ENTITY_CORPORA), ...Object.keys(UNLABELLED)])) {
    const weight = name.includes('ewt') ? 16 : name in ENTITY_CORPORA ? 2 : 1;
    for (const { text } of trainingRecords(data, name)) yield { text, weight };
  }
}

const { facts, vectors } = readWordLists(packages);
const lexicon = buildLexicon(countUsage(textsToCount(), english.tokens), facts, vectors, MOST_VECTORS);
const irregularLemmas = buildIrregularLemmas(lexicon);
const model = { language: english, addedColumns: [], lexicon, irregularLemmas, networks: [], parts: {} };
writeWholeFile(join(work, 'lexicon.model'), encodeModel(model));

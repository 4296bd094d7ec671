import { copyFileSync } from 'node:fs';
import { SHAPES } from './corpus.js';
import { pathOf, timed } from './measure.js';

/** spaCy would take an hour on the whole tables, so it gets their first rows. */
const SUBSET_WORDS = 100_000;
const TUNING_WORDS = 30_000;
const BATCH_SIZES = { long: '1,2,4,12', short: '32,128,512,2000' };

const ENV = { PYTHONPATH: pathOf('../training'), OMP_NUM_THREADS: '1', OPENBLAS_NUM_THREADS: '1' };

/**
 * Returns a function that measures spaCy with one and two processes on a table of `shape`, at its
 * fastest batch size. Start-up is timed on a single row and counted once: the rest is scaled to `words`.
 */
export function spacyOn(python, source, shape) {
  const db = source.replace(/\.duckdb$/, '-spacy.duckdb');
  copyFileSync(source, db);
  const run = (words, ...flags) =>
    timed([python, pathOf('spacy_job.py'), db, String(Math.ceil(words / SHAPES[shape])), ...flags], ENV);
  const { batchSize } = run(TUNING_WORDS, '--tune', BATCH_SIZES[shape]).result;

  return (words) => {
    const startUp = run(1).seconds;
    return Object.fromEntries(
      [1, 2].map((processes) => {
        const subset = run(SUBSET_WORDS, '--processes', String(processes), '--batch-size', String(batchSize));
        const seconds = startUp + ((subset.seconds - startUp) * words) / subset.result.words;
        return [`${shape}Spacy${processes}`, { seconds, result: { words, batchSize } }];
      }),
    );
  };
}

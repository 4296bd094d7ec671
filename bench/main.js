// Measures whole processes from table to table, taking turns so that a busy moment hits all alike.
import { mkdtempSync, rmSync } from 'node:fs';
import { availableParallelism, tmpdir } from 'node:os';
import { join } from 'node:path';
import { Command, Option } from 'commander';
import { SHAPES, texts } from './corpus.js';
import { createSource } from './database.js';
import { median } from './measure.js';
import { round } from './rounds.js';

const options = new Command('npm run bench --')
  .option(
    '--data <folder>',
    "a folder of .jsonl or .jsonl.gz files with the key text; by default the demo's speeches",
  )
  .option('--words <n>', 'the size of the table', Number, 5_000_000)
  .addOption(new Option('--shape <name>', 'the length of a row').choices(Object.keys(SHAPES)).default('long'))
  .option('--runs <n>', 'how many runs to take the median of', Number, 3)
  .option('--workers <n>', "enrich's worker threads")
  .parse()
  .opts();

const NAMES = {
  first: 'enrich, first run',
  wink: 'plain wink-nlp, one thread',
  unchanged: 'enrich, nothing changed',
  edited: 'enrich, 1% changed',
};

function print(medians) {
  const { first, wink, unchanged, edited } = medians;
  const { rows, words } = first.result;
  const fixed = (value, digits = 2) => Number(value.toFixed(digits));
  console.log(`${words} words in ${rows} rows, ${availableParallelism()} cores, median of ${options.runs}`);
  const lines = Object.entries(NAMES).map(([key, name]) => {
    const { seconds, cpuSeconds, peakMb } = medians[key];
    return [
      name,
      {
        seconds: fixed(seconds),
        'CPU seconds': fixed(cpuSeconds),
        'words/s': fixed(words / seconds, 0),
        'peak MB': fixed(peakMb, 0),
      },
    ];
  });
  console.table(Object.fromEntries(lines));

  const against = (measured, most) => ({
    measured: fixed(measured, 3),
    'at most': most,
    met: measured <= most,
  });
  console.table({
    'first run / plain wink-nlp': against(first.seconds / wink.seconds, 1),
    'nothing changed / first run': against(unchanged.seconds / first.seconds, 0.1),
    '1% changed / first run': against(edited.seconds / first.seconds, 0.15),
    'peak MB of the first run': against(Math.round(first.peakMb), words > 5_500_000 ? 1536 : 1024),
  });
}

const folder = mkdtempSync(join(tmpdir(), 'enrich-bench-'));
try {
  const source = join(folder, 'source.duckdb');
  await createSource(source, texts(options.data, options.words, SHAPES[options.shape]));
  const rounds = [];
  while (rounds.length < options.runs) {
    console.error(`Round ${rounds.length + 1} of ${options.runs}`);
    rounds.push(await round(source, options.workers ? ['--workers', options.workers] : []));
  }
  print(Object.fromEntries(Object.keys(NAMES).map((key) => [key, median(rounds.map((runs) => runs[key]))])));
} finally {
  rmSync(folder, { recursive: true, force: true });
}

// Measures whole processes from table to table, taking turns so that a busy moment hits all alike.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { availableParallelism, cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { Command, Option } from 'commander';
import { chart } from './chart.js';
import { hugeText, notes, SHAPES, texts } from './corpus.js';
import { createSource } from './database.js';
import { median } from './measure.js';
import { PARTS } from './parts.js';
import { spacyOn } from './spacy.js';
import { ratiosTable, runsTable } from './tables.js';

const options = new Command('npm run bench --')
  .option(
    '--data <folder>',
    "a folder of .jsonl or .jsonl.gz files with the key text; by default the demo's speeches",
  )
  .option(
    '--words <n>',
    'the size of the long table; the short one has 3 times as many, the large one 10',
    Number,
    5_000_000,
  )
  .addOption(
    new Option('--parts <name...>', 'what to measure')
      .choices(Object.keys(PARTS))
      .default(Object.keys(PARTS)),
  )
  .option(
    '--python <path>',
    'a Python with spaCy, en_core_web_sm, duckdb and pyarrow; without it, spaCy is left out',
  )
  .option(
    '--wheel-python <path>',
    'a Python with enrich_nlp, pandas and duckdb; without it, they are left out',
  )
  .option(
    '--warehouses <file>',
    'SQL that attaches PostgreSQL as pg and a DuckLake as lake; without it, they are left out',
  )
  .option(
    '--labelled <file>',
    'about 10,000 short rows with `text` and `label`; without it, the classifier is left out',
  )
  .option(
    '--foreign <code=folder...>',
    'texts in other languages, as for --data; without it, they are left out',
  )
  .option(
    '--against <checkout>',
    'a built checkout of enrich for the part `versions`; by default the release',
  )
  .option('--runs <n>', 'how many runs to take the median of', Number, 3)
  .option('--chart <file>', 'write a bar chart as SVG')
  .parse()
  .opts();

/** The words of each table, and of each of its rows. */
const SIZES = {
  long: [options.words, SHAPES.long],
  short: [3 * options.words, SHAPES.short],
  large: [10 * options.words, SHAPES.long],
  tiny: [50 * SHAPES.short, SHAPES.short],
};

const folder = mkdtempSync(join(tmpdir(), 'enrich-bench-'));
const made = new Map();
const spacy = {};

async function table(name, data = options.data) {
  const key = `${name} ${data}`;
  if (!made.has(key)) {
    made.set(key, join(folder, `${name}-${made.size}.duckdb`));
    const special = { huge: () => [hugeText(data)], notes };
    await createSource(made.get(key), special[name]?.() ?? texts(data, ...SIZES[name]));
  }
  return made.get(key);
}

async function measurePart(part) {
  const runs = await PARTS[part](table, options);
  if (!options.python || !(part in SHAPES)) return runs;
  spacy[part] ??= spacyOn(options.python, await table(part), part);
  return { ...runs, ...spacy[part](runs[part].result.words) };
}

try {
  const all = {};
  for (let round = 1; round <= options.runs; round++) {
    for (const part of options.parts) {
      const runs = Object.entries(await measurePart(part));
      for (const [key, run] of runs) (all[key] ??= []).push(run);
      const times = runs.map(([key, { seconds }]) => `${key} ${seconds.toFixed(2)} s`);
      console.error(`Round ${round} of ${options.runs}: ${times.join(', ') || `${part} was left out`}`);
    }
  }
  const medians = Object.fromEntries(Object.entries(all).map(([key, runs]) => [key, median(runs)]));
  console.log(
    `\n${availableParallelism()} cores of ${cpus()[0].model}, Node ${process.version}, median of ${options.runs}`,
  );
  console.log(`\n${runsTable(medians)}\n\n${ratiosTable(medians)}`);
  if (!options.python) console.log('\nGive --python to measure spaCy too.');
  if (options.chart) writeFileSync(options.chart, chart(medians));
} finally {
  rmSync(folder, { recursive: true, force: true });
}

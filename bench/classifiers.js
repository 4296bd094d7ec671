// Trains and scores a classifier on each labelled set, through the command, and the same with scikit-learn.
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { Command } from 'commander';
import { Random } from '../dist/learn/train/random.js';
import { measure, pathOf, timed } from './measure.js';
import { markdown } from './tables.js';

const FEW = 10;
const DRAWS = 3;

/** `few` keeps so many rows of each label. `without` is a label that is left out of the test rows. */
const SETS = {
  banking77: { files: 'classify/banking77' },
  [`banking77, ${FEW} rows a label`]: { files: 'classify/banking77', few: FEW },
  'clinc150, in scope': { files: 'classify/clinc150', without: 'oos' },
  'clinc150, with out of scope': { files: 'classify/clinc150' },
  cfpb: { files: 'classify/cfpb' },
  ...Object.fromEntries(
    ['clothing', 'finance-tweets', 'senti4sd', 'semeval-tweets'].map((name) => [
      name,
      { files: `sentiment/${name}`, split: 'dev' },
    ]),
  ),
};

const options = new Command('npm run bench:classifiers --')
  .requiredOption('--data <folder>', "the model card's corpora, with the folders classify and sentiment")
  .requiredOption('--python <path>', 'a Python with scikit-learn')
  .parse()
  .opts();

const folder = mkdtempSync(join(tmpdir(), 'enrich-bench-'));
const model = join(folder, 'bench.model');

function readRows(name) {
  const lines = gunzipSync(readFileSync(join(options.data, `${name}.jsonl.gz`)))
    .toString()
    .trimEnd()
    .split('\n');
  return lines.map((line) => JSON.parse(line));
}

function writeRows(name, rows) {
  writeFileSync(
    join(folder, name),
    rows.map(({ text, label }) => `${JSON.stringify({ text, label })}\n`).join(''),
  );
  return join(folder, name);
}

function drawn(rows, few, seed) {
  const counts = new Map();
  new Random(seed).shuffle(rows);
  return rows.filter(({ label }) => counts.set(label, (counts.get(label) ?? 0) + 1).get(label) <= few);
}

const enrich = (command, file, ...flags) =>
  measure(pathOf('../dist/cli/main.js'), [command, '--file', file, '--label', 'label', '--json', ...flags]);

function compare({ files, split = 'test', few, without }, seed) {
  const rows = readRows(`${files}-train`);
  const train = writeRows('train.jsonl', few ? drawn(rows, few, seed) : rows);
  const test = writeRows(
    'test.jsonl',
    readRows(`${files}-${split}`).filter(({ label }) => label !== without),
  );
  const training = enrich('train', train, '--out', model, '--quiet');
  const { result, seconds } = enrich('eval', test, '--model', model);
  const theirs = timed([options.python, pathOf('sklearn_classifier.py'), train, test]);
  return [
    training.result.texts,
    result.accuracy,
    theirs.result.accuracy,
    result.confidentShare,
    result.confidentAccuracy ?? NaN,
    training.seconds + seconds,
    theirs.seconds,
  ];
}

try {
  const rows = Object.entries(SETS).map(([name, set]) => {
    const draws = Array.from({ length: set.few ? DRAWS : 1 }, (_, draw) => compare(set, draw + 1));
    const [texts, ...means] = draws[0].map(
      (_, at) => draws.reduce((sum, draw) => sum + draw[at], 0) / draws.length,
    );
    console.error(`Measured ${name}`);
    return [name, texts.toLocaleString('en'), ...means.map((mean) => mean.toFixed(1))];
  });
  const header = ['Set', 'Rows', 'enrich', 'scikit-learn', 'Scored 0.9 or more', 'Of those right'];
  console.log(markdown([...header, 'Seconds: enrich', 'scikit-learn'], rows));
} finally {
  rmSync(folder, { recursive: true, force: true });
}

import { DEFAULT_LANGUAGE, LANGUAGES } from '../dist/nlp/lang/index.js';
import { DICTIONARY_SIZES } from './corpus.js';

const DESTINATIONS = { postgres: 'PostgreSQL', ducklake: 'DuckLake', parquet: 'Parquet' };

const PATCHED = { notes: 'A million rows of two or three words', short: 'Short rows' };

const ADDED = {
  withSentiment: '`sentiment`',
  withMasked: '`masked`',
  withPhrases: '`descriptions` and `actions`',
  withParse: 'all three columns of the parse',
};

const MATCHED = Object.fromEntries(
  ['exact', 'lemma', 'fuzzy'].flatMap((mode) =>
    DICTIONARY_SIZES.map((size) => [
      `${mode}${size}`,
      `With ${size.toLocaleString('en')} terms, \`${mode}\``,
    ]),
  ),
);

const FOREIGN = Object.fromEntries(
  [...LANGUAGES]
    .filter(([code]) => code !== DEFAULT_LANGUAGE)
    .map(([code, { name }]) => [`in_${code}`, `Long rows in ${name}`]),
);

const NAMES = {
  long: 'Long rows: enrich',
  longWink: 'Long rows: plain wink-nlp, one thread',
  longSpacy1: 'Long rows: spaCy, 1 process',
  longSpacy2: 'Long rows: spaCy, 2 processes',
  short: 'Short rows: enrich',
  shortWink: 'Short rows: plain wink-nlp, one thread',
  shortSpacy1: 'Short rows: spaCy, 1 process',
  shortSpacy2: 'Short rows: spaCy, 2 processes',
  longOurs: 'Long rows: this checkout',
  longTheirs: 'Long rows: the peer',
  shortOurs: 'Short rows: this checkout',
  shortTheirs: 'Short rows: the peer',
  longJob: 'Long rows: the table job',
  longFrame: 'Long rows: a pandas frame',
  longSql: 'Long rows: `nlp()` in Python',
  shortJob: 'Short rows: the table job',
  shortFrame: 'Short rows: a pandas frame',
  shortSql: 'Short rows: `nlp()` in Python',
  withNone: 'The default columns',
  ...Object.fromEntries(Object.entries(ADDED).map(([key, name]) => [key, `With ${name}`])),
  training: 'Training a classifier',
  longPlain: 'Long rows, without a classifier',
  longPredicted: 'Long rows, with a classifier',
  shortPlain: 'Short rows, without a classifier',
  shortPredicted: 'Short rows, with a classifier',
  noTerms: 'Without a dictionary',
  ...MATCHED,
  longEnglish: 'Long rows in English',
  longIdentified: 'Long rows in English, with `language`',
  shortEnglish: 'Short rows in English',
  shortIdentified: 'Short rows in English, with `language`',
  ...FOREIGN,
  oneCore: 'Long rows, one worker on one core',
  twoCores: 'Long rows, two workers on two cores',
  first: 'Long rows, first run',
  unchanged: 'Again, nothing changed',
  edited: 'Again, 1% of the texts changed',
  termsAdded: 'Again, with the column `terms`',
  termAdded: 'Again, with one more term',
  termsDropped: 'Again, without `terms`',
  ...Object.fromEntries(
    Object.entries(DESTINATIONS).flatMap(([kind, name]) => [
      [`${kind}First`, `Into ${name}, first run`],
      [`${kind}Edited`, `Into ${name}, 1% of the texts changed`],
    ]),
  ),
  ...Object.fromEntries(
    Object.entries(PATCHED).flatMap(([shape, name]) => [
      [`${shape}First`, `${name}, first run`],
      [`${shape}Edited`, `${name}, 1% of the texts changed`],
    ]),
  ),
  shortHistory: 'A night after a tenth of the short rows',
  longHistory: 'A night after all the short rows',
  large: 'Ten times as many long rows',
  stored: 'The default columns, stored',
  storedCompressed: 'With `--compress`',
  storedAll: 'With `--columns all`',
  huge: 'One text of 10 million characters',
  tiny: '50 short rows',
  startUp: 'Node, DuckDB and one model load',
};

const count = (value) => (Number.isFinite(value) && value > 0 ? Math.round(value).toLocaleString('en') : '');
const short = (value) => (value >= 100 ? count(value) : value.toPrecision(3));

export function markdown(header, rows) {
  return [header, header.map(() => '---'), ...rows].map((row) => `| ${row.join(' | ')} |`).join('\n');
}

export function runsTable(runs) {
  const rows = Object.entries(NAMES)
    .filter(([key]) => key in runs)
    .map(([key, name]) => {
      const { seconds, range, cpuSeconds, peakMb, result } = runs[key];
      const label = result.batchSize ? `${name}, batches of ${result.batchSize}` : name;
      const cpu = cpuSeconds ? short(cpuSeconds) : '';
      return [
        label,
        count(result.words),
        short(seconds),
        range.map(short).join('–'),
        cpu,
        count(result.words / seconds),
        count(peakMb),
      ];
    });
  return markdown(['Run', 'Words', 'Seconds', 'Range', 'CPU seconds', 'Words/s', 'Peak MB'], rows);
}

/** A figure whose runs were not made is left out. */
export function ratiosTable(runs) {
  const time = (key) => runs[key]?.seconds;
  const cost = (key) => time(key) / runs[key]?.result.words;
  const bestSpacy = (shape) => Math.min(time(`${shape}Spacy1`), time(`${shape}Spacy2`));
  const figures = [
    ...['long', 'short'].flatMap((shape) => [
      [`Speed against spaCy's best setting, ${shape} rows`, bestSpacy(shape) / time(shape)],
      [`Time against plain wink-nlp, ${shape} rows`, time(shape) / time(`${shape}Wink`)],
      [`Speed against the peer, ${shape} rows`, time(`${shape}Theirs`) / time(`${shape}Ours`)],
      [`A pandas frame against the table job, ${shape} rows`, time(`${shape}Frame`) / time(`${shape}Job`)],
      [`\`nlp()\` in Python against the table job, ${shape} rows`, time(`${shape}Sql`) / time(`${shape}Job`)],
      [`With a classifier against without, ${shape} rows`, time(`${shape}Predicted`) / time(`${shape}Plain`)],
      [
        `With \`language\` against without, ${shape} rows`,
        time(`${shape}Identified`) / time(`${shape}English`),
      ],
    ]),
    ...Object.keys(FOREIGN).map((key) => [
      `${NAMES[key]}: words a second against English`,
      cost('longEnglish') / cost(key),
    ]),
    ...Object.keys(ADDED).map((key) => [
      `${NAMES[key]}, against the default columns`,
      time(key) / time('withNone'),
    ]),
    ['Training a classifier, against the job on long rows', time('training') / time('longPlain')],
    ...Object.keys(MATCHED).map((key) => [`${NAMES[key]}, against none`, time(key) / time('noTerms')]),
    ...['storedCompressed', 'storedAll'].map((key) => [
      `${NAMES[key]}, time against without`,
      time(key) / time('stored'),
    ]),
    ...['stored', 'storedCompressed', 'storedAll'].map((key) => [
      `${NAMES[key]}, size against the text`,
      runs[key]?.growth,
    ]),
    ['Speed of two workers against one', time('oneCore') / time('twoCores')],
    ['Cost of a word in short rows against long', cost('short') / cost('long')],
    ['Time for ten times the words', time('large') / time('long')],
    ...['unchanged', 'edited', 'termsAdded', 'termAdded', 'termsDropped'].map((key) => [
      `${NAMES[key]}, against the first run`,
      time(key) / time('first'),
    ]),
    ...Object.keys(DESTINATIONS).map((kind) => [
      `${NAMES[`${kind}Edited`]}, against the first run`,
      time(`${kind}Edited`) / time(`${kind}First`),
    ]),
    ...Object.keys(PATCHED).flatMap((shape) => [
      [
        `${NAMES[`${shape}Edited`]}, CPU time against the first run`,
        runs[`${shape}Edited`]?.cpuSeconds / runs[`${shape}First`]?.cpuSeconds,
      ],
      [`${NAMES[`${shape}Edited`]}, size of the file against before`, runs[`${shape}Edited`]?.growth],
    ]),
    ['A night after ten times the history', time('longHistory') / time('shortHistory')],
    ['Milliseconds for `analyze` on a short row', 1000 * time('analyzed')],
    ['Milliseconds to load the model', runs.startUp?.result.loadMs],
  ];
  const rows = figures
    .filter(([, value]) => Number.isFinite(value))
    .map(([name, value]) => [name, short(value)]);
  return markdown(['Figure', 'Measured'], rows);
}

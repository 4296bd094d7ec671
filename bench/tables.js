const NAMES = {
  long: 'Long rows: enrich',
  longWink: 'Long rows: plain wink-nlp, one thread',
  longSpacy1: 'Long rows: spaCy, 1 process',
  longSpacy2: 'Long rows: spaCy, 2 processes',
  short: 'Short rows: enrich',
  shortWink: 'Short rows: plain wink-nlp, one thread',
  shortSpacy1: 'Short rows: spaCy, 1 process',
  shortSpacy2: 'Short rows: spaCy, 2 processes',
  oneCore: 'Long rows, one worker on one core',
  twoCores: 'Long rows, two workers on two cores',
  unchanged: 'Long rows again, nothing changed',
  edited: 'Long rows again, 1% changed',
  large: 'Ten times as many long rows',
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

/** A target whose runs were not made is left out. */
export function targetsTable(runs) {
  const time = (key) => runs[key]?.seconds;
  const cost = (key) => time(key) / runs[key]?.result.words;
  const bestSpacy = (shape) => Math.min(time(`${shape}Spacy1`), time(`${shape}Spacy2`));
  const targets = [
    ...['long', 'short'].flatMap((shape) => [
      [`Speed against spaCy's best setting, ${shape} rows`, bestSpacy(shape) / time(shape), 'at least', 25],
      [`Time against plain wink-nlp, ${shape} rows`, time(shape) / time(`${shape}Wink`), 'at most', 1],
    ]),
    ['Speed of two workers against one', time('oneCore') / time('twoCores'), 'at least', 1.7],
    ['Cost of a word in short rows against long', cost('short') / cost('long'), 'at most', 2],
    ['Time for ten times the words', time('large') / time('long'), 'at most', 11],
    ['Peak MB, long rows', runs.long?.peakMb, 'at most', 1000],
    ['Peak MB, ten times the words', runs.large?.peakMb, 'at most', 1500],
    ['Rerun against first run, nothing changed', time('unchanged') / time('long'), 'at most', 0.1],
    ['Rerun against first run, 1% changed', time('edited') / time('long'), 'at most', 0.15],
    ['Seconds for 50 rows', time('tiny'), 'at most', 1],
    ['Milliseconds to load the model', runs.startUp?.result.loadMs, 'at most', 150],
  ];
  const rows = targets
    .filter(([, value]) => Number.isFinite(value))
    .map(([name, value, bound, limit]) => {
      const met = bound === 'at most' ? value <= limit : value >= limit;
      return [name, short(value), `${bound} ${limit}`, met ? 'yes' : '**no**'];
    });
  return markdown(['Figure', 'Measured', 'Target', 'Met'], rows);
}

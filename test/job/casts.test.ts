import fc from 'fast-check';
import { expect, test } from 'vitest';
import { workspace } from '../support/job.js';

/** Runs a job on a CSV file with a column for each entry, and gives each column's values as DuckDB spells them. */
async function castAll(columns: [type: string, values: string[]][], options = {}) {
  const space = await workspace();
  const rows = Array.from({ length: Math.max(...columns.map(([, values]) => values.length)) }, (_, row) =>
    [row, 'The dog', ...columns.map(([, values]) => `"${values[row] ?? ''}"`)].join(),
  );
  const names = columns.map((_, at) => `c${at}`);
  const { warnings } = await space.run({
    table: undefined,
    file: space.file('a.csv', [['id', 'text', ...names].join(), ...rows].join('\n')),
    columns: 'nouns',
    cast: columns.map(([type], at) => `${names[at]}=${type}`).join(),
    ...options,
  });
  const stored = await space.sql(`SET TimeZone = 'UTC'; SELECT COLUMNS('^c\\d')::VARCHAR FROM out`);
  return {
    warnings,
    values: names.map((name, at) => stored.slice(0, columns[at][1].length).map((row) => row[name])),
  };
}

const DAY = '2024-03-14';
const SPELLINGS: [string, Record<string, string | null>][] = [
  ['DATE', { '3/14/2024': DAY, '1/2/2024': '2024-01-02', ' ': null, '3/14/2024 0:00': DAY }],
  ['date', { '14.03.2024': DAY, '1. 2. 2024': '2024-02-01', '2024-03-14': DAY, '0001-01-01': '0001-01-01' }],
  [
    'DATE',
    {
      '14 Mar 2024': DAY,
      'Thursday, March 14th, 2024': DAY,
      '2024/3/14': DAY,
      '20240314': DAY,
      '1-SEPT-2024': '2024-09-01',
    },
  ],
  ['DATE', { '1/1/2024': '2024-01-01', '2024-03-14T00:00:00+05:30': DAY }],
  ['DATE:dmy', { '1/2/2024': '2024-02-01' }],
  ['DATE:%b %d, %y %H:%M', { 'Mar 14, 24 10:30': DAY }],
  [
    'TIMESTAMP',
    {
      '3/14/2024 12:05\u202fAM': `${DAY} 00:05:00`,
      'Mar 14, 2024 at 3 pm': `${DAY} 15:00:00`,
      '3-14-2024': `${DAY} 00:00:00`,
    },
  ],
  [
    'TIMESTAMP',
    {
      '2024-03-14T10:00:00.1234560Z': `${DAY} 10:00:00.123456`,
      'Thu, 14 Mar 2024 10:00:00 -0030': `${DAY} 10:30:00`,
    },
  ],
  [
    'TIMESTAMPTZ',
    { '2024-03-14 10:00:00.5+05:30': `${DAY} 04:30:00.5+00`, '2024-03-14 10:00 UTC': `${DAY} 10:00:00+00` },
  ],
  ['TIMESTAMP:%a %b %d %H:%M:%S %z %Y', { 'Thu Mar 14 10:00:00 +0100 2024': `${DAY} 09:00:00` }],
  ['TIME', { '3:05 PM': '15:05:00', '09:30:15': '09:30:15' }],
  ['DECIMAL(10, 2)', { '1.234,5': '1234.50', '1.234': '1234.00', '−0,25 €': '-0.25', '1 000': '1000.00' }],
  [
    'DECIMAL(10,2)',
    { '1,234.5': '1234.50', '-$1,234': '-1234.00', '0.00125e5': '125.00', '12,34,567': '1234567.00' },
  ],
  ['BIGINT', { '9007199254740993': '9007199254740993', '5.0': '5', '+007': '7', "1'000": '1000', '-0': '0' }],
  ['INTEGER:point', { '1,234': '1234' }],
  ['DOUBLE', { '0.10000000000000001': '0.1', '1e-300': '1e-300', '.5': '0.5', '0': '0.0' }],
  ['BOOLEAN', { yes: 'true', FALSE: 'false' }],
];

test('dates and numbers are read as people write them, whatever the settings and macros', async () => {
  const init = (await workspace()).file(
    'init.sql',
    `SET TimeZone = 'Asia/Tokyo'; SET default_collation = 'nocase';
     CREATE TEMP MACRO try_strptime(a, b) AS NULL; CREATE TEMP MACRO length(a) AS 0`,
  );
  const { values, warnings } = await castAll(
    SPELLINGS.map(([type, cases]) => [type, Object.keys(cases)]),
    { init },
  );
  expect(values).toEqual(SPELLINGS.map(([, cases]) => Object.values(cases)));
  expect(warnings).toEqual([]);
});

test('any column of dates or amounts in one style comes back as it was', async () => {
  const days = fc.sample(
    fc.date({ min: new Date('1900-01-01'), max: new Date('2100-01-01'), noInvalidDate: true }),
    { seed: 1, numRuns: 200 },
  );
  const cents = fc.sample(fc.integer(), { seed: 1, numRuns: 200 }).map((number) => number / 100);
  const locales = ['en-US', 'en-GB', 'de-DE', 'fr-FR', 'de-CH', 'en-IN', 'sv-SE'];
  const { values } = await castAll([
    ...locales.map((locale) => [
      'TIMESTAMP',
      days.map((day) => day.toLocaleString(locale, { timeZone: 'UTC' })),
    ]),
    ...locales.map((locale) => ['DECIMAL(12,2)', cents.map((amount) => amount.toLocaleString(locale))]),
    ['DECIMAL(12,2)', cents.map((amount) => amount.toExponential())],
  ]);
  const moments = days.map((day) => day.toISOString().slice(0, 19).replace('T', ' '));
  const amounts = cents.map((amount) => amount.toFixed(2));
  expect(values).toEqual([...locales.map(() => moments), ...locales.map(() => amounts), amounts]);
});

test.each([
  [
    'DATE',
    ['1/1/2024', '1/2/2024'],
    /line 3: "1\/2\/2024" in "c0" could have the day first.*\n.*c0=DATE:MDY.*c0=DATE:%d\/%m\/%Y/,
  ],
  [
    'DATE',
    ['3/14/2024', '3/15/2024', '14/3/2024'],
    /line 4: "14\/3\/2024" .* day first, but "3\/14\/2024" \(.*line 2\)/,
  ],
  ['DATE', ['2024-03-14', 'n/a'], /line 3: "n\/a" in "c0" cannot be read as DATE/],
  ['DATE', ['3/14/2024 10:30'], /does not fit DATE[^]*'c0=DATE:%m\/%d\/%Y %H:%M'/],
  ['DATE:%m/%d/%Y', ['3/14/24'], /cannot be read/],
  ['DATE:MDY', ['14-03-24'], /cannot be read/],
  ['TIMESTAMPTZ', ['2024-02-31T10:00+00'], /cannot be read/],
  ['TIMESTAMP', ['2024-02-01T10:00+99:99'], /cannot be read/],
  ['INTEGER', ['5', '1,234'], /line 3: "1,234" .* decimal point or a decimal comma[^]*c0=INTEGER:comma/],
  ['INTEGER', ['4.5'], /"4.5" in "c0" does not fit INTEGER/],
  ['INTEGER', ['3000000000'], /does not fit INTEGER/],
  ['DECIMAL(10,2)', ['0.125'], /does not fit/],
  ['DOUBLE', ['9007199254740993'], /does not fit/],
  ['DOUBLE', ['1e999'], /does not fit/],
  ['DOUBLE', ['$5', '€5'], /"€5" in "c0" cannot be read/],
  ['DOUBLE', ['-'], /cannot be read/],
  ['DATE:%Q', [''], /cannot use the format "%Q"/],
  ['INTEGR', [''], /cannot make the type INTEGR/],
  ['INTEGER,stars', [''], /takes COLUMN=TYPE/],
  ['INTEGER,text=DATE', [''], /which is the text/],
])('%s of %j stops the run', async (type, values, message) => {
  await expect(castAll([[type, values]])).rejects.toThrow(message);
});

test('a century and a time zone that are assumed get a warning', async () => {
  expect(
    await castAll([
      ['DATE', ['3/14/2024', '3/14/68']],
      ['TIMESTAMPTZ', ['2024-03-14 10:00']],
    ]),
  ).toEqual({
    values: [[DAY, '2068-03-14'], [`${DAY} 10:00:00+00`]],
    warnings: [expect.stringMatching(/line 3: "3\/14\/68".*two digits/), expect.stringContaining('in UTC')],
  });
});

test('--where sees the new type, --limit does not hide what settles the order, and a table names the id', async () => {
  const space = await workspace(`CREATE TABLE t AS FROM (VALUES (1, 'A dog', '1/2/2024', 1.234::DOUBLE),
    (2, 'A cat', '12/25/2023', 2.5), (3, 'A bird', '3/14/2024', NULL)) AS v(id, text, day, score)`);
  const options = { columns: 'nouns', cast: ['day=DATE', 'score=DECIMAL(5,3)'], replace: true };
  const kept = () => space.sql('SELECT id, day, score FROM out');
  await space.run({ ...options, where: "day >= '2024-02-01'" });
  expect(await kept()).toEqual([{ id: 3, day: DAY, score: null }]);
  await space.run({ ...options, limit: 1 });
  expect(await kept()).toEqual([{ id: 1, day: '2024-01-02', score: '1.234' }]);
  await expect(space.run({ cast: 'score=INTEGER', where: 'id > 1' })).rejects.toThrow(
    'id 2: "2.5" in "score" does not fit',
  );
});

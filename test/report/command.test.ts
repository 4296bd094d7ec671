import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { enrich, scratchFolder } from '../support/command.js';
import { folderWith, createTable, ROWS, topicsOf, writeReport } from './fixtures.js';

test('the database is left as it was', async () => {
  const folder = await folderWith();
  const before = readFileSync(join(folder, 'data.duckdb'));
  writeReport(folder, ['--table', 't']);
  expect(readFileSync(join(folder, 'data.duckdb')).equals(before)).toBe(true);
  expect(readdirSync(folder).sort()).toEqual(['data.duckdb', 'report.html']);
});

test('a term is found in context in the form that the text has', async () => {
  const topics = topicsOf(writeReport(await folderWith(), ['--table', 't', '--by', 'team']));
  const uses = (term, detail = '') =>
    topics
      .find((topic) => topic.term === term && topic.detail.includes(detail))
      .excerpts.map(([before, match]) => `${before}[${match}]`.trim());
  expect(uses('say')).toEqual(['😀 The children were happy in Paris, [said]']);
  expect(uses('dog')).toEqual(['We like the children and their [dogs]', 'The [dog]']);
  expect(uses('dog', 'blue')).toEqual(['The [dog]']);
  expect(uses('The children')).toEqual(['😀 [The children]', 'We like [the children]']);
  expect(uses('Paris', 'PERSON')).toEqual(['😀 The children were happy in Paris, said [Paris]']);
});

test("a quotation mark in the table's name does no harm", async () => {
  const folder = await folderWith('CREATE VIEW "a ""b" AS FROM t');
  expect(writeReport(folder, ['--table', 'a "b', '--by', 'team,year'])).toContain('3 times in 2 texts');
});

test('--init reaches a table in an attached database, for the report and for its queries', async () => {
  const cwd = scratchFolder();
  writeFileSync(
    join(cwd, 'init.sql'),
    `ATTACH '${join(await folderWith(), 'data.duckdb')}' AS far (READ_ONLY);`,
  );
  expect(writeReport(cwd, ['--init', 'init.sql', '--table', 'far.t'])).toContain('3 times in 2 texts');
  const sql = `SELECT term FROM top_terms('far.main.t', nouns, n := 1)`;
  expect(enrich(['sql', '--init', 'init.sql', sql], { cwd }).stdout).toBe('term\ndog\n');
});

test('the page stays small for huge values', async () => {
  const folder = scratchFolder();
  const huge = 'x'.repeat(300_000);
  const row = {
    text: `a ${huge} b`,
    team: huge,
    year: 2001,
    nouns: [huge],
    noun_chunks: [huge],
    entities: { [huge]: 'URL' },
  };
  await createTable(folder, [row, ...ROWS]);
  expect(writeReport(folder, ['--table', 't', '--by', 'team,year']).length).toBeLessThan(100_000);
});

describe('--by', () => {
  test.each([
    ['year', 'by year', '2003'],
    ['year::VARCHAR', 'by year', '2003'],
    ['year::DOUBLE', 'by year', '2003'],
    ['1700 + id * 60', 'by 5-year period', '1880–1884'],
    [`DATE '2024-01-01' + id`, 'by day', '2024-01-04'],
    [`(DATE '2024-01-01' + id * 200)::VARCHAR`, 'by month', 'Aug 2025'],
    [`DATE '2020-01-01' + id * 1000`, 'by quarter', 'Q1 2028'],
    [`TIMESTAMP '2024-01-01' + to_hours(id)`, 'by hour', '2024-01-01 03:00'],
    [`TIMESTAMPTZ '2024-01-01 12:00' + to_days(id * 30)`, 'by week', 'Week of 2024-03-25'],
    [`CASE id WHEN 1 THEN DATE 'infinity' ELSE DATE '2024-01-01' + id END`, 'by day', '2024-01-04'],
  ])('%s is a trend %s', async (expression, unit, lastPeriod) => {
    const folder = await folderWith(`CREATE VIEW v AS SELECT *, ${expression} AS "when, about" FROM t`);
    const page = writeReport(folder, ['--table', 'v', '--by', 'when, about']);
    expect(page).toContain(`nouns, ${unit}.`);
    expect(page).toContain(`<span>${lastPeriod}</span></p>`);
  });

  test('a term is said to rise and fall only if its score is high', async () => {
    const folder = await folderWith(`CREATE TABLE wave AS
      SELECT 'a text' AS text, 2000 + i % 4 AS year, ['tide', if(i % 4 = 1, 'flood', 'sand')] AS nouns FROM range(400) r(i)`);
    expect(writeReport(folder, ['--table', 'wave', '--by', 'year'])).toMatch(
      /rose and fell.*?flood.*?peak 5,000, 2001/,
    );
    expect(writeReport(folder, ['--table', 't', '--by', 'year'])).not.toContain('rose and fell');
  });

  test.each(['id', 'id > 1', '1000 + id', `'Q' || id`])('%s makes groups', async (expression) => {
    const folder = await folderWith(`CREATE VIEW v AS SELECT *, ${expression} AS "order" FROM t`);
    expect(writeReport(folder, ['--table', 'v', '--by', 'ORDER'])).toContain('What sets each group apart');
  });
});

test.each([
  ['no rows', 'FROM t LIMIT 0', '<dt>texts</dt><dd>0</dd>'],
  ['only NULL texts', 'FROM t WHERE text IS NULL', '<dt>of them empty</dt><dd>1</dd>'],
  ['one list column and no id', 'SELECT text, team, verbs FROM t', '<h3>Verbs</h3>'],
  ['lemmas alone', 'SELECT text, team, nouns AS lemmas FROM t', 'From the column lemmas'],
  [
    'a text column of another name',
    'SELECT team, text AS "the body", nouns FROM t',
    '<dt>words</dt><dd>26</dd>',
  ],
  [
    'dictionary terms',
    `SELECT text, team, nouns, [{text: e.text, label: 'CITY', id: 'x', start_char: e.start_char, end_char: e.end_char} FOR e IN entities] AS terms FROM t`,
    'CITY · 3 mentions',
  ],
])('a table with %s gets a report', async (_, select, expected) => {
  const folder = await folderWith(`CREATE SCHEMA s; CREATE TABLE s."it's a.b" AS ${select}`);
  expect(writeReport(folder, ['--table', `s."it's a.b"`, '--by', 'team'])).toContain(expected);
});

test.each([
  [['--table', 'typo'], 'Found: raw, t.'],
  [['--table', 'raw'], 'Enrich it first'],
  [['--table', 't', '--by', 'party'], 'Choose from: id, text, team, year.'],
  [['--table', 't', '--by', 'nouns'], '--keep'],
  [['--table', 't', '--text', 'id'], 'Choose from: text, team.'],
  [['--table', 't', '--out', 'data.duckdb'], 'must end in .html'],
  [['--table', 't', '--out', 'nowhere/report.html'], 'There is no folder nowhere'],
  [[], '--table'],
])('%j is refused, and the last report stays', async (args, message) => {
  const cwd = await folderWith('CREATE TABLE raw AS SELECT id, text FROM t');
  writeFileSync(join(cwd, 'report.html'), 'earlier');
  expect(enrich(['report', ...args], { cwd })).toMatchObject({
    status: 2,
    stderr: expect.stringContaining(message),
  });
  expect(readFileSync(join(cwd, 'report.html'), 'utf8')).toBe('earlier');
});

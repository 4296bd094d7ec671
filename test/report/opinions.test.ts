import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { enrich } from '../support/command.js';
import { query } from '../support/database.js';
import { runReviewsExample } from '../support/reviews.js';
import { topicsOf, writeReport } from './fixtures.js';

const cwd = mkdtempSync(join(tmpdir(), 'enrich-test-'));
afterAll(() => rmSync(cwd, { recursive: true, force: true }));
let printed, page;
beforeAll(() => {
  printed = runReviewsExample(cwd);
  page = readFileSync(join(cwd, 'reviews.html'), 'utf8');
}, 120_000);

const chart = (html, title) =>
  html.split('<figure').find((figure) => figure.includes(`<h3>${title}</h3>`)) ?? '';
const termsOf = (html, title) =>
  [...chart(html, title).matchAll(/<bdi(?: class="term")?>([^<]*)<\/bdi> <s/g)].map((match) => match[1]);
const marked = (term) =>
  topicsOf(page)
    .find((topic) => topic.term === term)
    .excerpts.map(([, match]) => match);

async function reportOn(select, ...flags) {
  await query(join(cwd, 'reviews.duckdb'), `CREATE OR REPLACE VIEW v AS ${select}`);
  return writeReport(cwd, ['--table', 'v', ...flags]);
}

test('the example gives the answers that its README tells', () => {
  const [, quarters, apart, battery, actions] = printed.map((output) =>
    output
      .trim()
      .split('\n')
      .slice(1)
      .map((line) => line.split(',')),
  );
  expect(quarters[1][2] / quarters[1][1]).toBeGreaterThan((2 * quarters[0][2]) / quarters[0][1]);
  expect(apart.map(([term]) => term)).toEqual(expect.arrayContaining(['battery', 'app', 'lid', 'zip']));
  expect(battery.map((row) => row.slice(1, 3).join())).toEqual(
    expect.arrayContaining(['terrible,false', 'poor,false', 'awful,false', 'good,true']),
  );
  expect(actions.map((row) => row.slice(0, 2).join())).toEqual(
    expect.arrayContaining(['battery,drain', 'lid,leak', 'zip,break', ',log in']),
  );
});

test('the page starts with what is criticised, what is praised and what goes wrong, each with its passages', () => {
  expect([...page.matchAll(/<h3>(.*?)<\/h3>/g)].slice(0, 4).map((match) => match[1])).toEqual([
    'Sentiment',
    'Most criticised',
    'Most praised',
    'What goes wrong',
  ]);
  expect(termsOf(page, 'Most criticised').slice(0, 2)).toEqual(['battery life', 'app']);
  expect(termsOf(page, 'Most praised').slice(0, 2).sort()).toEqual(['fabric', 'sound']);
  expect(marked('battery life')).toEqual(
    expect.arrayContaining(['battery life is terrible', 'Poor battery life']),
  );
  expect(chart(page, 'What goes wrong')).toContain('<bdi>leak</bdi> <small><bdi>lid</bdi>');
  expect(marked('leak')).toEqual(['leaks', 'leaks']);
});

test('sentiment is shown by group and over time, and personal data is counted', () => {
  expect(termsOf(page, 'Sentiment by group')).toEqual(['headphones', 'kettle', 'backpack']);
  expect(chart(page, 'Sentiment over time')).toMatch(/Negative texts.*Jan 2025: 0%.*Positive texts/s);
  expect(termsOf(page, 'What masking replaces')).toEqual(
    expect.arrayContaining(['Phone numbers', 'E-mail addresses']),
  );
  expect(chart(page, 'What masking replaces')).not.toContain('data-topic');
});

test('complaints alone get no chart of praise, and no comparison', async () => {
  const html = await reportOn('FROM reviews_nlp WHERE sentiment < -1 / 3');
  expect(html).not.toMatch(/Most praised|What sets negative texts apart/);
  expect(termsOf(html, 'What is done')).toContain('return kettle');
});

test.each([
  ['text, product, sentiment', 'Sentiment by group'],
  ['text, product, nouns, descriptions', 'Most praised'],
  ['text, product, nouns, actions', 'What happens'],
])('the columns %s are enough for %j', async (columns, title) => {
  expect(termsOf(await reportOn(`SELECT ${columns} FROM reviews_nlp`, '--by', 'product'), title)).not.toEqual(
    [],
  );
});

test('an empty table gets a page', async () => {
  expect(await reportOn('FROM reviews_nlp LIMIT 0', '--by', 'product,posted')).toContain(
    '<dt>texts</dt><dd>0</dd>',
  );
});

test("a user's own columns are not taken for ours", async () => {
  expect(await reportOn('SELECT text AS descriptions, product AS actions, nouns FROM reviews_nlp')).toContain(
    'ear pads',
  );
  await query(
    join(cwd, 'reviews.duckdb'),
    'CREATE VIEW stars AS SELECT text, nouns, len(nouns)::DOUBLE AS sentiment FROM reviews_nlp',
  );
  expect(enrich(['report', '--table', 'stars'], { cwd }).stderr).toContain(
    '"sentiment" has values beyond -1 and 1',
  );
  expect(readFileSync(join(cwd, 'report.html'), 'utf8')).not.toContain('What people say');
});

test('charts leave out auxiliaries and cues, and count spellings as one', async () => {
  const html = await reportOn(
    `FROM (VALUES
      (1, 'The Government will act. (Laughter)', ['will', 'act'], ['Government', 'Laughter'], ['The Government', 'Laughter']),
      (2, 'A government is a government. (Applause)', ['be'], ['government', 'government', 'applause'], ['Applause'])
    ) AS rows(year, text, verbs, nouns, noun_chunks)`,
    '--by',
    'year',
  );
  expect(['Nouns', 'Verbs', 'Noun chunks'].map((title) => termsOf(html, title))).toEqual([
    ['government'],
    ['act'],
    ['The Government'],
  ]);
  expect(chart(html, 'Nouns')).toContain('3 times in 2 texts');
  expect(topicsOf(html).filter(({ term }) => /laughter|applause/i.test(term))).toEqual([]);
});

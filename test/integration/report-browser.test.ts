import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';
import { afterAll, expect, onTestFinished, test } from 'vitest';
import { createTable, ROWS, writeReport } from '../report/fixtures.js';
import { enrich, scratchFolder } from '../support/command.js';
import { runReviewsExample } from '../support/reviews.js';

const browser = await chromium.launch({
  executablePath: process.env.CHROMIUM ?? execFileSync('which', ['chromium'], { encoding: 'utf8' }).trim(),
  args: [
    '--disable-gpu',
    '--disable-quic',
    '--no-first-run',
    '--disable-background-networking',
    '--disable-component-update',
    '--disable-sync',
  ],
});
afterAll(() => browser.close());

/** Opens a report offline. `incidents` collects console messages, errors, alerts and any other request. */
async function openReport(rows, { args = [], ...view } = {}) {
  const folder = scratchFolder();
  await createTable(folder, rows);
  writeReport(folder, ['--table', 't', '--by', 'team,year', ...args]);
  return openPage(folder, view);
}

async function openPage(folder, view) {
  const url = pathToFileURL(join(folder, 'report.html')).href;
  const context = await browser.newContext({
    offline: true,
    permissions: ['clipboard-read', 'clipboard-write'],
    ...view,
  });
  onTestFinished(() => context.close());
  const page = await context.newPage();
  const incidents: string[] = [];
  page.on('console', (message) => incidents.push(message.text()));
  page.on('pageerror', (error) => incidents.push(error.message));
  page.on('dialog', (dialog) => incidents.push(dialog.message()) && dialog.dismiss());
  page.on('request', (request) => request.url() !== url && incidents.push(request.url()));
  await page.goto(url);
  return { page, incidents, folder };
}

const card = (page, title) =>
  page.locator('figure', { has: page.getByRole('heading', { name: title, exact: true }) });

test('it shows the size, the counts and the entities, without an error or a request', async () => {
  const { page, incidents } = await openReport(ROWS);
  expect(await page.locator('.totals dd').allTextContents()).toEqual(['4', '1', '26', '9', '3']);
  expect(await card(page, 'Nouns').locator('.bar').allTextContents()).toEqual([
    'dog 3',
    'child 2',
    'Oslo 2',
    'Paris 2',
  ]);
  expect(await card(page, 'Noun chunks').locator('.term').allTextContents()).not.toContain('We');
  expect(await page.locator('#passages mark').allTextContents()).toEqual(['Paris', 'Oslo', 'Oslo']);
  expect(await page.locator('#passages blockquote p').last().textContent()).toBe(ROWS[2].text);
  expect(incidents).toEqual([]);
});

test('the SQL under each chart, once copied, gives what the chart shows', async () => {
  const { page, folder, incidents } = await openReport(ROWS);
  const figures = await page.locator('figure').all();
  expect(figures).toHaveLength(9);
  for (const figure of figures) {
    await figure.locator('.copy').click();
    await figure.getByText('Copied').waitFor();
    const sql = await page.evaluate(() => navigator.clipboard.readText());
    const rows = JSON.parse(enrich(['sql', '--format', 'json', sql], { cwd: folder }).stdout);
    const isTrend = 'per_10k' in rows[0];
    const expected = isTrend
      ? rows.map((row) => `${row.period}: ${Math.round(row.per_10k).toLocaleString('en')}`)
      : rows.map((row) => `${row.term ?? row.entity} ${row.score?.toFixed(1) ?? row.occurrences}`);
    expect((await figure.locator(isTrend ? 'svg title' : '.bar').allTextContents()).sort()).toEqual(
      expected.sort(),
    );
  }
  expect(incidents).toEqual([]);
});

test('choosing a term by keyboard shows it in context, with a query for more', async () => {
  const { page, folder, incidents } = await openReport(ROWS);
  await card(page, 'Nouns').getByRole('button', { name: 'dog' }).press('Enter');
  const dialog = page.getByRole('dialog');
  expect(await dialog.locator('mark').allTextContents()).toEqual(['dogs', 'dog']);
  expect(await dialog.locator('small').first().textContent()).toBe('id 2 · team red · year 2002');
  const more = enrich(['sql', '--format', 'json', await dialog.locator('code').textContent()], {
    cwd: folder,
  });
  expect(JSON.parse(more.stdout).map(({ keyword }) => keyword)).toEqual(['dogs', 'dog', 'dog']);
  await page.keyboard.press('Escape');
  expect(await dialog.isVisible()).toBe(false);
  expect(incidents).toEqual([]);
});

test.each([320, 1280])(
  'at %i pixels, every opinion opens passages and a query that gives rows',
  async (width) => {
    const folder = scratchFolder();
    runReviewsExample(folder, 1);
    writeReport(folder, ['--table', 'reviews_nlp', '--by', 'product,posted']);
    const { page, incidents } = await openPage(folder, { viewport: { width, height: 800 } });
    const rowsOf = (sql) => JSON.parse(enrich(['sql', '--format', 'json', sql], { cwd: folder }).stdout);
    expect(await page.locator('html').evaluate((html) => html.scrollWidth)).toBeLessThanOrEqual(width);
    for (const title of ['Most criticised', 'Most praised', 'What goes wrong', 'Sentiment by group']) {
      const figure = card(page, title);
      const counts = rowsOf(await figure.locator('code').textContent()).map(({ documents, times }) =>
        String(documents ?? times),
      );
      expect((await figure.locator('.value').allTextContents()).sort()).toEqual(counts.sort());
      await figure.locator('[data-topic]').first().click();
      expect(await page.locator('dialog li small').first().textContent()).toMatch(/^id \d+ · product/);
      expect(rowsOf(await page.locator('dialog code').textContent())).not.toEqual([]);
      await page.keyboard.press('Escape');
    }
    expect(incidents).toEqual([]);
  },
);

const MARKUP = [
  '</script><script>alert(1)</script>',
  '<img src="http://127.0.0.1:9/a" onerror="alert(2)">',
  `"' autofocus onfocus="alert(3)`,
  '<!--<script>',
  '&lt; $& ${1} \\',
];

test('hostile text stays text wherever it lands', async () => {
  const rows = MARKUP.map((value, i) => ({
    text: `Before ${value} after`,
    team: value,
    year: 2000 + i,
    nouns: [value],
    noun_chunks: [value],
    entities: { [value]: value },
  }));
  const { page, incidents } = await openReport(rows, { args: ['--title', `</title>${MARKUP[0]}`] });
  expect(await page.title()).toBe(`</title>${MARKUP[0]}`);
  expect(await page.locator('#passages mark').allTextContents()).toEqual(MARKUP);
  const shown = [];
  for (const bar of await card(page, 'Nouns').locator('.bar').all()) {
    await bar.click();
    shown.push(await page.locator('dialog li p').textContent());
    await page.getByRole('button', { name: 'Close' }).click();
  }
  expect(shown.sort()).toEqual(rows.map(({ text }) => text).sort());
  expect(await page.locator('img, [onfocus], [onerror]').count()).toBe(0);
  expect(await page.locator('script').count()).toBe(2);
  expect(incidents).toEqual([]);
});

test.each([
  [320, 'light'],
  [320, 'dark'],
  [1400, 'light'],
  [1400, 'dark'],
])('at %i pixels in %s colours, nothing sticks out', async (width, colorScheme) => {
  const long = 'w'.repeat(300);
  const rows = [...ROWS, { text: long, team: long, year: 2004, nouns: [long], entities: { [long]: 'URL' } }];
  const { page } = await openReport(rows, { viewport: { width, height: 800 }, colorScheme });
  const seen = await page.locator('body').evaluate((body) => ({
    width: body.parentElement.scrollWidth,
    red: Number(/\d+/.exec(body.ownerDocument.defaultView.getComputedStyle(body).backgroundColor)),
  }));
  expect(seen.width).toBeLessThanOrEqual(width);
  expect(seen.red < 128).toBe(colorScheme === 'dark');
});

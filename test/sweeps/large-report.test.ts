import { expect, test } from 'vitest';
import { folderWith, writeReport } from '../report/fixtures.js';

test('the page stays small for a million rows', async () => {
  const folder = await folderWith(`CREATE TABLE big AS
    SELECT i AS id, 'Item ' || noun || ' is number ' || i AS text, i % 1000 AS shop, [noun] AS nouns
    FROM (SELECT i, 'w' || i % 5000 AS noun FROM range(1000000) r(i))`);
  const page = writeReport(folder, ['--table', 'big', '--by', 'shop']);
  expect(page).toContain('<dd>1,000,000</dd>');
  expect(page).toContain('The 12 largest of 1,000 groups');
  expect(page.length).toBeLessThan(200_000);
});

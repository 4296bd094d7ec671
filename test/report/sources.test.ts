import { mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { enrich } from '../support/command.js';
import { workspace } from '../support/job.js';

test('a Parquet output is read with no database, and its dates as people write them', async () => {
  const space = await workspace(`CREATE TABLE t AS SELECT i AS id, 'The dog sees a bird.' AS text,
    (i + 10) || '.03.2024' AS settled, i || '/1/2023' AS open, if(i = 5, 'n/a', settled) AS spoiled FROM range(1, 9) AS r(i)`);
  mkdirSync(join(space.cwd, 'text=x'));
  const file = join('text=x', "it's [1].parquet");
  await space.run({ out: join(space.cwd, file), keep: '*', columns: 'nouns' });
  space.file('second.duckdb', '');

  const { status, stderr } = enrich(['report', '--file', file, '--by', 'settled,open,spoiled'], space);
  expect(status).toBe(0);
  expect(stderr.trim().split('\n')).toEqual([
    expect.stringMatching(/--by open.*2\/1\/2023 are read with the month first.*--cast open=DATE:DMY/),
    expect.stringMatching(/"spoiled" makes groups.*"n\/a"/),
  ]);
  const page = readFileSync(join(space.cwd, 'report.html'), 'utf8');
  for (const part of ['2024-03-18', 'Aug 2023', 'which is a guess', 'sees a bird'])
    expect(page).toContain(part);
  expect(page.match(/What sets each \w+ apart/g).map((title) => title.split(' ')[3])).toEqual([
    'period',
    'period',
    'group',
  ]);
});

test.each([
  [['--file', 'none.parquet'], 'There is no file none.parquet'],
  [['--file', 'a.parquet', '--table', 't'], 'either --table NAME or --file'],
])('%j is refused', (flags, message) => {
  expect(enrich(['report', ...flags])).toMatchObject({ status: 2, stderr: expect.stringContaining(message) });
});

import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { BIN, enrich } from '../support/command.js';
import { query } from '../support/database.js';
import { bytes, folderWith, utf16 } from './support.js';

const run = (cwd, ...args) =>
  enrich(['--out', 'result', '--json', '--workers', '1', '--file', ...args], { cwd });
const select = (cwd, columns) =>
  query(join(cwd, 'enrich.duckdb'), `SELECT ${columns} FROM result ORDER BY 1`);

test('a file saved another way has nothing to compute again, and a broken one changes nothing', async () => {
  const cwd = folderWith({ 'a.csv': 'id,text\n007,The café’s open.\n1.10,"Dogs bark,\ncats sleep."\n' });
  expect(JSON.parse(run(cwd, 'a.csv').stdout)).toMatchObject({ rows: 2, computed: 2 });
  const first = await select(cwd, '*');
  expect(first.map(({ id }) => id)).toEqual(['007', '1.10']);

  const saved = 'Export;\r\nid;text\r\n007;The caf\xe9\x92s open.\r\n1.10;"Dogs bark,\ncats sleep."\r\n';
  writeFileSync(join(cwd, 'a.csv'), bytes(saved));
  const again = run(cwd, 'a.csv');
  expect(JSON.parse(again.stdout)).toMatchObject({ rows: 2, computed: 0 });
  expect(again.stderr).toMatch(/Windows-1252.*taken as the header/s);

  writeFileSync(join(cwd, 'a.csv'), 'id,text\n1,good\n2,ok, I guess\n');
  expect(run(cwd, 'a.csv')).toMatchObject({ status: 1, stderr: expect.stringContaining('a.csv, line 3:') });
  expect(await select(cwd, '*')).toEqual(first);
});

test('--encoding, --delimiter and --skip reach the reader, and rows are numbered in file order', async () => {
  const cwd = folderWith({ 'a.csv': bytes('x~y\nn~text\n2~caf\x8e\n1~tea\n') });
  expect(run(cwd, 'a.csv', '--encoding', 'macintosh', '--delimiter', '~', '--skip', '1').status).toBe(0);
  expect(await select(cwd, 'row_number::INT AS n, text')).toEqual([
    { n: 1, text: 'café' },
    { n: 2, text: 'tea' },
  ]);
});

test('--quote and --escape reach the reader, whose error names them', async () => {
  const cwd = folderWith({ 'a.csv': `id,text\n1,'It\\'s "fine", really.'\n` });
  expect(run(cwd, 'a.csv')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('--quote or --escape'),
  });
  expect(run(cwd, 'a.csv', '--quote', "'", '--escape', '\\').status).toBe(0);
  expect(await select(cwd, 'text')).toEqual([{ text: `It's "fine", really.` }]);
});

test('a folder has the id filename', async () => {
  const cwd = folderWith({ 'docs/a.txt': 'One.', 'docs/sub/b.txt': utf16('\ufeffTwo.', 'be') });
  expect(run(cwd, 'docs').status).toBe(0);
  expect(await select(cwd, 'filename, text')).toEqual([
    { filename: 'a.txt', text: 'One.' },
    { filename: 'sub/b.txt', text: 'Two.' },
  ]);
});

test('a pipe is read', async () => {
  const cwd = folderWith({ 'a.csv': 'id,text\n1,Dogs bark.\n' });
  const script = 'cat a.csv | "$0" "$1" --db enrich.duckdb --file /dev/stdin --out result';
  expect(spawnSync('sh', ['-c', script, process.execPath, BIN], { cwd }).status).toBe(0);
  expect(await select(cwd, 'text')).toEqual([{ text: 'Dogs bark.' }]);
});

test('columns of numbers and dates are not taken for the text', async () => {
  const cwd = folderWith({ 'a.csv': 'id,stars,day,review\n1,4.5,2024-03-01,Fine.\n2,,2024-03-02,10\n' });
  expect(run(cwd, 'a.csv').status).toBe(0);
  expect(await select(cwd, 'review')).toEqual([{ review: '10' }, { review: 'Fine.' }]);
});

test("a guess about the dictionary's encoding is a warning of the run", () => {
  const cwd = folderWith({ 'a.csv': 'text\nTea.\n', 'terms.csv': bytes('term,label\ncaf\xe9,PLACE\n') });
  const { warnings } = JSON.parse(run(cwd, 'a.csv', '--terms', 'terms.csv').stdout);
  expect(warnings).toEqual([expect.stringMatching(/terms\.csv.*Windows-1252/)]);
});

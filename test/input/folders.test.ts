import { realpathSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { loadFiles } from '../../src/input/files.js';
import { bytes, connect, folderWith, load, loadFrom, TABLE, utf16 } from './support.js';

describe('text files', () => {
  test('a folder gives a row a file, each in its own encoding', async () => {
    const folder = folderWith({
      'docs/b.TXT': bytes('caf\xe9'),
      'docs/a.txt': '\ufeffid,text\r\n1,2\n',
      'docs/sub/c.txt.gz': gzipSync(utf16('\ufeff😀', 'le')),
      'docs/empty.txt': '',
      'docs/notes.pdf': 'other',
      'docs/._a.txt': 'hidden',
    });
    symlinkSync('..', join(folder, 'docs/sub/loop'));
    expect(await loadFrom(folder, ['docs'])).toMatchObject({
      names: ['filename', 'text'],
      defaultId: 'filename',
      rows: [
        ['a.txt', 'id,text\r\n1,2\n'],
        ['b.TXT', 'café'],
        ['empty.txt', ''],
        ['sub/c.txt.gz', '😀'],
      ],
      warnings: [
        'docs: only .txt files are read, not "notes.pdf".',
        expect.stringMatching(/^docs\/b\.TXT: not UTF-8/),
      ],
    });
  });

  test('a glob gives the ids that its folder would', async () => {
    const folder = folderWith({ 'docs/a.txt': 'a', 'docs/sub/a.txt': 'b' });
    expect((await loadFrom(folder, ['docs/**/*.txt'])).rows).toEqual([
      ['a.txt', 'a'],
      ['sub/a.txt', 'b'],
    ]);
  });

  test('equal names in two folders get different ids', async () => {
    const { rows } = await loadFrom(folderWith({ 'x/a.txt': 'a', 'y/a.txt': 'b' }), ['x', 'y']);
    expect(rows.map(([name]) => name.slice(-7))).toEqual(['x/a.txt', 'y/a.txt']);
  });

  test("Excel's Unicode Text is a table, and prose is not", async () => {
    expect(await load('a.txt', utf16('\ufeffid\ttext\r\n1\tgood\r\n', 'le'))).toMatchObject({
      rows: [['1', 'good']],
      defaultId: undefined,
    });
    expect((await load('a.txt', 'key\tbody\n1\tgood\n', { delimiter: 'tab' })).rows).toEqual([['1', 'good']]);
    const prose = 'Dear Ann, hello.\nWell, goodbye.\n';
    expect(await load('a.txt', prose)).toMatchObject({ rows: [['a.txt', prose]], warnings: [] });
  });

  test('a text that starts like a file signature is still a text', async () => {
    const texts = ['PAR1 is a gene', '%PDF-1.4 would not open', 'GIF89a is a format'];
    const folder = folderWith(Object.fromEntries(texts.map((text, at) => [`${at}.txt`, text])));
    expect((await loadFrom(folder, ['.'])).rows.map(([, text]) => text)).toEqual(texts);
  });

  test('a warning that holds for many files is told once', async () => {
    const folder = folderWith({ 'a.txt': bytes('\xe9'), 'b.txt': bytes('\xe9'), 'c.txt': bytes('\xe9') });
    expect((await loadFrom(folder, ['.'])).warnings).toEqual([
      expect.stringMatching(/^a\.txt \(and 2 more files\)/),
    ]);
  });
});

describe('patterns', () => {
  const names = [
    'g[1].csv',
    'g1.csv',
    'text=oops/a.csv',
    'data [x] (1)/b (2).csv',
    'deep/er/c.csv',
    '~$lock.csv',
  ];
  const files = Object.fromEntries(names.map((name) => [name, `text\n${name}`]));

  test.each([
    [['g[1].csv'], ['g[1].csv']],
    [['g[0-9].csv'], ['g1.csv']],
    [['*.csv'], ['g1.csv', 'g[1].csv']],
    [['text=oops/*.csv'], ['text=oops/a.csv']],
    [['data [x] (1)/* (2).csv'], ['data [x] (1)/b (2).csv']],
    [['**/{a,c}.csv'], ['deep/er/c.csv', 'text=oops/a.csv']],
    [['*/*/?.csv'], ['deep/er/c.csv']],
    [
      ['g[1].csv', '*.csv'],
      ['g[1].csv', 'g1.csv'],
    ],
  ])('%j reads %j', async (patterns, read) => {
    const folder = folderWith(files);
    const { rows, paths } = await loadFrom(folder, patterns);
    expect(rows.flat()).toEqual(read);
    expect(paths).toEqual(read.map((name) => realpathSync(join(folder, name))));
  });

  test.each([
    [['g1.csv', '*.tsv'], /No file matches ".*\*\.tsv"/],
    [['missing.csv'], /No file matches/],
    [['missing/*.txt'], /No file matches/],
    [['deep'], /holds no \.txt file.*deep\/\*\*\/\*\.csv/],
  ])('%j is an error', async (patterns, message) => {
    await expect(loadFrom(folderWith(files), patterns)).rejects.toThrow(message);
  });

  test('a broken link among the matches is an error', async () => {
    const folder = folderWith({ 'a.txt': 'a' });
    symlinkSync('gone', join(folder, 'b.txt'));
    await expect(loadFrom(folder, ['.'])).rejects.toThrow(/b\.txt: cannot be read: no such file/);
  });

  test('files are joined by column name, whatever their form', async () => {
    const folder = folderWith({
      '1.csv': 'id,text\n1,a\n',
      '2.csv': 'Stars;TEXT;Id\n5;b;2\n',
      '3.csv': '',
      '4.jsonl': '{"text":"c","id":3,"stars":1}',
    });
    expect(await loadFrom(folder, ['*'])).toMatchObject({
      names: ['id', 'text', 'Stars'],
      rows: [
        ['1', 'a', null],
        ['2', 'b', '5'],
        ['3', 'c', '1'],
      ],
      warnings: ['3.csv: the file holds no rows.', expect.stringMatching(/^1\.csv: .*no "Stars"/)],
    });
  });
});

describe('a load that does not finish leaves no table', () => {
  const tables = async (connection) => (await connection.runAndReadAll('SHOW ALL TABLES')).getRows();

  test('when a later file is broken', async () => {
    const connection = await connect();
    const folder = folderWith({ '1.csv': 'id,text\n1,a\n', '2.csv': 'id,text\n2,b,c\n' });
    await expect(loadFiles(connection, [`${folder}/*`], { table: TABLE })).rejects.toThrow('2.csv, line 2');
    expect(await tables(connection)).toEqual([]);
  });

  test('when it is aborted', async () => {
    const connection = await connect();
    const controller = new AbortController();
    const createAppender = connection.createAppender.bind(connection);
    connection.createAppender = (...args) => createAppender(...args).finally(() => controller.abort('stop'));
    const folder = folderWith({ 'a.csv': `text\n${'some words\n'.repeat(200_000)}` });
    const loading = loadFiles(connection, [`${folder}/a.csv`], { table: TABLE, signal: controller.signal });
    await expect(loading).rejects.toBe('stop');
    expect(await tables(connection)).toEqual([]);
  });
});

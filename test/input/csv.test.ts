import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { CsvParser } from '../../src/input/csv/parser.js';
import { load } from './support.js';

const ROWS = [
  ['1', 'good'],
  ['2', 'bad'],
];
const numbered = (count) => Array.from({ length: count }, (_, at) => `${at},row ${at}\n`).join('');

describe('a file gives the rows of a clean one', () => {
  test.each([
    ['no last line end', 'id,text\n1,good\n2,bad'],
    ['mixed line ends', 'id,text\r\n1,good\n2,bad\r'],
    ['semicolons', 'id;text\n1;good\n2;bad\n'],
    ['tabs', 'id\ttext\n1\tgood\n2\tbad\n'],
    ['pipes', 'id|text\n1|good\n2|bad\n'],
    ['a sep= line', 'sep=~\r\nid~text\r\n1~good\r\n2~bad\r\n'],
    ['quotes everywhere', '"id","text"\n"1","good"\n"2","bad"\n'],
    ['spaces in the header', ' id ,\u00a0text \n1,good\n2,bad\n'],
    ['a space after each comma', 'id, text\n1, good\n2, "bad"\n'],
    ['a space before unquoted cells only', 'id, text\n1, good\n2,"bad"\n'],
    ['a delimiter after each row', 'id,text\n1,good,\n2,bad,\n'],
    ['empty columns', ',id,text,,\n,1,good,,\n,2,bad\n'],
    ['empty rows at both ends', '\n,\nid,text\n1,good\n2,bad\n,\n\n'],
    ['gzip', gzipSync('id,text\n1,good\n2,bad\n')],
    ['gzip in two members', Buffer.concat([gzipSync('id,text\n1,good\n'), gzipSync('2,bad\n')])],
  ])('with %s', async (_, content) => {
    expect(await load('a.csv', content)).toMatchObject({
      names: ['id', 'text'],
      rows: ROWS,
      count: 2,
      warnings: [],
    });
  });

  test.each([
    ['a bare title', 'Reviews\nid,text\n', 2],
    ['a padded title', 'Reviews 2024,\n,\nid,text\n', 3],
    ['a title with commas', 'Reviews, all shops, 2024\nid,text\n', 2],
    ['a title as wide as the table', 'Exported by,Shop\nid,text\n', 2],
    ['a title of two lines in one cell', '"Reviews\n2024",\nID,Text\n', 3],
    ['a title with a stray quote', '"Best" reviews\nid,text\n', 2],
    ['a title of one word above a column of numbers', 'Survey\nkey,body\n', 2],
    ['a title above unknown names', 'Reviews of 2024\nkey,body\n', 2],
  ])('with %s, and says so', async (_, start, line) => {
    const { rows, warnings } = await load('a.csv', `${start}1,good\n2,bad\n`);
    expect(rows).toEqual(ROWS);
    expect(warnings).toEqual([expect.stringContaining(`a.csv, line ${line}: taken as the header`)]);
  });

  test('with empty rows inside, and says so', async () => {
    expect(await load('a.csv', 'id,text\n1,good\n\n,\n \n2,bad\n')).toMatchObject({
      rows: ROWS,
      warnings: ['a.csv, line 3: empty rows are left out.'],
    });
  });

  test("with a header that only the user's names reveal", async () => {
    const { rows } = await load('a.csv', 'Shop,North\nKey,Body\n1,good\n2,bad\n', { hints: ['body,key'] });
    expect(rows).toEqual(ROWS);
  });
});

describe('values stay as typed', () => {
  test.each([
    [
      'a hash',
      '#2,b\n3,c # d\n',
      [
        ['#2', 'b'],
        ['3', 'c # d'],
      ],
    ],
    [
      'apostrophes',
      "1,'hello'\n2,'bye'\n",
      [
        ['1', "'hello'"],
        ['2', "'bye'"],
      ],
    ],
    [
      'yes and no',
      '1,yes\n2,no\n',
      [
        ['1', 'yes'],
        ['2', 'no'],
      ],
    ],
    [
      'words for nothing',
      '1,NULL\n2,NA\n',
      [
        ['1', 'NULL'],
        ['2', 'NA'],
      ],
    ],
    [
      'an empty and a missing text',
      '1,""\n2,\n',
      [
        ['1', ''],
        ['2', null],
      ],
    ],
    [
      'spaces, NUL and a quote inside',
      '1, a\0 \n2,5" nail\n',
      [
        ['1', ' a\0 '],
        ['2', '5" nail'],
      ],
    ],
    ['quoted line ends', '1,"a\r\n\n""b"", c"\n', [['1', 'a\r\n\n"b", c']]],
  ])('%s', async (_, body, rows) => {
    expect(await load('a.csv', `id,text\n${body}`)).toMatchObject({ rows, warnings: [] });
  });

  test('ids and quotes that come after 30,000 plain rows', async () => {
    const ids = ['007', '1.1', '1.10', '5.70306E+17', '12345678901234567890123', '12345678901234567890124'];
    const { rows } = await load(
      'a.csv',
      `id,text\n${numbered(30_000)}${ids.map((id) => `${id},"a, b"\n`).join('')}`,
    );
    expect(rows.slice(30_000)).toEqual(ids.map((id) => [id, 'a, b']));
    expect(rows.slice(0, 30_000).findIndex(([id], at) => id !== String(at))).toBe(-1);
  });

  test.each(['id,text', 'Reviews of 2024\nkey,body'])('a cell of several MB below %j', async (header) => {
    const text = 'é "word",\n'.repeat(300_000);
    const { rows } = await load('a.csv', `${header}\n1,"${text.replaceAll('"', '""')}"\n2,bad\n`);
    expect(rows.map(([id, cell]) => [id, cell === text])).toEqual([
      ['1', true],
      ['2', false],
    ]);
  });

  test('rows that pile up behind a long one', async () => {
    const { rows } = await load('a.csv', `id,text\n-1,"${'a'.repeat(2_200_000)}"\n${numbered(150_000)}`);
    expect([rows.length, rows.findIndex(([id], at) => id !== String(at - 1))]).toEqual([150_001, -1]);
  });

  test('a cell that starts with a quotation', async () => {
    const { rows, warnings } = await load('a.csv', 'id,text\n1,"Great" they said\n');
    expect(rows).toEqual([['1', '"Great" they said']]);
    expect(warnings).toEqual([expect.stringMatching(/line 2: .* kept as written/)]);
  });

  test('lone quotes in a tab-separated file', async () => {
    const { rows } = await load('a.tsv', 'id\ttext\n1\t"Well\n2\tthe "end\n3\t"Again\n');
    expect(rows.map(([, text]) => text)).toEqual(['"Well', 'the "end', '"Again']);
  });
});

describe('a single column is never split', () => {
  test.each([
    ['text', ['fine', 'fast;cheap']],
    ['text', ['ok, I guess', 'no, thanks']],
    ['Text', ['the,text', 'a,b']],
    ['review', ['good, cheap', 'bad, slow']],
    ['Customer review', ['fine', 'good, cheap', 'so so', 'a;b']],
  ])('%s: %j', async (name, texts) => {
    const { names, rows } = await load('a.csv', [name, ...texts].join('\n'));
    expect([names, rows.flat()]).toEqual([[name], texts]);
  });

  test('with a title, quotes and an empty text', async () => {
    const { rows } = await load('a.csv', 'All reviews\ntext\n"a\nb"\n""\n');
    expect(rows.flat()).toEqual(['a\nb', '']);
  });
});

describe('headers', () => {
  test('a value "text" is not taken for the header', async () => {
    const { names, count } = await load('a.csv', 'kind,body\nimage,a\ntext,b\n');
    expect([names, count]).toEqual([['kind', 'body'], 2]);
  });

  test('nor is it below a header whose first name is blank', async () => {
    expect((await load('a.csv', ',kind,body\nx,text,a\ny,image,b\n')).count).toBe(2);
  });

  test('blank and repeated names lose no value', async () => {
    expect(await load('a.csv', ',text,Text,text_2\n0,a,b,c\n')).toMatchObject({
      names: ['text', 'Text_3', 'text_2', 'column1'],
      rows: [['a', 'b', 'c', '0']],
      warnings: [expect.stringContaining('repeats "Text"')],
    });
  });

  test('names that mean something to SQL or JavaScript are only names', async () => {
    const { names } = await load('a.csv', 'text,"a"");--",__proto__,"two\nlines"\n1,2,3,4\n');
    expect(names).toEqual(['text', 'a");--', '__proto__', 'two lines']);
  });

  test('a header alone is a table without rows', async () => {
    expect(await load('a.csv', 'id,text')).toMatchObject({ names: ['id', 'text'], rows: [] });
  });

  test.each([
    ['a missing header', '1,good\n2,bad\n', /line 1: .*"1" looks like data/],
    [
      'a list of short texts without a header',
      'great product\ntoo slow\n',
      /line 1: .*"great product" looks like data/,
    ],
    ['a total', 'id,text,stars\n1,a,4\nTotal,,4\n', /line 3: this row looks like a total/],
    ['a header that comes again', 'id,text\n1,a\nid,text\n', /line 3: the header comes again/],
    ['rows between two stray quotes', 'id,text\n1,"Hi\n2,b\n3,size 5"\n', /line 2: .*look like rows/],
    ['a table that may be one column', 'My shop\nkey,body\n1,a,b\n', /line 1: .*single column/],
  ])('%s gets a warning', async (_, content, warning) => {
    expect((await load('a.csv', content)).warnings).toEqual([expect.stringMatching(warning)]);
  });
});

describe('an ambiguous file stops, and the option it names settles it', () => {
  test('--delimiter', async () => {
    const content = 'body;price,eur\ngood;1,5\n';
    await expect(load('a.csv', content)).rejects.toThrow(/a\.csv, line 1: .*--delimiter semicolon/);
    expect((await load('a.csv', content, { delimiter: 'semicolon' })).rows).toEqual([['good', '1,5']]);
  });

  test('--skip', async () => {
    const content = 'tags\nred,blue\nold,new\n';
    await expect(load('a.csv', content)).rejects.toThrow(
      /line 1: .*--skip 1 for a title, --skip 0 for a header/,
    );
    expect(await load('a.csv', content, { skip: 1 })).toMatchObject({ names: ['red', 'blue'], warnings: [] });
    expect((await load('a.csv', content, { skip: 0 })).rows).toEqual([['red,blue'], ['old,new']]);
  });

  test('--skip counts rows, so it cannot stop inside a cell', async () => {
    const content = '"Two\nlines",x\n\nkey,body\n1,good\n2,bad\n';
    expect((await load('a.csv', content, { skip: 2 })).rows).toEqual(ROWS);
    await expect(load('a.csv', content, { skip: 9 })).rejects.toThrow('--skip 9 leaves no header');
  });

  test.each([{ delimiter: 'ab' }, { skip: -1 }, { encoding: 'klingon' }])(
    '%j is wrong usage',
    async (options) => {
      await expect(load('a.csv', 'text\na\n', options)).rejects.toMatchObject({ code: 'usage' });
    },
  );
});

describe('a broken file stops with its line', () => {
  test.each([
    ['an unquoted comma', 'id,text\n1,good\n2,bad\n3,ok, I guess\n', /a\.csv, line 4: the row has 3 cells/],
    ['the same among mixed line ends', 'id,text\r\n1,"a\r\nb"\n3,ok, I guess\r\n', /line 4: the row has 3/],
    ['an unquoted line break', 'id,text\n1,first\nsecond\n', /line 3: the row has 1 cell,/],
    ['a quote left open', 'id,text\n1,"good\n2,bad\n', /line 2: a quote opens here and is never closed/],
    ['a quote that runs into a later one', 'id,text\n1,"good\n2,"bad"\n', /line 2: a quote opens here/],
    ['a fault far down', `id,text\n${numbered(100_000)}x,y,z\n`, /line 100002: /],
    ['a fault below sep=', 'sep=;\nid;text\n1;a;b\n', /line 3: /],
    ['a row of endless cells', `id,text\n${','.repeat(1e6)}`, /line 2: the row has over 16384 cells/],
    ['a Markdown fence', '```csv\nid,text\n1,a\n```\n', /line 4: .*Markdown/],
    ['nothing', '', /a\.csv: the file is empty/],
    ['too many columns', Array.from({ length: 2001 }, (_, at) => `c${at}`).join(), /limit of 2000/],
    ['a long text in place of a header', 'word '.repeat(2000), /limit of 5000 characters/],
  ])('%s', async (_, content, message) => {
    await expect(load('a.csv', content)).rejects.toThrow(message);
  });

  test.each([4, 20_000])('gzip that lacks its last %i bytes', async (missing) => {
    const content = gzipSync(`id,text\n${numbered(40_000)}`).subarray(0, -missing);
    await expect(load('a.csv.gz', content)).rejects.toThrow(/a\.csv\.gz: the gzip data is cut short/);
  });

  test('a row without end is refused at the limit', async () => {
    const endless = Buffer.concat([gzipSync('id,text\n1,"'), ...Array(3000).fill(gzipSync('a'.repeat(1e6)))]);
    await expect(load('a.csv.gz', endless)).rejects.toThrow(/line 2: .*limit of 64,000,000 characters/);
  });
});

test('any table is parsed back, wherever its text is cut into pieces', () => {
  const cell = fc.option(fc.string({ unit: fc.constantFrom(...'a ,;"\r\né') }));
  const row = fc.tuple(fc.array(cell, { minLength: 2, maxLength: 4 }), fc.constantFrom('\n', '\r\n', '\r'));
  const write = (value) =>
    value === null ? '' : /^[^",\r\n]+$/.test(value) ? value : `"${value.replaceAll('"', '""')}"`;
  const property = fc.property(fc.array(row), fc.integer({ min: 1, max: 9 }), (rows, size) => {
    const text = rows.map(([cells, end]) => cells.map(write).join() + end).join('');
    const parser = new CsvParser(',', 0);
    const parsed = [];
    for (let at = 0; at <= text.length; at += size) {
      parser.parse(
        text.slice(at, at + size),
        at + size > text.length,
        ({ cells }) => void parsed.push(cells),
      );
    }
    expect(parsed).toEqual(rows.map(([cells]) => cells));
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});

import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { CsvParser } from '../../src/input/csv/parser.js';
import { folderWith, load, loadFrom, parquet } from './support.js';

const { raw } = String;
const BACKSLASH = { escape: '\\' };
const NO_QUOTES = { quote: 'none' };

describe('the options say how a file is quoted', () => {
  test.each([
    ['escaped quotes', raw`1,"She wrote \"fine\", then left."`, BACKSLASH, 'She wrote "fine", then left.'],
    ['an escaped escape before the closing quote', raw`1,"C:\\dir\\"`, BACKSLASH, 'C:\\dir\\'],
    ['doubled quotes beside escaped ones', raw`1,"a ""b\""`, { escape: 'backslash' }, 'a "b"'],
    ['escapes outside quotes', '1,a\\, \\"b\\"\\\r\nc', BACKSLASH, 'a, "b"\r\nc'],
    ['NULL', raw`1,\N`, BACKSLASH, null],
    ['an empty text', '1,""', BACKSLASH, ''],
    ['the text format of PostgreSQL', raw`1,"a\tb\nc\\n`, { ...NO_QUOTES, ...BACKSLASH }, '"a\tb\nc\\n'],
    ['apostrophes', `1,'it''s "a", b'`, { quote: "'" }, `it's "a", b`],
    ['a quote that means something in a pattern', '1,^a,^^ ]^b^', { quote: '^', escape: ']' }, 'a,^ ^b'],
    ['no quotes', '1,"a"', NO_QUOTES, '"a"'],
    ['the quote as its own escape', '1,"a ""b"""', { escape: '"' }, 'a "b"'],
    ['backslashes that are text', raw`1,a \"b\"`, { escape: 'none' }, raw`a \"b\"`],
    ['a path, by default', '1,"C:\\dir\\"', {}, 'C:\\dir\\'],
    ['JSON in a cell, by default', raw`1,"{""a"":""\""b\""""}"`, {}, raw`{"a":"\"b\""}`],
    ['prose of two lines, by default', '1,"Hello\nworld, bye"', {}, 'Hello\nworld, bye'],
  ])('%s', async (_, line, options, text) => {
    expect(await load('a.csv', `id,text\n${line}\n2,next\n`, options)).toMatchObject({
      rows: [
        ['1', text],
        ['2', 'next'],
      ],
      warnings: [],
    });
  });

  test('they count in finding the delimiter and the header', async () => {
    const content = `'Title;\nof two lines'\n'key';'a,b,c'\n'1';'x,y,\\'z'\n`;
    expect(await load('a.csv', content, { quote: "'", ...BACKSLASH })).toMatchObject({
      names: ['key', 'a,b,c'],
      rows: [['1', "x,y,'z"]],
    });
  });

  test('an escaped line break counts as a line', async () => {
    await expect(load('a.csv', 'id,text\n1,a\\\nb\n2,c,d\n', BACKSLASH)).rejects.toThrow(
      'line 4: the row has 3',
    );
  });

  test("Spark's backslashes outside quotes are kept, with a warning", async () => {
    const content = 'id,text\n1,C:\\temp\n2,oh :\\\n3,\n4\\,"a \\"b\\""\n';
    expect(await load('a.csv', content, BACKSLASH)).toMatchObject({
      rows: [
        ['1', 'C:\\temp'],
        ['2', 'oh :\\'],
        ['3', null],
        ['4\\', 'a "b"'],
      ],
      warnings: [
        expect.stringMatching(/line 2: .*both are kept/),
        expect.stringMatching(/line 3: .*ends in/),
      ],
    });
  });
});

describe('a file that needs an option never passes in silence', () => {
  test.each([
    ['a comma after the quotes', raw`1,"She wrote \"fine\", then left."`],
    ['no comma in the cell', raw`1,"She wrote \"fine\" and left."`],
    ['a quote at the end', raw`1,"size 5\""`],
    ['a quote on a later line', '1,"Dear all,\nit is \\"fine\\" now"'],
    ['an escaped comma', raw`1,a\, b`],
    ['an escaped line break', '1,a\\\nb'],
  ])('escapes with %s stop the load', async (_, line) => {
    await expect(load('a.csv', `id,text\n${line}\n`)).rejects.toThrow(/line [23]: .*--escape/s);
  });

  test.each([
    ['a.csv', 'id,text\n1,a \\"b\\"\n'],
    ['a.csv', 'text\n"he said \\"\nand left"\n'],
    ['a.csv', 'id,text\n1,\\N\n'],
    ['a.tsv', 'id\ttext\n1\t"a \\"b\\" c"\n'],
  ])('escapes in %s that can be read as text get a warning: %j', async (name, content) => {
    expect((await load(name, content)).warnings).toEqual([expect.stringMatching(/line 2: .*--escape '\\'/)]);
  });

  test.each([
    ['a.tsv', 'id\ttext\n1\t"Best\n2\tFine\n3\tonly 12"\n', 3],
    ['a.tsv', 'text\tstars\n"Best\t5\nonly 12"\t3\n', 2],
    ['a.tsv', 'text\n"Best\nonly 12"\n', 2],
    ['a.csv', 'id,text\na,"Best\nb,only 12"\n', 2],
  ])('stray quotes in %s get a warning, which --quote settles: %j', async (name, content, count) => {
    expect((await load(name, content)).warnings).toEqual([expect.stringMatching(/line 2: .*--quote none/)]);
    expect(await load(name, content, NO_QUOTES)).toMatchObject({ count, warnings: [] });
    expect(await load(name, content, { quote: '"' })).toMatchObject({ count: 1, warnings: [] });
  });

  test('apostrophes around the names get a warning', async () => {
    expect((await load('a.csv', "'key','body'\n'1','a'\n")).warnings).toEqual([
      expect.stringContaining(`--quote "'"`),
    ]);
  });
});

describe('options that cannot be meant are refused', () => {
  test.each([
    [{ quote: 'double' }, '--quote takes none, or one character'],
    [{ quote: '' }, '--quote takes'],
    [{ escape: '\n' }, '--escape takes'],
    [{ quote: ';', delimiter: 'semicolon' }, '--delimiter semicolon is also the quote character'],
    [{ escape: '\\', delimiter: '\\' }, 'is also the escape character'],
    [{ delimiter: '"' }, 'is also the quote character'],
    [{ quote: ',' }, "line 1: the header's delimiter comma is also the quote character"],
  ])('%j', async (options, message) => {
    await expect(load('a.csv', 'id,text\n1,a\n', options)).rejects.toThrow(message);
  });

  test('a quote that the file declares as its delimiter', async () => {
    await expect(load('a.csv', 'sep=~\nid~text\n', { quote: '~' })).rejects.toThrow('the declared delimiter');
  });

  test.each([
    ['a.jsonl', async () => '{"text":"a"}'],
    ['a.txt', async () => 'A letter.'],
    ['a.parquet', () => parquet(`SELECT 'a' AS text`)],
  ])('for %s', async (name, content) => {
    await expect(load(name, await content(), BACKSLASH)).rejects.toMatchObject({
      code: 'usage',
      message: expect.stringContaining('--escape applies to CSV and TSV files'),
    });
  });

  test('but not if one of the files is CSV', async () => {
    const folder = folderWith({ 'a.jsonl': '{"text":"a"}', 'b.csv': 'text\n"b\n', 'c.json': '["c"]' });
    expect((await loadFrom(folder, ['*'], NO_QUOTES)).rows.flat()).toEqual(['a', '"b', 'c']);
  });
});

test('any table with escapes is parsed back, wherever its text is cut and the parser pauses', () => {
  const cell = fc.option(fc.string({ unit: fc.constantFrom(...`aN ,'"\\\r\n`), minLength: 1 }));
  const rows = fc.array(fc.array(cell, { minLength: 2, maxLength: 4 }));
  const quotes = fc.constantFrom('"', "'", undefined);
  const property = fc.property(
    rows,
    quotes,
    fc.boolean(),
    fc.integer({ min: 1, max: 9 }),
    (table, quote, isQuoted, size) => {
      const write = (value) => {
        if (value === null) return '\\N';
        if (!quote || !isQuoted) return value.replace(/[,'"\\\r\n]/g, '\\$&');
        return quote + value.replaceAll('\\', '\\\\').replaceAll(quote, `\\${quote}`) + quote;
      };
      const text = table.map((cells) => `${cells.map(write).join()}\r\n`).join('');
      const parser = new CsvParser(',', 0, { quote, escape: '\\' });
      const parsed = [];
      const onRow = ({ cells }) => parsed.push(cells) % 2 === 0;
      for (let at = 0; at <= text.length; at += size) {
        let piece = text.slice(at, at + size);
        while (parser.parse(piece, at + size > text.length, onRow)) piece = '';
      }
      expect(parsed).toEqual(table);
    },
  );
  fc.assert(property, { seed: 1, numRuns: 1000 });
});

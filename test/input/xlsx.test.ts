import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { numberFormat } from '../../src/input/xlsx/numbers.js';
import { bytes, load, zip } from './support.js';

const text = (value) => `<c t="inlineStr"><is><t>${value}</t></is></c>`;
const row = (...values) =>
  `<row>${values.map((value) => (value[0] === '<' ? value : text(value))).join('')}</row>`;
const HEADER = row('id', 'text');

/** The parts of a workbook. A sheet whose name starts with a dot is hidden. */
function parts(sheets: Record<string, string>, { strings = '', styles = '', settings = '' } = {}) {
  const names = Object.keys(sheets);
  const link = (id, kind, target) => `<Relationship Id="${id}" Type="a/${kind}" Target="${target}"/>`;
  const list = names.map(
    (name, at) => `<sheet name="${name}" r:id="s${at}" state="${name[0] === '.' ? 'hidden' : 'visible'}"/>`,
  );
  const links = [
    ...names.map((_, at) => link(`s${at}`, 'worksheet', `/xl/${at}.xml`)),
    link('t', 'sharedStrings', 'strings.xml'),
    link('u', 'styles', 'styles.xml'),
  ];
  return {
    'xl/workbook.xml': `<x:workbook>${settings}<x:sheets>${list.join('')}</x:sheets></x:workbook>`,
    'xl/_rels/workbook.xml.rels': `<Relationships>${links.join('')}</Relationships>`,
    'xl/strings.xml': `<sst>${strings}</sst>`,
    'xl/styles.xml': `<styleSheet>${styles}</styleSheet>`,
    ...Object.fromEntries(
      names.map((name, at) => [
        `xl/${at}.xml`,
        `<worksheet><sheetData>${sheets[name]}</sheetData></worksheet>`,
      ]),
    ),
  };
}

const workbook = (...args: Parameters<typeof parts>) => zip(parts(...args));
const SIMPLE = parts({ One: HEADER + row('1', 'good') });

test.each([
  ['a.xlsx', zip(SIMPLE)],
  ['a.xlsx.gz', gzipSync(zip(SIMPLE))],
  ['misnamed.csv', zip(SIMPLE)],
])('%s is read without an extension of DuckDB', async (name, content) => {
  expect(await load(name, content)).toMatchObject({
    names: ['id', 'text'],
    rows: [['1', 'good']],
    warnings: [],
  });
});

test('each kind of cell gives its text', async () => {
  const strings =
    '<si/><si><r><t>Rich </t></r><r><t>&amp; bold</t></r><rPh><t>guide</t></rPh></si>' +
    '<si><t>a_x000D_\nb _x005F_x0041_</t></si>';
  const cells = [
    ['<c t="s"><v>1</v></c>', 'Rich & bold'],
    ['<c t="s"><v>2</v></c>', 'a\r\nb _x0041_'],
    ['<c t="s"><v>0</v></c>', ''],
    ['<c t="str"><f>A1&amp;"x"</f><v>result</v></c>', 'result'],
    ['<c t="b"><v>1</v></c>', 'TRUE'],
    ['<c t="e"><v>#N/A</v></c>', '#N/A'],
    ['<c><f>1+1</f><v/></c>', null],
    ['<c><v>1.1000000000000001</v></c>', '1.1'],
    ['<c><v>5.70306E+17</v></c>', '5.70306E+17'],
    ['<c><v>12345678901234567890123</v></c>', '12345678901234567890123'],
    ['<c/>', null],
  ];
  const sheet = HEADER + cells.map(([cell]) => row('007', cell)).join('');
  const { rows, warnings } = await load('a.xlsx', workbook({ One: sheet }, { strings }));
  expect(rows).toEqual(cells.map(([, value]) => ['007', value]));
  expect(warnings.join('\n')).toMatch(/row 7: .*#N\/A.*\n.*row 8: a formula.*\n.*row 10: .*15 digits/);
});

test.each([
  [14, undefined, '45322', '2024-01-31'],
  [14, undefined, '45322.5', '2024-01-31 12:00:00'],
  [14, undefined, '59', '1900-02-28'],
  [22, undefined, '45322.999988425923', '2024-01-31 23:59:59'],
  [20, undefined, '0.25', '06:00:00'],
  [46, undefined, '1.5', '36:00:00'],
  [164, '[$-409]mmm\\-yy;@', '45322', '2024-01-31'],
  [164, '000', '7', '007'],
  [164, '000', '12345', '12345'],
  [164, '00000\\-0000', '21340001', '02134-0001'],
  [164, '"ID-"000', '7', 'ID-007'],
  [2, undefined, '1.1000000000000001', '1.10'],
  [2, undefined, '1.125', '1.125'],
  [164, '0" days"', '3', '3'],
  [164, '[Red]#,##0.00\\ "USD"', '1200.5', '1200.5'],
  [164, '0.00E+00', '1200', '1200'],
  [9, undefined, '0.25', '0.25'],
])('format %i %s shows %s as %s', (id, code, stored, shown) => {
  expect(numberFormat(id, code, false)(stored)).toBe(shown);
});

test("a cell takes its style's format and the workbook's calendar", async () => {
  const styles =
    '<numFmts><numFmt numFmtId="164" formatCode="000"/></numFmts><cellStyleXfs><xf/></cellStyleXfs>' +
    '<cellXfs><xf/><xf numFmtId="164"/><xf numFmtId="14"/></cellXfs>';
  const sheet = HEADER + row('<c s="1"><v>7</v></c>', '<c s="2"><v>1</v></c>');
  const content = workbook({ One: sheet }, { styles, settings: '<workbookPr date1904="1"/>' });
  expect((await load('a.xlsx', content)).rows).toEqual([['007', '1904-01-02']]);
});

test('a table below a title, away from column A and with gaps keeps its columns apart', async () => {
  const at = (place, value) => text(value).replace('<c', `<c r="${place}"`);
  const sheet =
    `<row r="1">${at('A1', 'Reviews')}</row><row r="3">${at('Z3', 'Key')}${at('AA3', ' Body ')}</row>` +
    `<row r="4">${at('AA4', 'no key')}</row><row r="9">${at('Z9', '2')}</row>`;
  const table = {
    names: ['Key', 'Body'],
    rows: [
      [null, 'no key'],
      ['2', null],
    ],
  };
  const empty = 'a.xlsx, row 5: empty rows are left out.';
  expect(await load('a.xlsx', workbook({ One: sheet }))).toMatchObject({
    ...table,
    warnings: [expect.stringMatching(/row 3: taken as the header.*--skip 2/), empty],
  });
  expect(await load('a.xlsx', workbook({ One: sheet }), { skip: 2 })).toMatchObject({
    ...table,
    warnings: [empty],
  });
});

test('the sheet is the one chosen, else the first visible one with the text column', async () => {
  const content = workbook({
    '.old': HEADER + row('0', 'old'),
    Notes: row('Read me') + row('first'),
    Data: HEADER + row('1', 'good'),
    '02': HEADER + row('2', 'named'),
  });
  expect(await load('a.xlsx', content)).toMatchObject({
    rows: [['1', 'good']],
    warnings: ['a.xlsx: only the sheet "Data" is read, not ".old", "Notes", "02". Choose with --sheet.'],
  });
  expect(await load('a.xlsx', content, { sheet: 'notes', hints: ['Read me'] })).toMatchObject({
    rows: [['first']],
    warnings: [],
  });
  expect((await load('a.xlsx', content, { hints: ['text', 'filename'] })).rows).toEqual([['1', 'good']]);
  expect((await load('a.xlsx', content, { sheet: '1' })).rows).toEqual([['0', 'old']]);
  expect((await load('a.xlsx', content, { sheet: '02' })).rows).toEqual([['2', 'named']]);
  await expect(load('a.xlsx', content, { sheet: 'Dta' })).rejects.toThrow(/no sheet "Dta".*"Notes", "Data"/);
});

test("a row's place is its number in the sheet", async () => {
  const sheet = HEADER + row('1', 'good').replace('<row>', '<row r="12">');
  const { rows } = await load('book.xlsx', workbook({ One: sheet }), { placeColumn: 'place' });
  expect(rows).toEqual([['1', 'good', expect.stringMatching(/book\.xlsx, row 12$/)]]);
});

test('a long sheet keeps its rows in order', async () => {
  const ids = Array.from({ length: 5000 }, (_, at) => String(at));
  const content = workbook({ Empty: '', One: HEADER + ids.map((id) => row(id, 'é')).join('') });
  expect((await load('a.xlsx', content)).rows).toEqual(ids.map((id) => [id, 'é']));
});

test('shared strings that outgrow their page in memory come back whole, in any order', async () => {
  const texts = Array.from({ length: 700 }, (_, at) => `${at}é😀`.padEnd(at === 5 ? 40_000 : 30_000, 'x'));
  const strings = texts.map((value) => `<si><t>${value}</t></si>`).join('');
  const order = texts.map((_, at) => (at * 3) % texts.length);
  const sheet = HEADER + order.map((at) => row(String(at), `<c t="s"><v>${at}</v></c>`)).join('');
  const { rows } = await load('a.xlsx', workbook({ One: sheet }, { strings }));
  expect(rows.map(([at, value]) => value === texts[Number(at)] && Number(at))).toEqual(order);
});

test('a cell of many runs and escapes is joined in order', async () => {
  const parts = Array.from({ length: 9000 }, (_, at) => at);
  const runs = parts.map((at) => `<r><t>${at}_x000D_</t></r>`).join('');
  const sheet = HEADER + row('1', `<c t="inlineStr"><is>${runs}</is></c>`);
  expect((await load('a.xlsx', workbook({ One: sheet }))).rows).toEqual([['1', `${parts.join('\r')}\r`]]);
});

test.each([
  [
    'a row that repeats a long shared string',
    workbook(
      { One: HEADER + row(...Array(65).fill('<c t="s"><v>0</v></c>')) },
      { strings: `<si><t>${'a'.repeat(1e6)}</t></si>` },
    ),
    /row 2: the row is longer than the limit/,
  ],
  ['an endless tag', workbook({ One: `<row a="${'a'.repeat(5e6)}"/>` }), /a tag of its XML is too long/],
  [
    'endless formats',
    workbook({ One: HEADER }, { styles: `<cellXfs>${'<xf/>'.repeat(1_000_001)}</cellXfs>` }),
    /over 1000000 formats/,
  ],
  ['a sheet of gigabytes', zip(SIMPLE, { 'xl/0.xml': 3e9 }), /3000 MB, over the limit of 1000 MB/],
  ['strings of gigabytes', zip(SIMPLE, { 'xl/strings.xml': 2e9 }), /over the limit of 400 MB/],
  ['a part larger than declared', zip(SIMPLE, { 'xl/0.xml': 10 }), /damaged/],
  ['a file cut short', zip(SIMPLE).subarray(0, -30), /a\.xlsx: the xlsx file is cut short/],
  ['broken XML', workbook({ One: `${HEADER}<row>` }), /damaged/],
  ['deep XML', workbook({ One: '<a>'.repeat(1000) }), /nested over 100 deep/],
  ['a missing string', workbook({ One: HEADER + row('<c t="s"><v>9</v></c>') }), /row 2: .*shared string/],
  ['another kind of zip', zip({ 'a.csv': 'text' }), /not an xlsx workbook/],
  ['an .xls file', bytes('\xd0\xcf\x11\xe0\xa1\xb1'), /\.xls.*password/],
  ['an empty workbook', workbook({ One: '' }), /is empty/],
])('%s is refused', async (_, content, message) => {
  await expect(load('a.xlsx', content)).rejects.toThrow(message);
});

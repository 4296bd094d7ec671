import { expect, test } from 'vitest';
import { bytes, load, utf16 } from './support.js';

const TEXT = 'Café “fine” €5 😀';
const FILES = {
  'a.csv': `text\r\n${TEXT}\r\n`,
  'a.jsonl': `{"text":"${TEXT}"}\r\n`,
  'a.txt': TEXT,
};
const FORMS = {
  'UTF-8 with a mark': (text) => Buffer.from(`\ufeff${text}`),
  'UTF-16LE': (text) => utf16(`\ufeff${text}`, 'le'),
  'UTF-16BE': (text) => utf16(`\ufeff${text}`, 'be'),
  'UTF-16LE without a mark': (text) => utf16(text, 'le'),
  'UTF-16BE without a mark': (text) => utf16(text, 'be'),
};

test.each(Object.keys(FORMS).flatMap((form) => Object.keys(FILES).map((name) => [form, name])))(
  '%s in %s keeps every character',
  async (form, name) => {
    const { names, rows, warnings } = await load(name, FORMS[form](FILES[name]));
    expect([names.at(-1), rows.map((row) => row.at(-1)), warnings]).toEqual(['text', [TEXT], []]);
  },
);

test.each([0, 300_000])('Windows-1252 after %i ASCII characters keeps its quotes and euro', async (count) => {
  const content = bytes(`text\na${'a'.repeat(count)}\nCaf\xe9 \x93Spa\xdf\x93 \x805 it\x92s\nol\xe9`);
  const { rows, warnings } = await load('a.csv', content);
  expect(rows.slice(1).flat()).toEqual(['Café “Spaß“ €5 it’s', 'olé']);
  expect(warnings).toEqual([expect.stringMatching(/read as Windows-1252.*--encoding/)]);
  expect(await load('a.csv', content, { encoding: 'cp1252' })).toMatchObject({ rows, warnings: [] });
});

test.each(['UTF-8 with a mark', 'UTF-16BE'])(
  '%s survives a character cut by the end of a piece',
  async (form) => {
    for (const start of ['', 'a', 'ab', 'abc']) {
      const text = start + '😀'.repeat(70_000);
      expect((await load('a.csv', FORMS[form](`text\n${text}`))).rows[0][0] === text).toBe(true);
    }
  },
);

test.each([
  ['windows-1251', '\xcf\xf0\xe8\xe2\xe5\xf2', 'Привет'],
  ['gbk', '\xb7\xc7\xb3\xa3\xba\xc3', '非常好'],
  ['shift_jis', '\x83\x65\x83\x58\x83\x67', 'テスト'],
])('%s stops until it is named', async (encoding, stored, text) => {
  const content = bytes(`text\nplain\n${stored}\n`);
  await expect(load('a.csv', content)).rejects.toThrow(/a\.csv, line 3: .*--encoding/);
  expect((await load('a.csv', content, { encoding })).rows[1]).toEqual([text]);
});

test.each([
  [
    'UTF-8 and then Windows-1252',
    bytes('text\ncaf\xc3\xa9\nok\ncaf\xe9\n'),
    {},
    /line 4: this line is not UTF-8/,
  ],
  ['Windows-1252 and then UTF-8', bytes('text\ncaf\xe9\ncaf\xc3\xa9\n'), {}, /line 3: .*but line 2/],
  ['a wrong --encoding', bytes('text\nok\ncaf\xe9\n'), { encoding: 'utf-8' }, /line 3: .*UTF-8/],
  ['UTF-16 that is cut short', utf16('\ufefftext\nok\nabc', 'le').subarray(0, -1), {}, /line 3: .*UTF-16LE/],
  ['UTF-32', bytes('\xff\xfe\0\0t\0\0\0'), {}, /UTF-32 is not supported/],
])('%s stops rather than replace a byte', async (_, content, options, message) => {
  await expect(load('a.csv', content, options)).rejects.toThrow(message);
});

test('a byte-order mark outweighs --encoding', async () => {
  expect((await load('a.csv', '\ufefftext\ncafé', { encoding: 'windows-1252' })).rows).toEqual([['café']]);
});

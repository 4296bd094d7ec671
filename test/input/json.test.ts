import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { JsonReader } from '../../src/input/json/reader.js';
import { folderWith, load, loadFrom } from './support.js';

const RECORDS = [
  { id: 1, text: 'a "b"\n\\' },
  { id: 2, text: '😀' },
];
const LINES = RECORDS.map((record) => JSON.stringify(record));

test.each([
  ['JSON Lines', 'a.jsonl', LINES.join('\n')],
  ['JSON Lines with CRLF and empty lines', 'a.ndjson', `\r\n${LINES.join('\r\n\r\n')}\r\n`],
  ['JSON Lines named .json', 'a.json', LINES.join('\n')],
  ['JSON Lines without an extension', 'export', LINES.join('\n')],
  ['an array', 'a.json', JSON.stringify(RECORDS)],
  ['an indented array named .jsonl', 'a.jsonl', JSON.stringify(RECORDS, null, 2)],
  ['gzip', 'a.json.gz', gzipSync(JSON.stringify(RECORDS))],
  ['a list inside one object', 'a.json', JSON.stringify({ total: 2, data: RECORDS })],
  ['keys in another order and case', 'a.jsonl', `${LINES[0]}\n{" Text":"\\ud83d\\ude00","ID":2}`],
])('%s gives the same rows', async (_, name, content) => {
  expect(await load(name, content)).toMatchObject({
    names: ['id', 'text'],
    rows: RECORDS.map(({ id, text }) => [String(id), text]),
  });
});

test('numbers stay as typed', async () => {
  const ids = ['1.1', '1.10', '5.70306E+17', '12345678901234567890123', '-0', '1e400'];
  const { rows } = await load('a.jsonl', ids.map((id) => `{"id":${id}}`).join('\n'));
  expect(rows.flat()).toEqual(ids);
});

test('a text after 30,000 nulls, or among other types, has no quotes or escapes', async () => {
  const late = ['"say \\"hi\\""', '5', 'true', 'NaN'].map((value) => `{"text":${value}}\n`).join('');
  const { rows } = await load('a.jsonl', '{"text":null}\n'.repeat(30_000) + late);
  expect(rows.slice(29_999).flat()).toEqual([null, 'say "hi"', '5', 'true', null]);
});

test('a key that first comes late is a column, and nested values are their JSON', async () => {
  const { names, rows } = await load(
    'a.jsonl',
    `${'{"text":"a"}\n'.repeat(30_000)}{"__proto__":{"n":[1.10,"}"]}}\n{}`,
  );
  expect(names).toEqual(['text', '__proto__']);
  expect(rows.slice(29_999)).toEqual([
    ['a', null],
    [null, '{"n":[1.10,"}"]}'],
    [null, null],
  ]);
});

test('columns with an object or an array are told from those with a string that looks like one', async () => {
  const content = '{"text":"{}","tags":"none","meta":null}\n{"text":"[1]","tags":[],"Meta":{"a":1}}';
  expect((await load('a.jsonl', content)).objectColumns).toEqual(['tags', 'meta']);
});

test('strings are rows of the column text', async () => {
  expect(await load('a.json', '["a", "b"]')).toMatchObject({ names: ['text'], rows: [['a'], ['b']] });
});

test.each([
  ['a.jsonl', '{"body":"a","replies":[{"body":"b"}]}'],
  ['a.json', '{"text":"a","replies":[{"text":"b"}]}'],
])('the one record of %s is not mistaken for a wrapper', async (name, content) => {
  expect((await load(name, content)).rows.map(([first]) => first)).toEqual(['a']);
});

test.each([
  ['{"text":"a","text":"b"}', ['a', 'b'], /repeats "text"/],
  ['{"text":"a\\ud83d"}', ['a\ufffd'], /surrogate/],
  ['{"text":["a"]}', ['["a"]'], /holds a list/],
])('%s is read with a warning', async (line, row, warning) => {
  expect(await load('a.jsonl', line)).toMatchObject({
    rows: [row],
    warnings: [expect.stringMatching(warning)],
  });
});

test.each([
  [
    'a record cut short',
    'a.jsonl',
    '{"text":"a"}\n{"text":"b\n{"text":"c"}\n',
    /a\.jsonl, line 2: invalid JSON/,
  ],
  ['a missing brace', 'a.jsonl', '{"text":"a"}\n{"text":"b"\n{"text":"c"}\n', /line 2: invalid JSON/],
  ['a last record cut short', 'a.jsonl', '{"text":"a"}\n{"text":"b', /line 2: the JSON is not complete/],
  ['an array cut short', 'a.json', '[{"text":"a"},\n{"text":"b"}', /line 2: the JSON is not complete/],
  ['a missing comma', 'a.json', '[\n{"text":"a"}\n{"text":"b"}]', /line 3: .*expected a comma/],
  ['text after the array', 'a.json', '[{"text":"a"}]\n[{"text":"b"}]', /line 2: .*end of the file/],
  ["Python's quotes", 'a.jsonl', "{'text': 'a'}", /line 1: .*double quotes/],
  ['a trailing comma', 'a.json', '[{"text":"a"},\n]', /line 2: .*Remove the comma/],
  ['a comment', 'a.jsonl', '// export\n{"text":"a"}', /line 1: .*Remove the comment/],
  ['a bad nested value', 'a.jsonl', '{"text":"a","m":[1,]}', /valid value for "m"/],
  ['a fault far down', 'a.jsonl', `${'{"text":"a"}\r\n'.repeat(50_000)}null`, /line 50001: .*an object/],
  ['columns in place of rows', 'a.json', '{"id":{"0":1},"text":{"0":"a"}}', /orient="records"/],
  [
    'endless keys',
    'a.jsonl',
    `{"text":"a"}\n{${'"k":1,'.repeat(20_000)}`,
    /line 2: .*more keys than the limit/,
  ],
  ['an endless key', 'a.jsonl', `{"${'a '.repeat(1e6)}":1}`, /limit of 5000 characters/],
  ['deep nesting', 'a.jsonl', `{"text":"a","m":${'['.repeat(1e6)}`, /line 1: .*limit of 200 levels/],
  ['deep nesting at the top', 'a.json', '['.repeat(1e6), /limit of 200 levels/],
])('%s stops the load', async (_, name, content, message) => {
  await expect(load(name, content)).rejects.toThrow(message);
});

test.each([
  ['{"data": []}', []],
  ['{"ok": true, "count": 0, "next": null, "items": [ ]}', []],
  ['{"status": "ok", "data": []}', ['body']],
])('%s is a list without rows', async (content, hints) => {
  const folder = folderWith({ 'a.json': content, 'b.json': '[{"body": "Hi."}]' });
  expect((await loadFrom(folder, ['*.json'], { hints })).rows).toEqual([['Hi.']]);
});

test.each([
  ['{"body": "Hi.", "tags": []}', []],
  ['{"fields": {"body": "Hi."}, "n": 1, "tags": []}', ['fields.body']],
])('%s is one row with an empty list', async (content, hints) => {
  expect((await load('a.json', content, { hints })).count).toBe(1);
});

test('an empty list does not hide rows that are deeper in the object', async () => {
  const content = '{"errors": [], "data": {"tickets": [{"text": "Hi."}]}}';
  await expect(load('a.json', content)).rejects.toThrow('not a list of rows');
});

test('a long list inside one object keeps its rows and their lines across pauses', async () => {
  const ids = Array.from({ length: 130_000 }, (_, at) => String(at));
  const content = `{"data":[\r\n${ids.map((id) => `{"id":${id}}`).join(',\r\n')}]}`;
  const { rows } = await load('a.json', content, { placeColumn: 'place' });
  expect(rows.length).toBe(ids.length);
  expect(rows.findIndex(([id, place], at) => id !== ids[at] || !String(place).endsWith(` ${at + 2}`))).toBe(
    -1,
  );
});

test('a nested value is accepted exactly if JSON.parse accepts it', () => {
  const token = fc.constantFrom(
    ...'[]{},: ',
    '"a"',
    '"\\n"',
    '"\\x"',
    '"\t"',
    '1',
    '01',
    '-1.5e3',
    '1.',
    'null',
  );
  const edited = fc
    .tuple(fc.json({ maxDepth: 3 }), fc.nat(), fc.nat(1), token)
    .map(
      ([json, at, cut, put]) => json.slice(0, at % json.length) + put + json.slice((at % json.length) + cut),
    );
  const succeeds = (work) => {
    try {
      work();
      return true;
    } catch {
      return false;
    }
  };
  const source = { path: 'a.jsonl', options: {}, hasFlags: true, warn() {} };
  const property = fc.property(edited, (json) => {
    const line = `{"m":[${json}]}`;
    const read = () => new JsonReader(source, { column: () => 0, add() {} }).read(line, true);
    expect(succeeds(read)).toBe(succeeds(() => JSON.parse(line)));
  });
  fc.assert(property, { seed: 1, numRuns: 3000 });
});

test('any records are read as JSON.parse reads them, wherever the text is cut into pieces', () => {
  const records = fc.array(
    fc.record({ id: fc.jsonValue({ maxDepth: 2 }), text: fc.string({ unit: 'binary' }) }),
  );
  const property = fc.property(
    records,
    fc.boolean(),
    fc.integer({ min: 1, max: 9 }),
    (rows, isArray, size) => {
      const text = isArray ? JSON.stringify(rows) : rows.map((row) => JSON.stringify(row)).join('\r\n');
      const read = [];
      const reader = new JsonReader(
        { path: 'a.json', options: {}, hasFlags: true, warn() {} },
        { column: (name) => ['id', 'text'].indexOf(name), add: (cells) => read.push(cells) },
      );
      for (let at = 0; at <= text.length; at += size)
        reader.read(text.slice(at, at + size), at + size > text.length);
      const cell = (value) => (value === null || typeof value === 'string' ? value : JSON.stringify(value));
      expect(read).toEqual(rows.map(({ id, text }) => [cell(id), text]));
    },
  );
  fc.assert(property, { seed: 1, numRuns: 300 });
});

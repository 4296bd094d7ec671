import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseJson } from '../../src/serve/body.js';
import { DEFAULT_LIMITS } from '../../src/serve/limits.js';
import { fromScoringCsv, fromScoringJson } from '../../src/serve/scoring.js';

const read = (body) => fromScoringJson(JSON.stringify(body), DEFAULT_LIMITS);

test.each(
  [
    '{"dataframe_records": [{"id": "x", "text": "a"}, {"id": "y"}]}',
    '{"dataframe_records": [{"id": 1, "review": "a"}, {"id": 2, "review": NaN}]}',
    '{"dataframe_records": [{"Text": "b", "text": "a"}, {"text": null}], "client_request_id": "7"}',
    '{"dataframe_records": [{"constructor": "a"}, {}]}',
    '{"dataframe_split": {"index": [4, 5], "columns": ["id", "TEXT"], "data": [["x", "a"], ["y", NaN]]}}',
    '{"dataframe_split": {"columns": ["__proto__"], "data": [["a"], [null]]}}',
    '{"dataframe_split": {"data": [["a"], [null]]}}',
    '{"dataframe_split": {"columns": ["x", "y"], "data": [["b", "a"], ["c", null]]}, "params": {"text": "y"}}',
    '{"instances": ["a", null]}',
    '{"instances": [["a"], [null]]}',
    '{"instances": [{"text": "a"}, {"text": null}]}',
    '{"inputs": ["a", null], "params": {"temperature": 1}}',
    '{"inputs": {"id": ["x", "y"], "text": ["a", null]}, "params": null}',
  ].map((json) => [json]),
)('reads %s', (json) => {
  expect(fromScoringJson(json, DEFAULT_LIMITS).texts).toEqual(['a', null]);
});

test('reads a single value, no rows, and params', () => {
  expect(read({ inputs: 'a' }).texts).toEqual(['a']);
  expect(read({ inputs: { text: 'a' } }).texts).toEqual(['a']);
  expect(read({ dataframe_records: [] }).texts).toEqual([]);
  const params = { pipeline: 'p', columns: ['nouns'] };
  expect(read({ inputs: ['a'], params })).toEqual({ texts: ['a'], ...params });
});

test.each([
  [[['a']], 'exactly one of the keys'],
  [{ inputs: ['a'], instances: ['a'] }, 'exactly one of the keys'],
  [{ dataframe_records: { text: 'a' } }, 'must be an array of rows'],
  [{ dataframe_records: [{ a: 'x', b: 'y' }] }, 'The columns are: "a", "b"'],
  [{ dataframe_split: { columns: ['text'] } }, 'with "data"'],
  [{ dataframe_split: { data: [], rows: [] } }, 'with "data"'],
  [{ dataframe_split: { columns: ['id', 'text'], data: [['a']] } }, '1 values for 2 columns'],
  [{ inputs: { id: [1], text: ['a', 'b'] } }, 'columns of one length'],
  [{ inputs: ['a', 7] }, 'Row 1 of the column "0" must be a string'],
  [{ inputs: ['a'], params: { text: 'body' } }, 'params.text names no column'],
  [{ inputs: ['a'], params: [] }, 'params must be an object'],
])('refuses %j', (body, cause) => {
  expect(() => read(body)).toThrow(cause);
});

test('reads CSV as pandas writes it, and refuses a broken one', () => {
  const csv = (text) => fromScoringCsv(text, DEFAULT_LIMITS).texts;
  expect(csv(',text\r\n0,"a, ""b""\nc"\r\n\r\n1,\r\n')).toEqual(['a, "b"\nc', null]);
  expect(() => csv('text\nok, I guess\n')).toThrow('2 values for 1 columns');
  expect(() => csv('text\n"open\n')).toThrow('line 2');
  expect(() => csv('\n'.repeat(200_000))).toThrow('more than 100000 values');
});

test('a table is filled only up to the limits of a body', () => {
  const ids = Array.from({ length: 1000 }, (_, id) => id);
  expect(() => read({ inputs: { id: ids, text: 'a'.repeat(20_000) } })).toThrow(
    'too long to stand in every row',
  );
  expect(() => fromScoringCsv(`${ids}\n${'a\n'.repeat(1000)}`, DEFAULT_LIMITS)).toThrow(
    'more than 100000 values',
  );
});

test('NaN becomes null outside strings alone', () => {
  const text = fc.string({ unit: fc.constantFrom('NaN', '-Infinity', '"', '\\', ',', '[', 'a') });
  fc.assert(
    fc.property(fc.array(fc.option(text)), (values) => {
      const json = `[${values.map((value) => (value === null ? 'NaN' : JSON.stringify(value)))}]`;
      expect(parseJson(json, DEFAULT_LIMITS, { nanIsNull: true })).toEqual(values);
    }),
    { seed: 1 },
  );
});

test('any JSON is read or refused as the fault of the caller', () => {
  const key = fc.constantFrom('text', 'data', 'columns', 'toString', '__proto__');
  const value = fc.anything({ key, maxDepth: 3, values: [fc.constantFrom('a', 1, null)] });
  const format = fc.constantFrom('dataframe_records', 'dataframe_split', 'instances', 'inputs');
  fc.assert(
    fc.property(format, value, fc.option(value), (format, data, params) => {
      try {
        read({ [format]: data, params });
      } catch (error) {
        expect(error.code).toBe('bad_request');
      }
    }),
    { seed: 1, numRuns: 3000 },
  );
});

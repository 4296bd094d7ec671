import fc from 'fast-check';
import { expect, test } from 'vitest';
import { CodedList, StructList } from '../../dist/nlp/compact-lists.js';
import { ROW_END } from '../../dist/pool/packed.js';
import { RowWriter } from '../../dist/pool/row-writer.js';

const STRINGS = { list: 'VARCHAR' };

function packed(writer, type, value) {
  writer.pack(type, value);
  writer.endRow(ROW_END);
  return Buffer.from(writer.take()).toString();
}

const spelling = fc.string({
  unit: fc.constantFrom('a', 'B', 'é', '日', '😀', '\u{10FFFF}', '\x7f', '\0', '\x1c', '\x1f', ' '),
  maxLength: 18,
  size: 'max',
});

test('a coded list is packed as its strings are, however its table grows', () => {
  const [coded, plain] = [new RowWriter(), new RowWriter()];
  const rounds = fc.array(
    fc.tuple(fc.array(spelling, { minLength: 1 }), fc.array(fc.nat(), { size: 'medium' })),
  );
  const property = fc.property(rounds, (drawn) => {
    const table = [];
    for (const [added, picks] of drawn) {
      table.push(...added);
      const codes = picks.map((pick) => pick % table.length);
      const strings = codes.map((code) => table[code]);
      expect(packed(coded, STRINGS, new CodedList(table, codes))).toBe(packed(plain, STRINGS, strings));
    }
  });
  fc.assert(property, { seed: 1, numRuns: 200 });
});

test('a list that outgrows the buffer is whole, and so is the next', () => {
  const writer = new RowWriter();
  const table = ['a', 'fourteen-bytes', 'more-than-an-entry-holds', 'é'];
  for (const length of [900_000, 5]) {
    const list = new CodedList(
      table,
      Array.from({ length }, (_, i) => (i % 7) % table.length),
    );
    expect(packed(writer, STRINGS, list) === `${list.plain().join('\x1f')}\x1e\x1d`).toBe(true);
  }
});

test('numbers are written as JavaScript writes them', () => {
  const numbers = [0, 9, 10, 99, 100, 999_999_999, 1e9, 2 ** 31 - 1, 2 ** 31, -1, 0.5, 1e-7];
  expect(packed(new RowWriter(), { list: 'DOUBLE' }, numbers)).toBe(`${numbers.join('\x1f')}\x1e\x1d`);
});

test('a list of structs is the same by field as by struct', () => {
  const type = { list: { struct: { text: 'VARCHAR', at: 'INTEGER' } } };
  const list = new StructList({ text: new CodedList(['no', 'yes'], [1, 0]), at: [0, 4] });
  expect(list.plain()).toEqual([
    { text: 'yes', at: 0 },
    { text: 'no', at: 4 },
  ]);
  for (const value of [list, list.plain()])
    expect(packed(new RowWriter(), type, value)).toBe('yes\x1fno\x1e0\x1f4\x1e\x1d');
});

import { once } from 'node:events';
import { Readable } from 'node:stream';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { membersWithout, readLines } from '../../dist/job/json-lines.js';
import { enrich } from '../support/command.js';
import { analysed, FAULTS, start } from '../support/job.js';

const parseLines = (text) =>
  text
    .trimEnd()
    .split('\n')
    .map((line) => JSON.parse(line));

test('each line gets its columns, in order, over many batches and workers', () => {
  const rows = Array.from({ length: 3000 }, (_, n) => ({
    n,
    text: n % 500 ? `Dvořák 😀 saw ${n} dogs.${' '.repeat(n % 300)}` : null,
  }));
  const { status, stdout } = enrich(['pipe', '--workers', '3'], {
    input: rows.map((row) => JSON.stringify(row)).join('\n'),
  });
  expect([status, parseLines(stdout)]).toEqual([0, analysed(rows)]);
});

test('other keys pass through as they are written, and those that clash give way', () => {
  const input =
    '\uFEFF{"id": 12345678901234567890123, "x": 1.10, "nouns": {"a": "},"}, "error": 1, "body": "The dog."}\r\n';
  expect(enrich(['pipe', '--columns', 'nouns', '--text', 'body'], { input }).stdout).toBe(
    '{"id": 12345678901234567890123,"x": 1.10,"error": 1,"body": "The dog.","nouns":["dog"]}\n',
  );
});

test('a bad line is answered in place with an error, and the exit code is 3', () => {
  const lines = [
    '{oops',
    '',
    '[1]',
    '{"id":1}',
    '{"text":5}',
    '{"text":"far too long a text"}',
    '{"text":"#throw"}',
    '{"text":"#exit"}',
    '"\xff"',
    '{"text":"The dog \\ud800"}',
  ];
  const input = Buffer.from(lines.join('\n'), 'latin1');
  const { status, stdout } = enrich(['pipe', '--columns', 'nouns', '--max-chars', '12'], {
    input,
    env: FAULTS,
  });
  const failed = (reason, keys = {}) => ({ ...keys, error: expect.stringContaining(reason), nouns: null });
  expect(status).toBe(3);
  expect(parseLines(stdout)).toEqual([
    failed('not valid JSON'),
    failed('empty'),
    failed('not a JSON object'),
    failed('no key "text"', { id: 1 }),
    failed('not a string', { text: 5 }),
    failed('--max-chars', { text: 'far too long a text' }),
    failed('asked to throw', { text: '#throw' }),
    failed('exited', { text: '#exit' }),
    failed('UTF-8'),
    ...analysed([{ text: 'The dog \ud800' }], { columns: 'nouns' }),
  ]);
});

test('it answers while its input stays open, and ends quietly when its reader leaves', async () => {
  const { child, output, ended } = start(['pipe'], {});
  for (let sent = 1; sent <= 3; sent++) {
    child.stdin.write(`{"text": "Line ${sent}."}\n`);
    await once(child.stdout, 'data');
    expect(parseLines(output.stdout)).toHaveLength(sent);
  }
  child.stdout.destroy();
  child.stdin.write('{"text": "Unheard."}\n');
  expect(await ended).toMatchObject({ status: 0, stderr: '' });
});

test('--describe prints the types of the columns and the identity of the pipeline', () => {
  expect(JSON.parse(enrich(['pipe', '--describe', '--columns', 'sentiment,nouns']).stdout)).toMatchObject({
    pipeline: { columns: 'nouns,sentiment', version: expect.any(Number) },
    columns: [
      { name: 'nouns', type: { list: 'VARCHAR' }, sql: 'VARCHAR[]' },
      { name: 'sentiment', type: 'DOUBLE', sql: 'DOUBLE' },
    ],
  });
});

test('lines are the same however the input is cut, and one over the limit is skipped alone', async () => {
  const bytes = Buffer.from(`é😀\n\n${'x'.repeat(40)}\nlast`);
  for (let size = 1; size < 20; size++) {
    const chunks = Array.from({ length: Math.ceil(bytes.length / size) }, (_, i) =>
      bytes.subarray(i * size, (i + 1) * size),
    );
    const lines = await Readable.from(readLines(Readable.from(chunks), 30)).toArray();
    expect(lines.flat()).toEqual(['é😀', '', { error: 'the line is longer than 30 bytes' }, 'last']);
  }
});

test('dropping a key from any JSON object leaves the others', () => {
  const objects = fc.dictionary(fc.string(), fc.jsonValue({ maxDepth: 2 }), { minKeys: 1 });
  const property = fc.property(objects, (object) => {
    const [[dropped], ...kept] = Object.entries(object);
    const rest = JSON.parse(`{${membersWithout(JSON.stringify(object, null, 1), [dropped])}}`);
    expect(JSON.stringify(rest)).toBe(JSON.stringify(Object.fromEntries(kept)));
  });
  fc.assert(property, { seed: 1 });
});

import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readConfig } from '../../src/job/config.js';
import { enrich } from '../support/command.js';
import { query } from '../support/database.js';
import { bytes, folderWith, utf16 } from './support.js';

const CONFIG = `// Nightly
{
  "jobs": { /* one so far */
    "a": { "file": "café.csv", "out": "result", "where": "text <> '// €'", "keep": ["n",], },
  },
}`;

const read = (content: string | Buffer, warn = expect.unreachable) =>
  readConfig(join(folderWith({ 'c.json': content }), 'c.json'), warn);

test.each([
  ['UTF-8', CONFIG],
  ['UTF-8 with a mark and CRLF', `\ufeff${CONFIG.replaceAll('\n', '\r\n')}`],
  ['UTF-16 with a mark', utf16(`\ufeff${CONFIG}`, 'le')],
  ['UTF-16 without one', utf16(CONFIG, 'be')],
])('a config file in %s may have comments and trailing commas', (_, content) => {
  expect(read(content).jobs.get('a')).toMatchObject({
    file: [expect.stringMatching(/café\.csv$/)],
    where: "text <> '// €'",
    keep: ['n'],
  });
});

test('of two equal keys the last counts, aloud', () => {
  const warnings = [];
  const { jobs } = read('{"jobs": {\n"a": {"out": "x"},\n"a": {"out": "y"}}}', (message) =>
    warnings.push(message),
  );
  expect([jobs.get('a').out, warnings]).toEqual([
    'y',
    [expect.stringContaining('line 3: the key "a" is given twice')],
  ]);
});

test('one in Windows-1252 runs its job, with a warning', async () => {
  const cwd = folderWith({
    'c.json': bytes(CONFIG.replace('€', '\x80')),
    'café.csv': 'n,text\n1,Tea.\n2,// €',
  });
  const { status, stderr } = enrich(['--config', 'c.json', '--job', 'a'], { cwd });
  expect([status, stderr]).toEqual([0, expect.stringMatching(/c\.json: not UTF-8, so read as Windows-1252/)]);
  expect(await query(join(cwd, 'enrich.duckdb'), 'SELECT text FROM result')).toEqual([{ text: 'Tea.' }]);
});

test.each([
  ['a missing comma', '{"jobs": {\r\n"a": {}\r\n"b": {}}}', 'line 3: not valid JSON: a comma is missing'],
  ['a Windows path', '{"jobs": {"a": {\n"db": "C:\\data"}}}', /line 2: .*backslash.* twice/],
  ['curly quotes', '{\n“jobs”: {}}', /line 2: .*straight double quotes/],
  ['a missing brace', '{"jobs": {\n"a": {}\n}', /line 3: .*closing } is missing/],
  ['an unknown key', '{"jobs": {"a": {\n"out": "o",\n"tabel": "t"}}}', 'line 3: jobs.a: unknown key "tabel"'],
  [
    'two wrong values',
    '{"jobs": {"a": {\n"limit": "5",\n"wait": -1}}}',
    /line 2: jobs.a.limit: .*; line 3: jobs.a.wait/,
  ],
  ['a wrong item', '{"jobs": {"a": {"keep": [\n"a",\n""]}}}', 'line 3: jobs.a.keep.1'],
  ['a key that a terminal would obey', '{"jobs": {"\\u001b[2J": 1}}', 'jobs.\\x1b[2J'],
  ['a list', '\n[]', /line 2: .*expected object/],
  ['only a comment', '// later', 'holds no value'],
  [
    'mixed encodings',
    Buffer.concat([Buffer.from('// é\n'), bytes('// \xe9\n{}')]),
    'line 2: this line is not UTF-8',
  ],
  ['endless nesting', '['.repeat(100_000), 'limit of 200 levels'],
  ['endless length', ' '.repeat(10_000_001), 'limit of 10 MB'],
])('a config file with %s is wrong usage', (_, content, message) => {
  expect(() => read(content)).toThrow(message);
  expect(() => read(content)).toThrow(expect.objectContaining({ code: 'usage' }));
});

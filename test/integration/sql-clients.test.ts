import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { createTable, ROWS } from '../report/fixtures.js';
import { BIN, enrich, ROOT, scratchFolder } from '../support/command.js';

const python = (args, cwd) =>
  execFileSync(join(ROOT, '.venv/bin/python'), ['-c', ...args], { cwd, encoding: 'utf8' });

const QUERY_IN_PYTHON = `
import json, pathlib, sys
import duckdb
con = duckdb.connect("data.duckdb", read_only=True, config={"autoinstall_known_extensions": False})
con.execute(pathlib.Path(sys.argv[1]).read_text(encoding="utf-8"))
print(json.dumps([con.sql(query).fetchall() for query in sys.argv[2:]]))`;

test("Python's duckdb loads the macros and gets the rows of enrich sql", async () => {
  const cwd = scratchFolder();
  await createTable(cwd, [
    ...ROWS,
    { text: 'Ann and Bo', nouns: [], entities: { Ann: 'PERSON', Bo: 'PERSON' } },
  ]);
  const queries = [
    `top_terms('t', nouns)`,
    `top_noun_chunks('t')`,
    `top_entities('t')`,
    `distinctive_terms('t', nouns, team)`,
    `term_trend('t', nouns, year, 'dog')`,
    `entity_pairs('t')`,
    `keyword_in_context('t', id, text, 'oslo')`,
  ].map((call) => `FROM ${call}`);
  const expected = queries.map((sql) =>
    JSON.parse(enrich(['sql', '--format=json', sql], { cwd }).stdout).map(Object.values),
  );
  expect(expected).not.toContainEqual([]);
  expect(JSON.parse(python([QUERY_IN_PYTHON, join(ROOT, 'sql/macros.sql'), ...queries], cwd))).toEqual(
    expected,
  );
});

/** Python lends the pseudo-terminal, 40 columns wide. */
function onTerminal(...args) {
  const script = 'import pty, sys; pty.spawn(["sh", "-c", \'stty cols 40; exec "$@"\', "sh", *sys.argv[1:]])';
  return python([script, process.execPath, BIN, 'sql', ...args], scratchFolder()).replaceAll('\r\n', '\n');
}

test('a terminal gets a table that fits it', () => {
  expect(onTerminal(`SELECT 1234 AS n, repeat('word ', 99) AS text`).split('\n')).toEqual([
    '   n  text',
    `────  ${'─'.repeat(34)}`,
    '1234  word word word word word word word',
    '      word word word word word word word',
    '      word word word word word word word',
    '      word word word word word word wor…',
    '(1 row)',
    '',
  ]);
});

test('columns that cannot fit a terminal are printed one a line', () => {
  const [a, b, c] = [...'abc'].map((letter) => letter.repeat(20));
  expect(onTerminal(`SELECT '${a}' AS x, '${b}' AS y, '${c}' AS z`)).toBe(
    `x  ${a}\ny  ${b}\nz  ${c}\n\n(1 row)\n`,
  );
});

test.each(['table', 'csv', 'json', 'jsonl'])('no control character reaches a terminal as %s', (format) => {
  const sql = `SELECT chr(27) || '[2J' || chr(155) || chr(13) AS "\u001b", [chr(7) || chr(8238)] AS list`;
  const shown = onTerminal('--format', format, sql);
  expect(shown).toContain('\\u001b[2J');
  expect(shown.replaceAll('\n', '')).not.toMatch(/[\p{Cc}\u202e]/u);
});

import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { BIN, enrich } from '../support/command.js';
import { workspace } from '../support/job.js';

test.each([
  [['--db', 'data.duckdb', '--out', `it's $n`], 'dog,1'],
  [['--db', 'data.duckdb', '--out', "it's [1].parquet"], 'dog,1'],
  [['--db', 'data.duckdb', '--out', 'out.jsonl', '--columns', 'entities'], 'Paris'],
  [['--db', 'data.duckdb', '--out', 'other.out', '--init', 'init.sql'], 'dog,1'],
])('the query suggested after %j runs in a shell', async (flags, expected) => {
  const space = await workspace(
    `CREATE TABLE t AS SELECT 1 AS id, 'The dog sleeps in Paris.' AS text, 1 AS term, 2 AS n, 3 AS count, 4 AS t`,
  );
  space.file('init.sql', `ATTACH 'other.duckdb'; CREATE OR REPLACE VIEW v AS FROM t`);
  space.file('unrelated.duckdb', '');
  const [summary, suggestion] = enrich(['--table', 't', '--keep', '*', ...flags], space).stdout.split('\n');
  expect(summary).toContain('; guessed the id "id" and the text "text"');
  const script = suggestion.replace('Try: enrich', () => `"${process.execPath}" "${BIN}"`);
  expect(execFileSync('bash', ['-c', script], { cwd: space.cwd, encoding: 'utf8' })).toContain(expected);
});

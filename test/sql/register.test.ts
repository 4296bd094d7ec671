import { DuckDBInstance } from '@duckdb/node-api';
import { expect, onTestFinished, test } from 'vitest';
import { registerSql } from '../../dist/index.js';
import { createPipeline } from '../../dist/index.js';

async function connections(count) {
  const instance = await DuckDBInstance.create(':memory:', { autoinstall_known_extensions: 'false' });
  const all = await Promise.all(Array.from({ length: count }, () => instance.connect()));
  onTestFinished(() => [...all, instance].forEach((open) => open.closeSync()));
  return all;
}

async function value(connection, sql, values?) {
  return (await connection.runAndReadAll(sql, values)).getRowsJS()[0][0];
}

test.each([null, '', 'Dogs chase cats.', '\ufeff😀 Maria paid $5 on Monday.', 'a\0b "q" \\ \u2028'])(
  'nlp(%j) gives what the pipeline gives',
  async (text) => {
    const [connection] = await connections(1);
    await registerSql(connection, { columns: 'all' });
    expect(JSON.parse(await value(connection, 'SELECT to_json(nlp($1::VARCHAR))', [text]))).toEqual(
      createPipeline({ columns: 'all' }).analyze(text),
    );
  },
);

test('nlp keeps rows apart over many chunks, with NULLs among them', async () => {
  const [connection] = await connections(1);
  await registerSql(connection, { columns: 'token', pos: 'all' });
  const sql = `SELECT count(*) FILTER (nlp(text).token[1] IS NOT DISTINCT FROM text)
    FROM (SELECT CASE WHEN i % 7 > 0 THEN i::VARCHAR END AS text FROM range(5000) r(i))`;
  expect(await value(connection, sql)).toBe(5000n);
});

test('each connection keeps its own options, and a second call replaces them', async () => {
  const [first, second, bare] = await connections(3);
  await registerSql(first, { columns: 'verbs' });
  await registerSql(first, { columns: 'nouns' });
  await registerSql(second, { columns: 'token', pos: 'all' });
  const sql = `SELECT nlp('the dogs')`;
  expect(await value(first, sql)).toEqual({ nouns: ['dog'] });
  expect(await value(second, sql)).toEqual({ token: ['the', 'dogs'] });
  await expect(value(bare, sql)).rejects.toThrow('nlp does not exist');
});

test('the macros come with it', async () => {
  const [connection] = await connections(1);
  await registerSql(connection);
  const sql = `WITH t AS (SELECT 'The dog saw the other dogs.' AS text) FROM top_terms('t', nlp(text).nouns)`;
  expect(await value(connection, sql)).toBe('dog');
});

test('a wrong option is refused at once', async () => {
  const [connection] = await connections(1);
  await expect(registerSql(connection, { columns: 'nuons' })).rejects.toMatchObject({ code: 'usage' });
});

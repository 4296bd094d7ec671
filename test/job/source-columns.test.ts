import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { readConfig, withNamedJob } from '../../dist/job/config.js';
import { enrich } from '../support/command.js';
import { SIZES, sorted, workspace } from '../support/job.js';

const COUNT = { columns: 'nouns' };
const carried = (space) => space.sql('SELECT * EXCLUDE (nouns) FROM out');
const lines = (...rows) => rows.map((row) => `${JSON.stringify(row)}\n`).join('');

function runFile(space, name, content, options = {}) {
  return space.run({ ...COUNT, table: undefined, file: space.file(name, content), ...options });
}

const TICKETS = `CREATE TABLE t AS FROM (VALUES (1, 'The lid', 'The motor', 'a'), (2, NULL, 'The cable', 'b'),
  (3, NULL, NULL, 'c')) AS v(id, subject, body, tag)`;

describe('several text columns', () => {
  test.each([['subject,body'], [['subject', 'BODY']]])('%j are joined, without their NULLs', async (text) => {
    const space = await workspace(TICKETS);
    await space.run({ ...COUNT, text, keep: 'subject' });
    expect(await space.rows()).toEqual([
      { id: 1, text: 'The lid\n\nThe motor', subject: 'The lid', nouns: ['lid', 'motor'] },
      { id: 2, text: 'The cable', subject: null, nouns: ['cable'] },
      { id: 3, text: null, subject: null, nouns: null },
    ]);
  });

  test('yield to a column with the comma in its name, and may include one called text', async () => {
    const space = await workspace(`CREATE TABLE t AS SELECT 1 AS id, 'x' AS a, 'y' AS text, 'z' AS "a,text"`);
    await space.run({ ...COUNT, text: 'a,text' });
    expect(await carried(space)).toEqual([{ id: 1, 'a,text': 'z' }]);
    await space.run({ ...COUNT, text: ['a', 'text'], keep: '*' });
    expect(await carried(space)).toEqual([{ id: 1, text: 'x\n\ny', 'a,text': 'z' }]);
    for (const role of ['keep', 'id'])
      await expect(space.run({ text: ['a', 'text'], [role]: 'text' })).rejects.toThrow('are called "text"');
  });

  test('are suggested when --text is given twice, and other flags warn without their values', async () => {
    const space = await workspace(TICKETS);
    const flags = ['--text', 'subject', '--text', 'body', '--out', 'out', '--keep', 'tag', '--keep', 'id'];
    expect(space.command([...flags, '--quiet', '--dry-run']).stderr).toBe(
      'enrich: warning: --text is given more than once, and only the last counts. To use them all, write --text subject,body\n' +
        'enrich: warning: --out is given more than once, and only the last counts.\n',
    );
    expect(enrich(['sql', '--format', 'json', '--format', 'csv', 'SELECT 1 AS a'], space)).toMatchObject({
      stdout: 'a\n1\n',
      stderr: expect.stringContaining('--format is given more than once'),
    });
  });
});

test("--keep '*' keeps the other columns in their order, but for those that clash", async () => {
  const space = await workspace(`CREATE TABLE t AS SELECT 'a' AS z, 'x' AS text, 2 AS "Nouns", [1] AS "b,c"`);
  const { warnings } = await space.run({ ...COUNT, keep: '*' });
  expect(Object.keys((await space.rows())[0])).toEqual(['row_number', 'text', 'z', 'b,c', 'nouns']);
  expect(warnings).toEqual([expect.stringContaining('leaves out "Nouns"')]);
});

describe('a path', () => {
  const VALUE = `{body: 'The lid', "a.b": 'dot', tags: ['x', 'y'], who: {name: 'Ann'}}`;

  test.each([VALUE, `to_json(${VALUE})`, `to_json(${VALUE})::VARCHAR`])('leads into %s', async (value) => {
    const space = await workspace(
      `CREATE TABLE t AS SELECT 1 AS id, ${value} AS f, 'own' AS "f.own" UNION ALL SELECT 2, NULL, NULL`,
    );
    const { warnings } = await space.run({
      ...COUNT,
      text: 'f.body',
      keep: 'F.who.name,f."a.b",f.tags[1],f.own',
    });
    expect(warnings).toEqual([]);
    const [first, second] = await carried(space);
    expect(first).toEqual({
      id: 1,
      'f.body': 'The lid',
      'f.who.name': 'Ann',
      'f."a.b"': 'dot',
      'f.tags.1': 'y',
      'f.own': 'own',
    });
    expect(Object.values(second)).toEqual([2, null, null, null, null, null]);
    await expect(space.run({ text: 'f.bdy' })).rejects.toThrow(/f\.bdy.*body/);
  });

  test('warns of rows that are not JSON or that hold an object, and of a selection that lacks it', async () => {
    const space = await workspace();
    const content = lines(
      { id: 1, f: { body: 'The lid', rare: 1 } },
      { id: 2, f: '{"body": "cut' },
      { id: 3, f: { body: { html: 'The motor' } } },
    );
    const { warnings } = await runFile(space, 'a.jsonl', content, {
      text: 'f.body',
      keep: 'f.rare',
      where: "id > '1'",
    });
    expect(warnings.join('\n')).toMatch(/not JSON in 1 of the rows.*a\.jsonl, line 2/);
    expect(warnings.join('\n')).toMatch(/an object or a list in 1 of the rows.*f\.body\.html/);
    expect(warnings.join('\n')).toContain('None of the selected rows has the path f.rare');
  });
});

test('an object is never guessed to be the text', async () => {
  const space = await workspace(
    `CREATE TABLE t AS SELECT 1 AS id, '{"body": "The lid broke.", "n": 1}' AS f`,
  );
  await expect(space.run()).rejects.toThrow('Give --text a path into it: f.body, f.n.');
  expect((await space.run({ text: 'f' })).warnings).toEqual([expect.stringContaining('holds JSON objects')]);
  for (const key of ['f', 'text'])
    await expect(
      runFile(space, 'a.jsonl', lines({ id: 1, [key]: { body: 'The lid' } }), { out: 'other' }),
    ).rejects.toThrow(`${key}.body`);
  const { guessed } = await runFile(space, 'a.jsonl', lines({ id: 1, f: { a: 'b' }, body: 'The lid' }), {
    out: 'other',
  });
  expect(guessed.text).toBe('body');
});

test.each(SIZES)('a rerun with other projections equals a fresh run (%s)', async (_, surroundings) => {
  const space = await workspace(
    `${TICKETS}; ALTER TABLE t ADD f JSON DEFAULT '{"day": "1/2/2024", "a": "A dog"}'`,
  );
  for (const options of [
    { text: 'subject,body', cast: 'f.day=DATE:DMY' },
    { text: 'subject,body', cast: 'f.day=DATE:MDY' },
    { text: 'body,f.a', keep: 'f.day' },
  ]) {
    await space.run({ ...COUNT, ...options }, surroundings);
    await space.run({ ...COUNT, ...options, out: 'fresh', replace: true });
    expect(sorted(await space.rows())).toEqual(sorted(await space.rows('fresh')));
  }
});

describe('files', () => {
  test('are the relation "file" of a --query, which can join them to a table', async () => {
    const space = await workspace();
    const query =
      'WITH rows AS (SELECT DISTINCT * FROM file) SELECT rows.*, tag FROM rows JOIN t ON t.id = rows.id::INTEGER;';
    await runFile(space, 'a.csv', 'id;body\n002;The lid\n002;The lid\n', { query, text: 'body', keep: '*' });
    expect(await carried(space)).toEqual([{ id: '002', body: 'The lid', tag: 'b' }]);
    await expect(runFile(space, 'a.csv', '', { query: 'FROM t' })).rejects.toThrow(
      'must read the relation "file"',
    );
  });

  test('give partitions and filename to those who ask, and to no guess', async () => {
    const space = await workspace();
    mkdirSync(join(space.cwd, 'shop_id=north'));
    const run = (options) => runFile(space, 'shop_id=north/a.csv', 'body\nThe lid\n', options);
    const row = { row_number: '1', body: 'The lid' };
    const filename = join(space.cwd, 'shop_id=north/a.csv');
    for (const [options, expected] of [
      [{ where: "COLUMNS(*) LIKE 'The%'" }, row],
      [{ where: "shop_id = 'north' AND filename LIKE '%a.csv'" }, row],
      [{ keep: '*' }, { ...row, shop_id: 'north' }],
      [{ keep: 'filename' }, { ...row, filename }],
      [
        { query: 'SELECT body, filename FROM file', keep: 'filename' },
        { ...row, filename },
      ],
    ]) {
      expect(await run(options)).toMatchObject({ warnings: [] });
      expect(await carried(space)).toEqual([expected]);
    }
  });

  test('of a named job can be replaced while its query stays', async () => {
    const job = {
      file: 'a.csv',
      query: 'FROM file',
      skip: 1,
      text: ['a', 'b'],
      cast: ['n=INTEGER'],
      out: 'o',
    };
    const config = (await workspace()).file('jobs.json', JSON.stringify({ jobs: { job } }));
    expect(readConfig(config).jobs.get('job')).toMatchObject({ text: job.text, cast: job.cast });
    expect(withNamedJob({ config, job: 'job', file: 'b.csv' })).toMatchObject({ ...job, file: 'b.csv' });
    expect(withNamedJob({ config, job: 'job', table: 't' })).toMatchObject({
      file: undefined,
      query: undefined,
      skip: undefined,
    });
  });
});

test.each([
  [
    'customer_id INTEGER, text VARCHAR',
    {},
    ['customer_id'],
    '"customer_id", but it repeats in 1 of the 2 rows',
  ],
  ['a_id INTEGER, b_id INTEGER, text VARCHAR', {}, ['row_number'], 'lacks "a_id", "b_id"'],
  ['a_id INTEGER, b_id INTEGER, text VARCHAR', { keep: '*' }, ['row_number'], null],
  ['a_id INTEGER, b_id INTEGER, text VARCHAR', { id: 'a_id' }, null, null],
  ['k UUID PRIMARY KEY DEFAULT uuid(), b_id INTEGER, text VARCHAR', {}, ['k'], null],
])('the summary names what is guessed of (%s) with %j', async (columns, options, id, warning) => {
  const space = await workspace(`CREATE TABLE t (${columns.replaceAll('INTEGER', 'INTEGER DEFAULT 7')});
    INSERT INTO t (text) VALUES ('A dog'), ('A cat')`);
  expect(await space.run({ ...options, dryRun: true })).toMatchObject({
    guessed: { id, text: 'text' },
    warnings: warning ? [expect.stringContaining(warning)] : [],
  });
});

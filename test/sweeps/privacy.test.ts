import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { enrich } from '../support/command.js';
import { FAULTS, workspace } from '../support/job.js';

test.each([
  { init: `CREATE SECRET (TYPE nope, SECRET 'hunter2' oops)` },
  { init: `ATTACH 'password=hunter2 AS x` },
  { init: `SELECT 'host=h password=hunter2'::INTEGER` },
  { init: `SELECT ('postgresql://u:hun' || 'ter2@h/db')::INTEGER` },
  {
    init: `SET VARIABLE api_token = 'hunter2'`,
    query: `SELECT getvariable('api_token')::INTEGER AS id, 'a' AS text`,
  },
  { query: `SELECT 'a' AS text WHERE 'password=''x hunter2'''::INTEGER = 1` },
  { query: `SELECT 'a' AS text /* hunter2 */ WHERE $$hunter2$$ != 'hunter2'`, succeeds: true },
  { query: `SELECT 'a' AS text WHERE E'x\\' hunter2' != ''`, succeeds: true },
  { query: `SELECT 'a' AS text, 1 AS "it's" WHERE 'hunter2' != ''`, succeeds: true },
])(
  'the secret in %j reaches no message and no record',
  async ({ init = '', query = 'FROM t', succeeds = false }) => {
    const space = await workspace();
    await space.run();
    writeFileSync(join(space.cwd, 'init.sql'), init);
    const { status, stdout, stderr } = enrich(
      ['--init', 'init.sql', '--query', query, '--out', 'other'],
      space,
    );
    expect(status === 0).toBe(succeeds);
    expect(stdout + stderr + JSON.stringify(await space.rows('_enrich.runs'))).not.toContain('hunter2');
    expect(readFileSync(space.db).includes('hunter2')).toBe(false);
  },
);

test.each(['db', 'table', 'file', 'out'])(
  'a password in a URL given as --%s reaches no message and no record',
  async (option) => {
    const space = await workspace();
    await space.run();
    const options = {
      table: option === 'file' ? undefined : 't',
      [option]: 'postgres://bob:hunter2@localhost/shop',
    };
    await expect(space.run(options)).rejects.toMatchObject({
      message: expect.not.stringContaining('hunter2'),
    });
    expect(JSON.stringify(await space.rows('_enrich.runs'))).not.toContain('hunter2');
  },
);

test("a password in a named job's URL reaches no message and no record", async () => {
  const space = await workspace();
  await space.run();
  const job = { file: 'https://bob:hunter2@localhost/a.csv', out: 'out' };
  writeFileSync(join(space.cwd, 'jobs.json'), JSON.stringify({ jobs: { job } }));
  const { stderr } = enrich(['--config', 'jobs.json', '--job', 'job'], space);
  expect(stderr).toContain('reads local files only');
  expect(stderr + JSON.stringify(await space.rows('_enrich.runs'))).not.toContain('hunter2');
});

/** Quotes and line breaks in a value must not end what is withheld of a message. */
const PRIVATE = `CREATE TABLE t AS SELECT i::INTEGER AS id,
  'Cannot zebra "zebra" to INT32 it''s' || chr(10) || chr(10) || 'LINE 1: zebra'' zebra' AS text FROM range(2) AS r(i)`;

test.each([
  ['text::INTEGER', 'Could not convert string *** to INT32'],
  ['text::DATE', 'Conversion Error: invalid date field format'],
  ['text::INTEGER[]', "can't be cast to the destination type INTEGER[]"],
  ['text::JSON', 'Malformed JSON'],
  [`strptime(text, '%Y')`, 'Could not parse string ***'],
  ['error(text)', 'withheld'],
  [`error('bad: ' || text)`, 'withheld'],
  [`regexp_matches('a', '(' || text)`, 'withheld'],
  ['timezone(text, now())', 'Unknown TimeZone ***'],
  ['from_base64(text)', 'Could not decode string ***'],
])('the text on which %s fails reaches no error and no record', async (expression, cause) => {
  const space = await workspace(PRIVATE);
  await space.run();
  const failing = `(${expression}) IS NOT NULL`;
  const { message } = await space.run({ where: failing }).catch((error) => error);
  const { stderr } = enrich(['sql', `FROM t WHERE ${failing}`], space);
  for (const said of [message, stderr, JSON.stringify(await space.rows('_enrich.runs'))]) {
    expect(said).toContain(cause);
    expect(said).not.toContain('zebra');
  }
});

test.each([
  ['sql', 'FROM v'],
  ['report', '--table', 'v'],
  ['--table', 'v', '--out', 'other'],
])('enrich %s quotes neither a text nor a secret of --init', async (...args) => {
  const space = await workspace(PRIVATE);
  await space.run();
  for (const [condition, hidden] of [
    ['text::INTEGER = 1', 'zebra'],
    [`EXISTS (FROM glob(getvariable('p')) WHERE false) OR getvariable('p')::INTEGER = id`, 'hunter2'],
  ]) {
    const init = `SET VARIABLE p = 'none.csv?token=hunter2'; CREATE TEMP VIEW v AS FROM out WHERE ${condition}`;
    writeFileSync(join(space.cwd, 'init.sql'), init);
    const { status, stderr } = enrich([...args, '--init', 'init.sql'], space);
    expect([status, stderr]).toEqual([1, expect.stringContaining('Could not convert string')]);
    expect(stderr).not.toContain(hidden);
  }
});

test.each([
  `FROM read_csv(getvariable('p'))`,
  `FROM read_csv('other.csv?password=hunter2')`,
  `SELECT 1 'hunter2' 'hunter2'`,
  `SELECT 'hunter2`,
  `SET errors_as_json = true; SELECT 'hunter2'::INTEGER`,
])('enrich sql keeps the secret out of the error for %s', async (query) => {
  const space = await workspace();
  writeFileSync(join(space.cwd, 'init.sql'), `SET VARIABLE p = 'none.csv?token=hunter2'`);
  const { status, stderr } = enrich(['sql', '--init', 'init.sql', query], space);
  // DuckDB 2 does not quote a literal that has no end.
  expect([status, stderr]).toEqual([1, expect.stringMatching(/\*\*\*|unterminated string literal\n$/)]);
  expect(stderr).not.toContain('hunter2');
});

test('a text that is its own id, or that an error quotes, is not recorded with its failure', async () => {
  const space = await workspace(`CREATE TABLE t (text VARCHAR PRIMARY KEY, n INTEGER);
    INSERT INTO t VALUES ('zebra #quote', 1), (repeat('zebra ', 9), 2)`);
  const digests = await space.sql(`SELECT 'md5:' || md5(text) AS id FROM t`);
  const { summary, stdout, stderr } = space.command(['--max-chars', '20'], FAULTS);
  expect(summary.failures).toMatchObject(digests);
  const { failures } = await space.run({ id: 'n,text', maxChars: 20 });
  expect(failures).toMatchObject([{ id: `{"n":2,"text":"${digests[1].id}"}` }]);
  expect(stdout + stderr + JSON.stringify(await space.rows('_enrich.failures'))).not.toContain('zebra');
});

test('a text that breaks a unique index of the output is not quoted', async () => {
  const space = await workspace(PRIVATE);
  await space.run({ limit: 1 });
  await space.sql('CREATE UNIQUE INDEX one_each ON out (text)');
  const { message } = await space.run().catch((error) => error);
  expect(message).toMatch(/output is as it was: .*(unique|duplicate)/i);
  expect(message + JSON.stringify(await space.rows('_enrich.runs'))).not.toContain('zebra');
});

test.each([
  [['--out', 'out', '--file'], '{"text": "a"}\n{"text": "a" zebra crossing}\n'],
  [['--out', 'out', '--file'], '{"text": "a"}\nzebra crossing\n'],
  [['eval'], '{"text": "a", "entities": []}\n{"text": zebra crossing}\n'],
  [['eval'], '{"text": "a", "entities": []}\n{"text": "zebra", "entities": [{"text": "zebra"}]}\n'],
])('enrich %j names the broken line of %j without quoting it', async (args, content) => {
  const space = await workspace();
  writeFileSync(join(space.cwd, 'a.jsonl'), content);
  const { stderr } = enrich([...args, 'a.jsonl'], space);
  expect(stderr).toContain('a.jsonl, line 2');
  expect(stderr).not.toContain('zebra');
});

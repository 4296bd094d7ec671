// Results depend on no setting of the user's, and on no other job.
import { existsSync, mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { DuckDBInstance } from '@duckdb/node-api';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { enrich as enrichLibrary } from '../../dist/index.js';
import { enrich } from '../support/command.js';
import { query } from '../support/database.js';
import {
  analysed,
  expectFresh,
  interceptStatements,
  signalAt,
  SIZES,
  sorted,
  start,
  workspace,
} from '../support/job.js';

const SETTINGS = [
  `SET default_order = 'DESC'`,
  `SET default_null_order = 'NULLS_FIRST'`,
  `SET default_collation = 'nocase.noaccent'`,
  'SET preserve_insertion_order = false',
  `SET TimeZone = 'Pacific/Chatham'`,
  `SET Calendar = 'buddhist'`,
  'SET integer_division = true',
  'SET old_implicit_casting = true',
  'SET preserve_identifier_case = false',
  'SET errors_as_json = true',
  `SET search_path = 'other,main'`,
];

/** The payload is too large for the memory limit, and the padding makes several pages. */
const SOURCE = `CREATE SCHEMA other;
  CREATE MACRO other.hex(x) AS 'A'; CREATE MACRO other.md5_number(x) AS 1; CREATE MACRO other.string_split(x, y) AS [];
  CREATE TABLE t AS SELECT TIMESTAMPTZ '2024-03-31 00:00:00Z' + to_minutes(i) AS "Id",
    ['The Café opens ', 'the cafe opens ', NULL][i % 3 + 1] || i % 50 || repeat(' ', 300) AS text,
    repeat(md5(i::VARCHAR), 70) AS payload FROM range(12000) AS r(i)`;

const some = fc
  .tuple(fc.integer({ min: 7, max: 90 }), fc.nat(6))
  .map(([step, rest]) => `rowid % ${step} = ${rest}`);
const EDIT = fc.oneof(
  some.map((rows) => `DELETE FROM t WHERE ${rows}`),
  some.map((rows) => `UPDATE t SET text = upper(text) WHERE ${rows}`),
  some.map((rows) => `UPDATE t SET text = 'Maria sees ' || rowid WHERE ${rows}`),
  some.map((rows) => `UPDATE t SET payload = upper(payload) WHERE ${rows}`),
  some.map((rows) => `UPDATE out SET nouns = ['edited'] WHERE ${rows}`),
  some.map((rows) => `DELETE FROM out WHERE ${rows}`),
  some.map(
    (rows) =>
      `INSERT INTO t SELECT (SELECT max("Id") FROM t) + to_minutes(rowid + 1), text, payload FROM t WHERE ${rows}`,
  ),
  fc.constant('CREATE OR REPLACE TABLE t AS FROM t ORDER BY hash(rowid)'),
);
const NIGHT = fc.record({
  edits: fc.array(EDIT, { minLength: 1, maxLength: 3 }),
  settings: fc.subarray(SETTINGS),
  columns: fc.constantFrom('nouns,entities', 'nouns,entities', 'token,nouns'),
});

test.each(SIZES)(
  'any sequence of edits to a %s output ends as a fresh run would, under any settings and while spilling',
  async (size, surroundings) => {
    const space = await workspace(SOURCE);
    const read = (table) => space.sql(`SELECT * REPLACE (md5(payload) AS payload) FROM ${table}`);
    const seed = Number(process.env.SEED ?? 1) + size.charCodeAt(0);
    const first = { edits: [], settings: SETTINGS, columns: 'nouns,entities' };
    let spills = 0;
    interceptStatements(async (sql, connection) => {
      if (!sql.includes('RETURNING')) return;
      const files = await connection.runAndReadAll('FROM duckdb_temporary_files()');
      spills += Math.sign(files.getRows().length);
    });

    for (const { edits, settings, columns } of [
      first,
      ...fc.sample(NIGHT, { seed, numRuns: 6, unbiased: true }),
    ]) {
      if (edits.length > 0) await space.sql(edits.join(';'));
      const init = space.file('init.sql', settings.join(';'));
      const options = { init, columns, keep: 'payload', out: 'main.out', memoryLimit: '100MB' };
      const { rows, computed, reused, failed } = await space.run(options, surroundings);
      const arrange = size === 'small' ? (rows) => rows : sorted;
      const source = await read('t');
      expect(arrange(await read('out')), [...edits, ...settings].join(';')).toEqual(
        arrange(analysed(source, { columns })),
      );
      expect([rows, computed + reused, failed, reused >= 0]).toEqual([source.length, rows, 0, true]);
    }
    expect(spills).toBeGreaterThan(0);
    expect(readdirSync(space.cwd)).toEqual(['data.duckdb', 'init.sql']);
  },
);

test.each([[[]], [['lock_configuration = true', `TimeZone = 'Asia/Tokyo'`]]])(
  "a caller's instance gives the same rows and keeps its settings (%j)",
  async (locked) => {
    const space = await workspace();
    const db = await DuckDBInstance.create(':memory:');
    const connection = await db.connect();
    const read = async (sql) => (await connection.runAndReadAll(sql)).getRowObjectsJson();
    await connection.run(`ATTACH '${space.db}'`);
    for (const setting of locked.length > 0
      ? locked.toReversed().map((one) => `SET ${one}`)
      : SETTINGS.slice(0, -1))
      await connection.run(setting.replace('SET', 'SET GLOBAL'));
    const before = await read('FROM duckdb_settings()');
    await enrichLibrary({ db, table: 'data.t', out: 'data.out' });
    expect(await read('FROM duckdb_settings()')).toEqual(before);
    connection.closeSync();
    db.closeSync();
    await expectFresh(space);
  },
);

test('the macros, the report and the list of runs keep their order', async () => {
  const space = await workspace();
  await space.run();
  await space.run();
  const outputs = ['', SETTINGS.slice(0, 2).join(';')].map((settings) => {
    const flags = ['--init', space.file('init.sql', settings)];
    expect(enrich(['report', '--table', 'out', ...flags], space).status).toBe(0);
    const printed = [
      ['runs'],
      ['sql', `FROM top_terms('out', nouns)`],
      ['sql', `FROM keyword_in_context('out', id, text, 'the')`],
    ];
    return [
      readFileSync(join(space.cwd, 'report.html'), 'utf8'),
      ...printed.map((args) => enrich([...args, ...flags], space).stdout),
    ];
  });
  expect(outputs[1]).toEqual(outputs[0]);
  expect(outputs[0][2]).toContain('bird,1,1\ncat,1,1');
});

test.each(['', `SET temp_directory = 'scratch';`])(
  'jobs that spill side by side in one folder each publish their own rows (%j)',
  async (setting) => {
    const space = await workspace();
    const jobs = ['a', 'b'].map((name) => {
      const source = `SELECT i AS id, 'The dog sleeps.' AS text, '${name}' || repeat(md5('${name}' || i), 30) AS payload,
        current_setting('temp_directory') AS spill FROM range(120000) AS r(i)`;
      const init = space.file(`${name}.sql`, `${setting} ATTACH '${name}.db' AS w`);
      const flags = ['--keep', 'payload,spill', '--columns', 'nouns', '--memory-limit', '100MB'];
      return start(['--db', ':memory:', '--init', init, '--query', source, '--out', 'w.out', ...flags], space)
        .ended;
    });
    expect(await Promise.all(jobs)).toMatchObject([{ status: 0 }, { status: 0 }]);
    const folders = [];
    for (const name of ['a', 'b']) {
      const [{ own, spill }] = await query(
        join(space.cwd, `${name}.db`),
        `SELECT count_if(payload = '${name}' || repeat(md5('${name}' || id), 30)) AS own, max(spill) AS spill FROM out`,
      );
      expect([own, dirname(spill), existsSync(spill)]).toEqual([
        '120000',
        join(space.cwd, setting && 'scratch'),
        false,
      ]);
      folders.push(spill);
    }
    expect(folders[0]).not.toBe(folders[1]);
  },
);

test("what a killed run spilled is removed by the next, and another machine's is left alone", async () => {
  const space = await workspace(`CREATE TABLE t AS
    SELECT i AS id, 'A.' AS text, repeat(md5(i::VARCHAR), 30) AS payload FROM range(120000) AS r(i)`);
  const hidden = () => readdirSync(space.cwd).filter((name) => name.startsWith('.'));
  const flags = ['--keep', 'payload', '--memory-limit', '100MB'];
  expect(space.command(flags, signalAt({ match: 'RETURNING', nth: 1 }))).toMatchObject({
    status: null,
  });
  expect(hidden()).toHaveLength(1);
  const foreign = '.data.duckdb.enrich-4000000-0a0a0a0a-elsewhere';
  mkdirSync(join(space.cwd, foreign));
  await space.run({ limit: 1, dryRun: true });
  expect(hidden()).toEqual([foreign]);
  // Whoever has the file for writing knows that nobody else is using it.
  await space.run({ limit: 1 });
  expect(hidden()).toEqual([]);
});

import { statSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { analysed, manyRows, SIZES, sorted, workspace } from '../support/job.js';

const ID_TYPES = {
  INTEGER: ['1', '2', '3', 'NULL'],
  'VARCHAR COLLATE NOCASE': [`'a'`, `'A'`, `''`, `'NULL'`, 'NULL'],
  DOUBLE: [`'nan'`, '0.1', '1e300', 'NULL'],
  UUID: [`md5('a')`, `md5('b')`, 'NULL'],
  'VARCHAR[]': [`['a, b']`, `['a', 'b']`, '[NULL]', `['NULL']`, 'NULL'],
  TIMESTAMP: [`'2020-01-01'`, `'2020-01-01 00:00:00.000001'`, 'NULL'],
};

describe.each(SIZES)('with a %s output', (size, surroundings) => {
  test.each(Object.entries(ID_TYPES))(
    'any sequence of edits ends as a fresh run would, with ids of %s',
    async (type, ids) => {
      const value = {
        a: fc.constantFrom(...ids),
        b: fc.constantFrom('1', '2', 'NULL'),
        text: fc.constantFrom(
          `'Dogs bark.'`,
          `'dogs bark.'`,
          `'A cat.'`,
          `'The dog sees bird 1'`,
          `''`,
          'NULL',
        ),
        tag: fc.constantFrom(`'x'`, `'X'`, 'NULL'),
      };
      // Few rows change at a time, so that a large output is patched and, now and then, written again.
      const some = fc
        .nat(7)
        .map((n) => `rowid IN (SELECT rowid FROM t ORDER BY rowid DESC LIMIT 2 OFFSET ${n})`);
      const edit = fc.oneof(
        {
          weight: 3,
          arbitrary: fc
            .record(value)
            .map(({ a, b, text, tag }) => `INSERT INTO t VALUES (${a}, ${b}, ${text}, ${tag})`),
        },
        some.map((rows) => `DELETE FROM t WHERE ${rows}`),
        some.map((rows) => `INSERT INTO t FROM t WHERE ${rows}`),
        fc.constant('CREATE OR REPLACE TABLE t AS FROM t ORDER BY rowid % 3, rowid'),
        ...Object.entries(value).map(([name, values]) =>
          fc.tuple(values, some).map(([to, rows]) => `UPDATE t SET ${name} = ${to} WHERE ${rows}`),
        ),
      );
      const nights = fc.sample(fc.array(edit, { minLength: 1, maxLength: 4 }), {
        seed: type.length,
        numRuns: 8,
      });
      const id = type.length % 2 ? ['a'] : ['a', 'b'];
      const space = await workspace(`CREATE TABLE t (a ${type}, b INTEGER, text VARCHAR, tag VARCHAR);
      INSERT INTO t SELECT ${ids[0]}, i, 'The dog sees bird ' || i, 'x' FROM range(40) AS r(i)`);
      const idOf = (row) => JSON.stringify(id.map((name) => row[name]));

      let before = [];
      for (const edits of [[], ...nights]) {
        const source = await space.sql(`${edits.join(';')}; SELECT ${id}, text, tag FROM t`);
        const summary = await space.run({ id, keep: 'tag' }, surroundings);
        const arrange = size === 'small' ? (rows) => rows : sorted;
        expect(arrange(await space.rows()), edits.join(';')).toEqual(arrange(analysed(source)));

        const computed = new Set(
          source.map(({ text }) => text).filter((text) => !before.some((row) => row.text === text)),
        ).size;
        const unmatched = source.map(idOf);
        const deleted = before.filter(
          (row) => !unmatched.includes(idOf(row)) || !unmatched.splice(unmatched.indexOf(idOf(row)), 1),
        ).length;
        expect(summary).toMatchObject({
          rows: source.length,
          computed,
          reused: source.length - computed,
          deleted,
          rebuilt: null,
        });
        before = source;
      }
    },
  );

  test.each([
    ['DELETE FROM out WHERE id = 3', 'rows were changed', 1],
    ['INSERT INTO out FROM out WHERE id = 3', 'rows were changed', 0],
    [`UPDATE out SET nouns = ['god', 'bird'] WHERE id = 19`, 'rows were changed', 1],
    ['UPDATE out SET token = list_reverse(token)', 'rows were changed', 20],
    ['UPDATE out SET adjectives = NULL WHERE id = 3', 'rows were changed', 1],
    ['UPDATE out SET sentiment = 0.25 WHERE id = 3', 'rows were changed', 1],
    [`UPDATE out SET text = 'The dog sees bird 4' WHERE id = 3`, 'rows were changed', 1],
    ['UPDATE out SET id = 99 WHERE id = 3', 'rows were changed', 0],
    ['ALTER TABLE out DROP COLUMN verbs', 'columns were changed', 20],
    ['ALTER TABLE out ALTER verbs TYPE VARCHAR', 'columns were changed', 20],
    ['UPDATE out SET verbs = nouns, nouns = verbs WHERE id = 3', 'rows were changed', 1],
    [`UPDATE out SET entities = [('a', 'b', 1, 2)] WHERE id = 3`, 'rows were changed', 1],
    ['ALTER TABLE out DROP COLUMN text', 'columns were changed', 20],
    ['DROP TABLE out', 'was dropped', 20],
  ])('%s is noticed and repaired', async (statement, reason, computed) => {
    const space = await workspace(manyRows(20));
    const options = { columns: 'default,sentiment' };
    await space.run(options, surroundings);
    await space.sql(statement);
    expect(await space.run(options, surroundings)).toMatchObject({
      computed,
      rebuilt: expect.stringContaining(reason),
    });
    expect(sorted(await space.rows())).toEqual(
      sorted(analysed(await space.sql('SELECT id, text FROM t'), options)),
    );
  });

  test('the file stops growing over 30 nights, and bookkeeping keeps neither texts nor values', async () => {
    const space = await workspace(manyRows(2000));
    const sizes = [];
    for (let night = 0; night < 30; night++) {
      await space.sql(`CREATE OR REPLACE TABLE t AS SELECT i::INTEGER AS id, 'The zebra sees ' || md5(i::VARCHAR) AS text
        FROM range(${night * 100}, ${night * 100 + 2000}) AS r(i)`);
      await space.run({}, surroundings);
      sizes.push(statSync(space.db).size);
    }
    expect(Math.max(...sizes.slice(15)), sizes.join()).toBeLessThanOrEqual(
      Math.max(...sizes.slice(0, 15)) * 1.1,
    );
    const tables = await space.sql(
      `SELECT table_name AS name FROM duckdb_tables() WHERE schema_name = '_enrich'`,
    );
    expect(tables.map(({ name }) => name.split('_')[0]).sort()).toEqual([
      'checksums',
      'failures',
      'format',
      'outputs',
      'runs',
    ]);
    for (const { name } of tables) {
      const rows = await space.rows(`_enrich.${name}`);
      expect(rows.length).toBeLessThanOrEqual(2000);
      expect(JSON.stringify(rows)).not.toContain('zebra');
    }
  });
});

// What users put on an output table.
import { describe, expect, test } from 'vitest';
import { query } from '../support/database.js';
import { analysed, manyRows, signalAt, SIZES, sorted, start, workspace } from '../support/job.js';

const OPTIONS = { keep: 'tag', columns: 'nouns' };
const INDEXES = `CREATE UNIQUE INDEX "by id" ON out (id); CREATE INDEX by_tag ON out (lower(tag), id);
  COMMENT ON INDEX by_tag IS 'it''s quick'; COMMENT ON TABLE out IS 'mine'; COMMENT ON COLUMN out.nouns IS 'things'`;

/** DuckDB can add most constraints only by making the table again. */
const withDefinition = (definition) => `ALTER TABLE out RENAME TO old;
  CREATE TABLE out (${definition}); INSERT INTO out FROM old; DROP TABLE old; COMMENT ON TABLE out IS 'mine'`;

const ADDITIONS = {
  'indexes and comments': INDEXES,
  'a primary key': `ALTER TABLE out ALTER tag SET NOT NULL; ALTER TABLE out ALTER tag SET DEFAULT 'z';
    ALTER TABLE out ADD PRIMARY KEY (id); ${INDEXES}`,
  'checks and a foreign key': `CREATE TABLE tags (name VARCHAR PRIMARY KEY); INSERT INTO tags VALUES ('a'), ('b');
    ${withDefinition('id INTEGER UNIQUE CHECK (id >= 0), text VARCHAR, tag VARCHAR REFERENCES tags (name), nouns VARCHAR[]')}`,
};

const additionsOf = ({ sql }) =>
  sql(`SELECT comment AS item FROM duckdb_tables() WHERE table_name = 'out'
    UNION ALL SELECT concat(index_name, expressions, is_unique, comment) FROM duckdb_indexes()
    UNION ALL SELECT concat(constraint_text, constraint_column_names::VARCHAR) FROM duckdb_constraints() WHERE table_name = 'out'
    UNION ALL SELECT concat(column_name, comment, column_default) FROM duckdb_columns()
      WHERE table_name = 'out' AND coalesce(comment, column_default) IS NOT NULL
    ORDER BY ALL`);

describe.each(SIZES)('on a %s output', (_, surroundings) => {
  test.each(Object.entries(ADDITIONS))(
    '%s survive every kind of rerun, and still work',
    async (_, statements) => {
      const space = await workspace(manyRows(40));
      await space.run(OPTIONS, surroundings);
      await space.sql(statements);
      const before = await additionsOf(space);
      expect(before.length).toBeGreaterThan(3);
      for (const [edit, options] of [
        [`UPDATE t SET tag = 'b' WHERE id = 6; UPDATE t SET text = 'A cat.' WHERE id = 7`, {}],
        [`UPDATE t SET text = 'A cow.' WHERE id < 20; INSERT INTO t VALUES (50, 'New.', 'a')`, {}],
        [`UPDATE t SET tag = 'b' WHERE id = 30`, { keepDeleted: true }],
        ['SELECT 1', { columns: 'verbs,nouns' }],
        ['SELECT 1', { replace: true }],
      ]) {
        await space.sql(edit);
        expect(await space.run({ ...OPTIONS, ...options }, surroundings)).toMatchObject({ warnings: [] });
        const source = await space.rows('t');
        expect(sorted(await space.rows())).toEqual(
          sorted(analysed(source, { columns: options.columns ?? 'nouns' })),
        );
        expect(await additionsOf(space)).toEqual(before);
        expect(await space.sql('SELECT id, text, tag FROM out WHERE id = 6')).toEqual([source[6]]);
        await expect(space.sql('INSERT INTO out FROM out WHERE id = 7')).rejects.toThrow('Duplicate key');
      }
    },
  );

  test('rows that break a constraint fail the run, and leave the output as it was', async () => {
    const space = await workspace(manyRows(40));
    await space.run(OPTIONS, surroundings);
    await space.sql(`${INDEXES}; INSERT INTO t VALUES (6, 'Another six.', 'a')`);
    const before = [await space.rows(), await additionsOf(space)];
    await expect(space.run(OPTIONS, surroundings)).rejects.toThrow(
      /output is as it was: .*(unique|duplicate)/i,
    );
    expect([await space.rows(), await additionsOf(space)]).toEqual(before);
  });
});

test('what is on a column that leaves the output goes with it, with a warning', async () => {
  const space = await workspace();
  await space.run(OPTIONS);
  await space.sql(`ALTER TABLE out ADD PRIMARY KEY (tag); ${INDEXES}`);
  expect((await space.run({ columns: 'nouns' })).warnings).toEqual([
    expect.stringMatching(/constraint on .*"tag" is dropped/),
    expect.stringMatching(/index "by_tag" is dropped/),
  ]);
  expect(await space.sql('SELECT index_name FROM duckdb_indexes()')).toEqual([{ index_name: 'by id' }]);
});

test('an output that a foreign key points to is changed in place', async () => {
  const space = await workspace();
  await space.run(OPTIONS);
  await space.sql(`ALTER TABLE out ADD PRIMARY KEY (id);
    CREATE TABLE notes (id INTEGER REFERENCES out (id)); INSERT INTO notes VALUES (1);
    UPDATE t SET text = 'New.' WHERE id = 2; DELETE FROM t WHERE id = 3`);
  await space.run(OPTIONS);
  expect(await space.rows()).toEqual(analysed(await space.rows('t'), { columns: 'nouns' }));
  await expect(space.run({ columns: 'verbs' })).rejects.toThrow('a foreign key of notes points to it');
  await space.sql('DELETE FROM t WHERE id = 1');
  await expect(space.run(OPTIONS)).rejects.toThrow('foreign key');
});

test('indexes survive in another schema of an attached file, whatever it is attached as', async () => {
  const space = await workspace();
  const other = `${space.cwd}/other.db`;
  const run = (name, options) =>
    space.run({
      init: space.file('init.sql', `ATTACH '${other}' AS ${name}`),
      out: `${name}."a b".out`,
      ...options,
    });
  await query(other, 'CREATE SCHEMA "a b"');
  await run('one');
  await query(other, 'CREATE INDEX i ON other."a b".out (id)');
  await run('two', { replace: true });
  expect(await query(other, 'SELECT schema_name, index_name FROM duckdb_indexes()')).toEqual([
    { schema_name: 'a b', index_name: 'i' },
  ]);
});

test('an index that was made again is whole when the commit is replayed from the log', async () => {
  const space = await workspace(manyRows(40));
  await space.run(OPTIONS);
  await space.sql(`${INDEXES}; DELETE FROM t WHERE id = 2`);
  // A caller's instance commits to the log.
  const script = `import { duckdb } from ${JSON.stringify(new URL('../../dist/db/driver.js', import.meta.url))};
    const { DuckDBInstance } = duckdb();
    const { enrich } = await import(${JSON.stringify(new URL('../../dist/index.js', import.meta.url))});
    await enrich({ db: await DuckDBInstance.create('data.duckdb'), table: 't', out: 'out', ...${JSON.stringify(OPTIONS)} });`;
  const env = signalAt({ match: '^COMMIT', nth: 2, after: true });
  const ended = await start([], { ...space, env, script: [space.file('run.mjs', script)] }).ended;
  expect(ended).toMatchObject({ signal: 'SIGKILL' });
  expect(await space.sql('SELECT id FROM out WHERE id IN (2, 7)')).toEqual([{ id: 7 }]);
  await expect(space.sql('INSERT INTO out FROM out WHERE id = 7')).rejects.toThrow('Duplicate key');
});

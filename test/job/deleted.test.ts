import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { analysed, FAULTS, manyRows, sorted, workspace } from '../support/job.js';

/** A workspace whose runs write to `name`. */
async function writingTo(name, setup) {
  const space = await workspace(setup);
  const out = name.includes('.') ? join(space.cwd, name) : name;
  return {
    ...space,
    run: (options) => space.run({ out, ...options }),
    rows: (table = name.includes('.') ? `'${out}'` : out) => space.rows(table),
  };
}

describe.each(['out', 'out.parquet', 'out.jsonl'])('rows that leave %s', (name) => {
  test('get a warning once they are more than half, even if others take their place', async () => {
    const space = await writingTo(name, manyRows(20));
    await space.run();
    expect(await space.run({ where: 'id >= 10' })).toMatchObject({ deleted: 10, warnings: [] });
    await space.sql('UPDATE t SET id = id + 6');
    expect(await space.run({ where: 'id >= 16' })).toMatchObject({
      rows: 10,
      deleted: 6,
      warnings: [
        expect.stringMatching(/deletes 6 of the 10 rows of .*\(60%\).*--max-deleted.*--keep-deleted/),
      ],
    });
  });

  test('stop the run once they are more than --max-deleted, before anything is computed', async () => {
    const space = await writingTo(name, manyRows(20));
    await space.run();
    const before = await space.rows();
    const onProgress = ({ phase }) => expect(phase).toBe('reading');
    for (const options of [{}, { dryRun: true }, { replace: true }]) {
      await expect(
        space.run({ where: 'id > 2', maxDeleted: 10, onProgress, ...options }),
      ).rejects.toMatchObject({
        code: 'failed',
        message: expect.stringMatching(/3 of the 20 rows .*\(15%\), more than --max-deleted 10/),
      });
    }
    expect(await space.rows()).toEqual(before);
    expect(await space.run({ where: 'id > 1', maxDeleted: 10 })).toMatchObject({ deleted: 2 });
    expect(await space.run({ where: 'id > 17', maxDeleted: 90 })).toMatchObject({
      deleted: 16,
      warnings: [],
    });
  });
});

test('the command takes --max-deleted as a percentage, and records the refusal', async () => {
  const space = await workspace();
  await space.run();
  for (const wrong of ['101', '-1', 'half']) expect(space.command([`--max-deleted=${wrong}`]).status).toBe(2);
  expect(space.command(['--where', 'id > 1', '--max-deleted', '12.5%']).status).toBe(1);
  expect(await space.sql(`SELECT error FROM _enrich.runs WHERE status = 'failed'`)).toEqual([
    { error: expect.stringContaining('--max-deleted 12.5') },
  ]);
});

describe.each(['out', 'out.parquet'])('--keep-deleted into %s', (name) => {
  test('lets history outlive the source, through empty days, edits and a new pipeline', async () => {
    const space = await writingTo(name, manyRows(10));
    const history = new Map();
    for (const [edit, options] of [
      ['SELECT 1', {}],
      [
        `DELETE FROM t WHERE id < 8; INSERT INTO t VALUES (10, 'A cat.', 'b'); UPDATE t SET tag = 'c' WHERE id = 9`,
        {},
      ],
      ['DELETE FROM t', {}],
      [`INSERT INTO t VALUES (2, 'Back again.', 'd')`, { limit: 1 }],
      ['DELETE FROM t', { pos: 'all', columns: 'token,lemmas' }],
      ['SELECT 1', { replace: true }],
    ]) {
      await space.sql(edit);
      for (const row of await space.rows('t')) history.set(row.id, row);
      const summary = await space.run({ keep: 'tag', keepDeleted: true, ...options });
      expect(summary).toMatchObject({ rows: history.size, deleted: 0, failed: 0, warnings: [] });
      const { pos, columns } = options;
      expect(sorted(await space.rows())).toEqual(sorted(analysed([...history.values()], { pos, columns })));
    }
  });

  test("follows the source's columns, unless that would alter the kept rows", async () => {
    const space = await writingTo(name, `${manyRows(3)}; UPDATE t SET tag = '007'`);
    const run = (columns, options) =>
      space.run({
        table: undefined,
        query: `SELECT ${columns} FROM t WHERE id = 2`,
        keepDeleted: true,
        ...options,
      });
    await space.run({ keep: 'tag', columns: 'nouns' });
    await expect(run('id, text, 7 AS tag', { keep: 'tag' })).rejects.toThrow('"tag" from VARCHAR to INTEGER');
    await expect(run('id AS n, text', { id: 'n' })).rejects.toThrow('lacks the id "n"');
    await run('id::DOUBLE AS id, text, 5 AS stars', { keep: 'stars' });
    expect((await space.rows()).map(({ id, stars }) => [id, stars])).toEqual([
      [0, null],
      [1, null],
      [2, 5],
    ]);
  });
});

test.each([
  [{ table: undefined, query: 'SELECT text FROM t' }, /needs an id.*--id/],
  [{ id: 'tag' }, /"tag" repeats in 2 of/],
  [{ table: undefined, query: 'SELECT nullif(id, 1) AS id, text FROM t' }, /"id" is NULL in 1 of/],
  [{ out: 'out.jsonl' }, /JSON Lines/],
])('--keep-deleted is refused with %j', async (options, message) => {
  const space = await workspace(manyRows(3));
  await expect(space.run({ keepDeleted: true, ...options })).rejects.toThrow(message);
  expect(await space.sql('SHOW TABLES')).toEqual([{ name: 't' }]);
});

test('a night computes its own rows, and neither moves nor checks the history', async () => {
  const space = await workspace(manyRows(5000));
  const night = (where) => space.run({ where, columns: 'token', keepDeleted: true });
  await night('id < 4990');
  await space.sql(
    `UPDATE t SET text = 'A cat.' WHERE id IN (1, 4200); UPDATE out SET token = ['mine'] WHERE id = 4989`,
  );
  expect(await night('id >= 4990 OR id IN (1, 2, 4200)')).toMatchObject({
    rows: 5000,
    computed: 11,
    reused: 4989,
    rebuilt: null,
  });
  expect(await space.sql('SELECT list(id ORDER BY id) AS ids FROM out WHERE rowid >= 4991')).toEqual([
    { ids: [1, ...Array.from({ length: 10 }, (_, day) => 4990 + day), 4200].sort((a, b) => a - b) },
  ]);
  expect(await space.sql('SELECT token FROM out WHERE id = 4989')).toEqual([{ token: ['mine'] }]);
  expect(await night('true')).toMatchObject({ computed: 1, rebuilt: "the output's rows were changed" });
  expect(await night('true')).toMatchObject({ computed: 0, rebuilt: null });
});

test('a kept row that failed is tried again from its own text', async () => {
  const space = await workspace(`${manyRows(3)}; UPDATE t SET text = '#throw' WHERE id = 1`);
  const all = await space.sql('SELECT id, text FROM t');
  for (const edit of ['SELECT 1', 'DELETE FROM t']) {
    await space.sql(edit);
    expect(space.command(['--keep-deleted'], FAULTS)).toMatchObject({
      status: 3,
      summary: { rows: 3, failures: [{ id: '1' }] },
    });
  }
  expect(await space.run({ keepDeleted: true })).toMatchObject({ rows: 3, computed: 1, failed: 0 });
  expect(sorted(await space.rows())).toEqual(sorted(analysed(all)));
});

test('a run that forgets --keep-deleted says so, however few rows go', async () => {
  const space = await workspace(manyRows(20));
  await space.run({ keepDeleted: true });
  expect((await space.run({ where: 'id > 0' })).warnings).toEqual([
    expect.stringContaining('lacks the --keep-deleted'),
  ]);
});

test('the dead rows of a history are cleared out once they are a fifth of it', async () => {
  const space = await workspace(manyRows(20));
  const dead = [];
  for (let night = 0; night < 5; night++) {
    const query = `SELECT id, 'Night ${night}.' AS text FROM t WHERE ${night} IN (0, id // 2)`;
    await space.run({ table: undefined, query, keepDeleted: true });
    const [{ rows, places }] = await space.sql('SELECT count(*) AS rows, max(rowid) + 1 AS places FROM out');
    expect(rows).toBe('20');
    dead.push(places - rows);
  }
  expect(dead).toEqual([0, 2, 4, 6, 0]);
});

// Jobs of one process that use the same DuckDB file never overlap.
import { linkSync, symlinkSync } from 'node:fs';
import { basename, join, relative } from 'node:path';
import { expect, test } from 'vitest';
import { expectFresh, workspace } from '../support/job.js';

/** Starts the jobs together, and checks that each has ended before the next opens its database. */
async function expectTurns(space, jobs) {
  const seen = [];
  await Promise.all(jobs.map((job, index) => space.run({ ...job, onProgress: () => seen.push(index) })));
  expect(seen.filter((index, at) => index !== seen[at - 1])).toHaveLength(jobs.length);
}

function linked(make, { db, cwd }) {
  make(db, join(cwd, 'link'));
  return `ATTACH '${cwd}/link' AS w`;
}

test.each([
  ['read-only', ({ db }) => `ATTACH '${db}' AS w (READ_ONLY)`],
  ['a relative path', ({ db }) => `attach database /* it */ '${relative('.', db)}' as w`],
  ['a symbolic link', (space) => linked(symlinkSync, space)],
  ['a hard link', (space) => linked(linkSync, space)],
  ['a URL', ({ db }) => `ATTACH 'file://${db}' AS w`],
  ['dollar quotes', ({ db }) => `ATTACH $a$duckdb:${db}$a$ AS w`],
  ['escapes', ({ db }) => `ATTACH E'${db.slice(0, -1)}\\x62' AS w`],
  ['two lines', ({ db, cwd }) => `ATTACH '${cwd}/'\n  '${basename(db)}' AS w`],
  ['another home', ({ db, cwd }) => `SET home_directory = '${cwd}'; ATTACH '~/${basename(db)}' AS w`],
])(
  'a job that attaches the database of another takes its turn, before or after it: %s',
  async (_, attach) => {
    const space = await workspace();
    const init = space.file('init.sql', attach(space));
    const attaching = (out) => ({ db: ':memory:', init, table: 'w.t', out: join(space.cwd, out) });
    await expectTurns(space, [attaching('a.jsonl'), {}]);
    await expectTurns(space, [{ replace: true }, attaching('b.jsonl')]);
    await expectFresh(space);
  },
);

test('so does a job whose query reads the file without attaching it', async () => {
  const space = await workspace();
  const query = `FROM read_duckdb('${space.db}', table_name = 't')`;
  await expectTurns(space, [
    {},
    { db: ':memory:', table: undefined, query, out: join(space.cwd, 'a.jsonl') },
  ]);
});

test("two jobs that write to each other's databases both end", async () => {
  const spaces = [await workspace(), await workspace()];
  const jobs = spaces.map((space, index) => ({
    db: space.db,
    init: space.file('init.sql', linked(linkSync, spaces[1 - index])),
    out: 'w.out',
    wait: 280,
  }));
  await expectTurns(spaces[0], jobs);
  for (const space of spaces) await expectFresh(space);
});

test('a job that fails hands on the file that it attached', async () => {
  const space = await workspace();
  const init = space.file('init.sql', `ATTACH '${space.db}' AS w; SELECT error('no') FROM w.t`);
  const outcomes = await Promise.allSettled([space.run({ db: ':memory:', init }), space.run()]);
  expect(outcomes.map(({ status }) => status)).toEqual(['rejected', 'fulfilled']);
  expect(space.command().summary).toMatchObject({ reused: 3 });
});

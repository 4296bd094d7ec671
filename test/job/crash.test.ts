import { spawnSync } from 'node:child_process';
import { copyFileSync, readFileSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { BIN, enrich, ROOT } from '../support/command.js';
import { analysed, expectFresh, signalAt, start, workspace } from '../support/job.js';

const ARGS = ['--table', 't', '--out', 'out', '--quiet'];
const JOURNAL_WRITE = 'INSERT INTO .*journal_';
const byId = (rows) => rows.toSorted((a, b) => a.id - b.id);

/** An output that is out of date. The padding makes several batches out of little work. */
async function outdated() {
  const space = await workspace(`CREATE TABLE t AS
    SELECT i::INTEGER AS id, 'The dog sees bird ' || i || repeat(' ', 3000) AS text FROM range(200) AS r(i)`);
  await space.run();
  await space.sql(`UPDATE t SET text = 'A cat. ' || text WHERE id % 10 = 0; DELETE FROM t WHERE id = 7`);
  const saved = join(space.cwd, 'saved');
  copyFileSync(space.db, saved);
  function restore() {
    rmSync(`${space.db}.wal`, { force: true });
    copyFileSync(saved, space.db);
  }
  return { ...space, restore, before: await space.rows(), after: analysed(await space.rows('t')) };
}

test.each([
  ['written again', 30, undefined],
  ['patched', 20, { largeBytes: 0 }],
])(
  'an output that is being %s survives SIGKILL at %i seeded points',
  { timeout: 900_000 },
  async (_, count, surroundings) => {
    const space = await outdated();
    const launch = (env) =>
      surroundings
        ? start([JSON.stringify({ table: 't', out: 'out' })], {
            ...space,
            env,
            script: [join(ROOT, 'test/support/run-as-large.js')],
          })
        : start(ARGS, { ...space, env });
    const log = join(space.cwd, 'statements');
    await launch({ ...signalAt({}), STATEMENT_LOG: log }).ended;
    const statements = readFileSync(log, 'utf8').trim().split('\n');
    const publishing = statements.findIndex((sql) => /CREATE OR REPLACE TABLE \S+seals_/.test(sql));
    expect(publishing).toBeGreaterThan(0);

    const delayMs = fc.nat(25);
    const points = [
      fc.record({ nth: fc.integer({ min: 1, max: publishing }), delayMs }),
      fc.record({ nth: fc.integer({ min: publishing, max: statements.length }), delayMs }),
      // The first commit records the start, and the second publishes.
      fc.record({ match: fc.constant('^COMMIT'), nth: fc.constant(2), delayMs }),
    ].flatMap((kind, index) =>
      fc.sample(kind, { seed: count, numRuns: count * [0.4, 0.2, 0.4][index], unbiased: true }),
    );
    points[0] = { match: '^COMMIT', nth: 2, after: true };

    const outcomes = new Set();
    for (const point of points) {
      space.restore();
      expect(await launch(signalAt(point)).ended, JSON.stringify(point)).toMatchObject({ signal: 'SIGKILL' });
      const rows = byId(await space.rows());
      outcomes.add(rows.length);
      expect(rows, JSON.stringify(point)).toEqual(
        rows.length === space.before.length ? space.before : space.after,
      );
      expect(await space.sql('SHOW TABLES')).toEqual([{ name: 'out' }, { name: 't' }]);
      expect(await space.run({}, surroundings)).toMatchObject({ rebuilt: null, failed: 0 });
      expect(byId(await space.rows())).toEqual(space.after);
    }
    expect([points.length, outcomes.size]).toEqual([count, 2]);
  },
);

test('the run after a kill computes only what the killed one had not committed', async () => {
  const space = await outdated();
  const flags = [...ARGS, '--pos', 'all'];
  await start(flags, { ...space, env: signalAt({ match: JOURNAL_WRITE, nth: 1, after: true }) }).ended;
  expect(JSON.parse(enrich(['runs', '--json'], space).stdout)[0].status).toBe('killed');
  expect(await space.run({ pos: 'NOUN', dryRun: true })).toMatchObject({ computed: 199 });
  const planned = await space.run({ pos: 'all', dryRun: true });
  expect(planned.reused).toBeGreaterThan(0);

  await space.sql(
    `INSERT INTO t VALUES (-1, 'Added since.'); CREATE OR REPLACE TABLE t AS FROM t ORDER BY id DESC`,
  );
  expect(await space.run({ pos: 'all' })).toMatchObject({
    computed: planned.computed + 1,
    reused: planned.reused,
  });
  await expectFresh(space, 'id, text', { pos: 'all' });
});

test('when the disk is full the previous output is whole, and the next run finishes', async () => {
  const space = await outdated();
  const statuses = [];
  // A limit on the size of files, in blocks of 1024 bytes, fails writes as a full disk does: first to the log, then to the file.
  for (const blocks of [1, 8, 100, statSync(space.db).size / 2048]) {
    space.restore();
    const limited = [
      '-c',
      `ulimit -f ${Math.floor(blocks)}; exec "$@"`,
      'bash',
      process.execPath,
      BIN,
      ...ARGS,
    ];
    const { status, stderr } = spawnSync('bash', limited, { cwd: space.cwd, encoding: 'utf8' });
    statuses.push(status);
    expect(stderr).toMatch(status === 0 ? /^$/ : /^enrich: .*File too large.*\n$/);
    expect(await space.rows()).toEqual(status === 0 ? space.after : space.before);
    await space.run();
    expect(await space.rows()).toEqual(space.after);
  }
  expect(statuses).toContain(1);
});

test.each([
  ['SIGINT', 130, '__enrich_source AS'],
  ['SIGTERM', 143, 'RETURNING'],
])('%s ends the run with %i, and releases the database', async (signal, code, match) => {
  const space = await outdated();
  const ended = await start(ARGS, { ...space, env: signalAt({ signal, match, nth: 1 }) }).ended;
  expect(await space.rows()).toEqual(space.before);
  // On a very slow machine the grace time runs out, and the signal itself ends the process.
  if (ended.signal) return expect(ended.signal).toBe(signal);
  expect(ended).toMatchObject({ status: code, stderr: expect.stringContaining('Interrupted') });
  expect(await space.sql('SELECT status FROM _enrich.runs ORDER BY started_at')).toEqual([
    { status: 'done' },
    { status: 'interrupted' },
  ]);
});

test('an abort stops a query that would never end', async () => {
  const space = await workspace();
  const query = `SELECT max(md5(i::VARCHAR)) AS text FROM range(1000000000000) AS r(i)`;
  const run = space.run({ table: undefined, query, signal: AbortSignal.timeout(1000) });
  await expect(run).rejects.toMatchObject({ code: 'interrupted' });
  expect(space.command().status).toBe(0);
});

test('an abort keeps the finished work', async () => {
  const space = await outdated();
  const controller = new AbortController();
  const onProgress = ({ texts }) => texts > 0 && controller.abort();
  await expect(space.run({ replace: true, signal: controller.signal, onProgress })).rejects.toMatchObject({
    code: 'interrupted',
  });
  expect(await space.rows()).toEqual(space.before);
  expect((await space.run({ replace: true })).reused).toBeGreaterThan(0);
  expect(await space.rows()).toEqual(space.after);
});

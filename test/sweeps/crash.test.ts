import { spawnSync } from 'node:child_process';
import { copyFileSync, readFileSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { BIN, enrich, ROOT } from '../support/command.js';
import {
  analysed,
  expectFresh,
  FAULTS,
  interceptStatements,
  signalAt,
  start,
  workspace,
} from '../support/job.js';

const ARGS = ['--table', 't', '--out', 'out', '--quiet'];
const JOURNAL_WRITE = 'INSERT INTO .*journal_';
const byId = (rows) => rows.toSorted((a, b) => a.id - b.id);

const statuses = (space) =>
  JSON.parse(enrich(['runs', '--json'], space).stdout)
    .map(({ status }) => status)
    .reverse();

/** The records of the runs after the first, once a later run has settled what became of them. */
async function records(space) {
  return (await space.sql('SELECT status FROM _enrich.runs ORDER BY started_at OFFSET 1')).map(
    ({ status }) => status,
  );
}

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
    expect(await launch({ ...signalAt({}), STATEMENT_LOG: log }).ended).toMatchObject({ status: 0 });
    expect(await records(space)).toEqual(['done']);
    const statements = readFileSync(log, 'utf8').trim().split('\n');
    const publishing = statements.findIndex((sql) => /checksums_\S+ (AS|WHERE)/.test(sql));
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
      const published = rows.length === space.after.length;
      const recorded = (await records(space)).length > 0;
      outcomes.add(published);
      expect(rows, JSON.stringify(point)).toEqual(published ? space.after : space.before);
      expect(await space.sql('SHOW TABLES')).toEqual([{ name: 'out' }, { name: 't' }]);
      expect(await space.run({}, surroundings)).toMatchObject({ rebuilt: null, failed: 0 });
      expect(byId(await space.rows())).toEqual(space.after);
      const killed = published ? ['done'] : recorded ? ['killed'] : [];
      expect(await records(space), JSON.stringify(point)).toEqual([...killed, 'done']);
    }
    expect([points.length, outcomes.size]).toEqual([count, 2]);
  },
);

test('the run after a kill computes only what the killed one had not committed', async () => {
  const space = await outdated();
  const flags = [...ARGS, '--pos', 'all'];
  const env = signalAt({ match: JOURNAL_WRITE, nth: 1, after: true });
  expect(await start(flags, { ...space, env }).ended).toMatchObject({ signal: 'SIGKILL' });
  expect(statuses(space)).toEqual(['done', 'killed']);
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

test('a kill loses no work that was reported more than a second before it', async () => {
  // Each text is a batch of its own and takes a tenth of a second.
  const space = await workspace(`CREATE TABLE t AS
    SELECT i AS id, '#slow ' || i || repeat(' ', 70000) AS text FROM range(60) AS r(i)`);
  const script = `import { enrich } from ${JSON.stringify(pathToFileURL(join(ROOT, 'dist/index.js')))};
    const reported = [];
    function onProgress({ texts }) {
      reported.push({ texts, ms: performance.now() });
      if (texts < 40) return;
      console.log(JSON.stringify(reported));
      process.kill(process.pid, 'SIGKILL');
    }
    await enrich({ table: 't', out: 'out', workers: 1, onProgress });`;
  const { signal, stdout } = await start([], {
    ...space,
    env: FAULTS,
    script: [space.file('run.mjs', script)],
  }).ended;
  expect([signal, statuses(space)]).toEqual(['SIGKILL', ['killed']]);
  const reported = JSON.parse(stdout);
  const settled = reported.findLast(({ ms }) => ms < reported.at(-1).ms - 1100).texts;
  expect(settled).toBeGreaterThan(20);
  expect((await space.run()).reused).toBeGreaterThanOrEqual(settled);
  expect(await records(space)).toEqual(['done']);
});

test('when the disk is full the previous output is whole, and the next run finishes', async () => {
  const space = await outdated();
  const codes = [];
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
    codes.push(status);
    expect(stderr).toMatch(status === 0 ? /^$/ : /^enrich: .*File too large.*\n$/);
    expect(await space.rows()).toEqual(status === 0 ? space.after : space.before);
    await space.run();
    expect(await space.rows()).toEqual(space.after);
    // On a full disk the start or the end of the run may not be recorded, but it never passes for done.
    expect([status, ...(await records(space))].join()).toMatch(/^(0,done|1(,failed|,killed)?),done$/);
  }
  expect(codes).toContain(1);
});

test.each([
  ['SIGINT', 130, '__enrich_snapshot_'],
  ['SIGTERM', 143, 'RETURNING'],
  ['SIGINT', 130, 'RENAME TO'],
])('%s ends the run with %i, and releases the database', async (signal, code, match) => {
  const space = await outdated();
  const ended = await start(ARGS, { ...space, env: signalAt({ signal, match, nth: 1 }) }).ended;
  expect(await space.rows()).toEqual(space.before);
  expect(ended).toMatchObject({ status: code, stderr: expect.stringContaining('Interrupted') });
  expect(statuses(space)).toEqual(['done', 'interrupted']);
});

test('a run is recorded as interrupted though the interrupt hits its rollback too', async () => {
  const space = await outdated();
  const controller = new AbortController();
  let rollbacks = 0;
  interceptStatements((sql) => {
    if (sql.includes('RENAME TO')) {
      controller.abort();
      // A statement that fails leaves its transaction aborted, as an interrupted one does.
      return `SELECT error('Interrupted!')`;
    }
    if (sql === 'ROLLBACK' && ++rollbacks < 3) throw new Error('INTERRUPT Error: Interrupted!');
  });
  await expect(space.run({ signal: controller.signal })).rejects.toMatchObject({ code: 'interrupted' });
  expect([rollbacks, await records(space), await space.rows()]).toEqual([3, ['interrupted'], space.before]);
});

test('a run that does not stop within the grace time is ended by the signal itself', async () => {
  const space = await outdated();
  const env = signalAt({ signal: 'SIGTERM', match: 'RETURNING', nth: 1, stuck: true });
  expect(await start(ARGS, { ...space, env }).ended).toMatchObject({ status: null, signal: 'SIGTERM' });
  expect([await space.rows(), statuses(space)]).toEqual([space.before, ['done', 'killed']]);
});

test('an abort stops a query that would never end', async () => {
  const space = await workspace();
  const query = `SELECT max(md5(i::VARCHAR)) AS text FROM range(1000000000000) AS r(i)`;
  const run = space.run({ table: undefined, query, signal: AbortSignal.timeout(1000) });
  await expect(run).rejects.toMatchObject({ code: 'interrupted' });
  expect([space.command().status, statuses(space)]).toEqual([0, ['done']]);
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
  expect(await records(space)).toEqual(['interrupted', 'done']);
  expect(await space.rows()).toEqual(space.after);
});

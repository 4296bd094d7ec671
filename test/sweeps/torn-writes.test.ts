// Needs Linux and a C compiler, for support/tear.c.
import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, describe, expect, test } from 'vitest';
import { enrich, ROOT, scratchFolder } from '../support/command.js';
import { query } from '../support/database.js';
import { analysed, manyRows, start, workspace } from '../support/job.js';

const tools = mkdtempSync(join(tmpdir(), 'enrich-tear-'));
const shim = join(tools, 'tear.so');
execFileSync('cc', ['-shared', '-fPIC', '-o', shim, join(ROOT, 'test/support/tear.c')]);
afterAll(() => rmSync(tools, { recursive: true }));

const OPTIONS = { columns: 'nouns' };
const JOB = ['--table', 't', '--out', 'out', '--columns', 'nouns', '--workers', '1', '--quiet'];
const [HEADERS, FIRST_BLOCK, BLOCK, SLOT] = [[4096, 8192], 12288, 262144, 4088];
const blockAt = (id) => FIRST_BLOCK + Number(id) * BLOCK;
const REPAIRED = /Repaired \S+\.duckdb, whose .* was cut short by a kill/;

/** Remembers the files of a folder. Returns a function that puts them back. */
function saved(cwd) {
  const copy = scratchFolder();
  cpSync(cwd, copy, { recursive: true });
  return () => {
    for (const name of readdirSync(cwd)) rmSync(join(cwd, name), { recursive: true });
    cpSync(copy, cwd, { recursive: true });
  };
}

/** Runs the command, and tears its write with that number. Also gives the writes up to there. */
async function torn({ cwd }, args, number, env = {}) {
  const log = join(scratchFolder(), 'writes');
  writeFileSync(log, '');
  const ended = await start(args, { cwd, env: { LD_PRELOAD: shim, TEAR_LOG: log, TEAR_AT: number, ...env } })
    .ended;
  const writes = [...readFileSync(log, 'utf8').matchAll(/(\S+) (\S+)/g)].map(([, file, at]) => ({
    file,
    at: +at,
  }));
  return { ...ended, writes };
}

/** Tears each write in turn. `check` says whether the file was then repaired, and the number of repairs is returned. */
async function sweep(space, args, check) {
  const restore = saved(space.cwd);
  for (let number = 1, repairs = 0; ; number++) {
    restore();
    const { status, signal, stderr } = await torn(space, args, number);
    if (status === 0) return repairs;
    expect({ number, signal, stderr }).toEqual({ number, signal: 'SIGKILL', stderr: '' });
    if (await check(`write ${number}`)) repairs++;
  }
}

const wasRepaired = ({ warnings }) => warnings.some((warning) => REPAIRED.test(warning));
const checkpointsIn = ({ writes }) => writes.filter(({ at }) => HEADERS.includes(at)).length;

/** A database whose output is out of date, and the number of the job's write that overwrites its catalog. */
async function outdated() {
  const space = await workspace(
    `${manyRows(50)}; CREATE TABLE other AS SELECT md5(i::VARCHAR) AS x FROM range(500) r(i)`,
  );
  await space.run(OPTIONS);
  await space.sql(`UPDATE t SET text = 'A cat. ' || text WHERE id % 10 = 0`);
  const [catalog] = await space.sql('FROM pragma_metadata_info()');
  async function catalogWrite(args = JOB) {
    const restore = saved(space.cwd);
    const { writes } = await torn(space, args, 0);
    restore();
    // A repair writes there too, before anything is logged.
    const logged = writes.findIndex(({ file }) => file.endsWith('.wal'));
    return 1 + writes.findIndex(({ at }, index) => index > logged && at === blockAt(catalog.block_id));
  }
  const fresh = analysed(await space.sql('SELECT id, text FROM t'), OPTIONS);
  return { ...space, catalog, catalogWrite, fresh };
}

describe('after a kill in any write, nothing is lost', () => {
  test('of a job', async () => {
    const space = await outdated();
    const tables = [await space.rows('t'), await space.rows('other')];
    const repairs = await sweep(space, JOB, async (point) => {
      const summary = await space.run(OPTIONS);
      expect(summary, point).toMatchObject({ rebuilt: null });
      expect([await space.rows('t'), await space.rows('other'), await space.rows()], point).toEqual([
        ...tables,
        space.fresh,
      ]);
      expect(readdirSync(space.cwd), point).toEqual(['data.duckdb']);
      return wasRepaired(summary);
    });
    expect(repairs).toBeGreaterThan(0);
  });

  test('of a job that creates its database and attaches a new file for its output', async () => {
    const space = await workspace('SELECT 1');
    rmSync(space.db);
    const results = join(space.cwd, 'results.duckdb');
    const init = space.file('init.sql', `ATTACH '${results}' AS results`);
    const source = `SELECT 1 AS id, 'The dog sleeps.' AS text`;
    const args = [
      '--db',
      space.db,
      '--init',
      init,
      '--query',
      source,
      '--out',
      'results.out',
      ...JOB.slice(4),
    ];
    const repairs = await sweep(space, args, async (point) => {
      const summary = await space.run({
        ...OPTIONS,
        init,
        table: undefined,
        query: source,
        out: 'results.out',
      });
      expect(await query(results, 'SELECT nouns FROM out'), point).toEqual([{ nouns: ['dog'] }]);
      return wasRepaired(summary);
    });
    // Each new file has three headers.
    expect(repairs).toBeGreaterThanOrEqual(6);
  });

  test('of a script that makes several checkpoints', async () => {
    const space = await workspace(manyRows(3));
    const inserts = [3, 4, 5].map((id) => `INSERT INTO t VALUES (${id}, 'New.', 'b')`);
    let committed = 3;
    const repairs = await sweep(space, ['sql', '--write', inserts.join('; CHECKPOINT; ')], async (point) => {
      const { stdout, stderr } = enrich(['sql', 'SELECT count(*), max(id) + 1 FROM t'], space);
      const [rows, next] = stdout.split('\n')[1].split(',').map(Number);
      expect([rows, rows >= committed], point).toEqual([next, true]);
      committed = rows;
      return REPAIRED.test(stderr);
    });
    expect([repairs, committed]).toEqual([3, 6]);
  });

  test('twice in a row', async () => {
    const space = await outdated();
    await torn(space, JOB, await space.catalogWrite());
    const again = await torn(space, JOB, await space.catalogWrite());
    expect(again).toMatchObject({ signal: 'SIGKILL', stderr: expect.stringMatching(REPAIRED) });
    await expect(space.rows('t')).rejects.toThrow('Corrupt database file');
    expect(wasRepaired(await space.run(OPTIONS))).toBe(true);
    expect(await space.rows()).toEqual(space.fresh);
  });
});

test('every command repairs the file, and says so once', async () => {
  const space = await outdated();
  await torn(space, JOB, await space.catalogWrite());
  space.file('init.sql', `ATTACH 'data.duckdb' AS raw (READ_ONLY)`);
  const restore = saved(space.cwd);
  for (const args of [
    ['runs'],
    ['report', '--table', 'out'],
    [...JOB, '--dry-run'],
    ['sql', '--db', ':memory:', '--init', 'init.sql', 'FROM raw.t'],
    ['sql', '--db', ':memory:', `ATTACH 'data.duckdb' AS raw; FROM raw.t`],
  ]) {
    restore();
    expect(enrich(args, space), args.join(' ')).toMatchObject({
      status: 0,
      stderr: expect.stringMatching(REPAIRED),
    });
  }
  expect(enrich(['runs'], space)).toMatchObject({ status: 0, stderr: '' });
});

test('a write that is still going on is not taken for a torn one', async () => {
  const space = await outdated();
  const number = await space.catalogWrite();
  const checksum = () => readFileSync(space.db).readBigUInt64LE(blockAt(space.catalog.block_id));
  const before = checksum();
  const env = { LD_PRELOAD: shim, TEAR_LOG: '/dev/null', TEAR_AT: number, TEAR_TERM: 1 };
  const { child, ended } = start(JOB, { ...space, env });
  await expect.poll(checksum, { interval: 10, timeout: 120_000 }).not.toBe(before);
  child.kill('SIGSTOP');
  const bytes = readFileSync(space.db);
  expect(enrich(['runs'], space)).toMatchObject({ status: 75, stderr: expect.not.stringMatching(REPAIRED) });
  expect(readFileSync(space.db).equals(bytes)).toBe(true);
  child.kill('SIGCONT');
  await ended;
});

test.each([
  ['without a crash', null],
  ['after a kill before the checkpoint', -3],
  ['after a kill that tore the checkpoint', 0],
])('a flipped byte is refused and left untouched, %s', async (_, writesFromCatalog) => {
  const space = await outdated();
  const { block_id: catalog, free_list: free } = space.catalog;
  const [data] = await space.sql(
    `FROM pragma_storage_info('t') WHERE column_name = 'text' AND block_id >= 0`,
  );
  const used = [...Array(64).keys()].filter((slot) => !free.includes(String(slot)));
  const inSlot = (slot, offset) => blockAt(catalog) + 8 + slot * SLOT + offset;
  const positions = [
    blockAt(data.block_id) + 8 + Number(data.block_offset) + 20,
    HEADERS[0] + 9,
    inSlot(used[0], 20),
    inSlot(used.at(-1), SLOT - 1),
    // In a block that is torn, these two are what the tear changes anyway.
    ...(writesFromCatalog === 0 ? [] : [blockAt(catalog) + 2, inSlot(free.at(-1), 20)]),
  ];
  if (writesFromCatalog !== null) {
    await torn(space, JOB, (await space.catalogWrite()) + writesFromCatalog);
    expect(existsSync(`${space.db}.enrich-repair`)).toBe(true);
  }
  const restore = saved(space.cwd);
  for (const position of positions) {
    restore();
    const damaged = readFileSync(space.db);
    damaged[position] ^= 0x10;
    writeFileSync(space.db, damaged);
    // The second run finds what the first one has left.
    for (let run = 0; run < 2; run++) {
      const { status, stderr } = enrich(JOB, space);
      expect({ position, status, stderr }).toEqual({
        position,
        status: 1,
        stderr: expect.stringMatching(/Corrupt database file/),
      });
      expect(readFileSync(space.db).equals(damaged), `byte ${position}`).toBe(true);
    }
  }
});

test('a run makes one checkpoint, whether it computes, has nothing to do or is refused', async () => {
  const space = await outdated();
  for (const [flags, status] of [
    [[], 0],
    [[], 0],
    [['--limit', '1'], 1],
  ]) {
    const run = await torn(space, [...JOB, ...flags], 0);
    expect([run.status, checkpointsIn(run), readdirSync(space.cwd)]).toEqual([status, 1, ['data.duckdb']]);
  }
  const init = join(scratchFolder(), 'init.sql');
  writeFileSync(init, `SET checkpoint_threshold = '1B'`);
  expect(checkpointsIn(await torn(space, [...JOB, '--init', init], 0))).toBe(1);
  // A log that has outgrown DuckDB's own threshold is no reason for another.
  await space.sql(`PRAGMA disable_checkpoint_on_shutdown; SET checkpoint_threshold = '1TB';
    UPDATE t SET text = 'New.' WHERE id = 1; CREATE TABLE big AS SELECT repeat('x', 1000) || i FROM range(20000) r(i)`);
  expect(checkpointsIn(await torn(space, JOB, 0))).toBe(1);
});

test.each([
  ['a job that publishes', JOB, { status: 0 }],
  ['a job that is refused', [...JOB, '--limit', '1'], { signal: null }],
  ['a statement', ['sql', '--write', `DELETE FROM other; CHECKPOINT; DROP TABLE t`], { signal: 'SIGTERM' }],
  ['the closing of a file', ['sql', '--write', 'DELETE FROM other'], { signal: 'SIGTERM' }],
])('SIGTERM does not cut short the checkpoint of %s', async (_, args, end) => {
  const space = await outdated();
  const run = await torn(space, args, await space.catalogWrite(args), { TEAR_TERM: 1 });
  expect({ ...run, checkpoints: checkpointsIn(run) }).toMatchObject({ ...end, checkpoints: 1 });
  expect(await space.rows('t')).toHaveLength(50);
});

test('a file with much metadata and small blocks has each block with a free slot on record', async () => {
  const space = await workspace('SELECT 1');
  const file = join(space.cwd, 'small.duckdb');
  const tables = Array.from({ length: 60 }, (_, i) => `CREATE TABLE small.t${i} AS FROM range(${i * 500})`);
  await space.sql(
    `ATTACH '${file}' AS small (BLOCK_SIZE 16384); ${tables.join(';')}; CHECKPOINT small; DROP TABLE small.t7`,
  );
  const expected = await query(
    file,
    'SELECT block_id::INTEGER AS id, free_list::INTEGER[] AS free FROM pragma_metadata_info() WHERE free_blocks > 0 ORDER BY id',
  );
  const { stdout } = enrich([
    'sql',
    '--db',
    file,
    '--write',
    '--format',
    'json',
    `SELECT content::JSON AS record FROM read_text('${file}.enrich-repair')`,
  ]);
  const recorded = JSON.parse(stdout)[0].record.blocks.map(({ id, freeSlots }) => ({
    id,
    free: [...Array(64).keys()].filter((slot) => (BigInt(`0x${freeSlots}`) >> BigInt(slot)) & 1n),
  }));
  expect(expected.length).toBeGreaterThan(1);
  expect(recorded.sort((a, b) => a.id - b.id)).toEqual(expected);
});

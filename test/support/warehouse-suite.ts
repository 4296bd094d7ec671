// What a table in another system has to do for workers that share no disk.
import { execFileSync } from 'node:child_process';
import { chmodSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test, vi } from 'vitest';
import { BIN, scratchFolder } from './command.js';
import { query } from './database.js';
import { analysed, signalAt, start, workspace } from './job.js';

const birds = (from, to) =>
  `SELECT i::INTEGER AS id, 'The dog sees bird ' || i AS text, {'n': i::INTEGER} AS meta FROM range(${from}, ${to}) AS r(i)`;

/** `setUp` is as for describeDestination, and also returns `dropRecord()`, `rename(name)` and `editRecord(from, to)`. */
export function describeWarehouse(name, setUp, { locksOnly = false } = {}) {
  async function open() {
    const space = await workspace('SELECT 1');
    const target = setUp(space);
    const { out, init } = target;
    let workers = 0;
    return {
      ...space,
      ...target,
      flags: ['--query', birds(0, 3), '--out', out, '--init', init, '--columns', 'nouns', '--json'],
      /** On a new worker, unless `db` names one. */
      run: ({ db = `worker${++workers}`, ...options } = {}) =>
        space.run({
          ...{ table: undefined, query: birds(0, 20), columns: 'nouns', out, init, ...options },
          db: join(space.cwd, `${db}.duckdb`),
        }),
    };
  }

  async function expectRows(space, source, options = {}, columns = 'id, text') {
    const rows = await query(':memory:', `SELECT ${columns} FROM (${source}) ORDER BY id`);
    expect((await space.rows()).toSorted((a, b) => a.id - b.id)).toEqual(
      analysed(rows, { columns: 'nouns', ...options }),
    );
  }

  describe(`${name}, with workers that share no disk,`, () => {
    test('lets one run write at a time, and is free again when that is killed', async () => {
      const space = await open();
      const log = space.file('statements', '');
      const env = {
        ...signalAt({ match: ' AS page', nth: 1, stuck: true, delayMs: 1e9 }),
        STATEMENT_LOG: log,
      };
      const first = start([...space.flags, '--db', 'first.duckdb'], { cwd: space.cwd, env });
      await vi.waitFor(() => expect(readFileSync(log, 'utf8')).toContain(' AS page'), { timeout: 120_000 });

      const onProgress = ({ phase }) => expect(phase).toBe('reading');
      await expect(space.run({ wait: 0, onProgress })).rejects.toMatchObject({
        code: 'locked',
        message: expect.stringContaining('Another run is writing'),
      });
      const waiting = [space.run({ wait: 120 }), space.run({ wait: 120 })];
      first.child.kill('SIGKILL');
      expect((await Promise.all(waiting)).map(({ computed }) => computed).sort()).toEqual([0, 20]);
      await expectRows(space, birds(0, 20));
    });
    if (locksOnly) return;

    test('reuses its values through edits, new columns, failed rows and a new name', async () => {
      const space = await open();
      expect(await space.run({ maxChars: 19 })).toMatchObject({ computed: 10, failed: 10 });
      expect(await space.run()).toMatchObject({ computed: 10, failed: 0, rebuilt: null });
      const source = birds(1, 22);
      expect(await space.run({ query: source })).toMatchObject({ computed: 2, deleted: 1, rebuilt: null });
      const wider = { query: source, columns: 'nouns,entities' };
      await space.run(wider);
      expect(await space.run({ ...wider, keep: 'meta' })).toMatchObject({ computed: 0, warnings: [] });
      await expectRows(space, source, { columns: wider.columns }, '*');

      await space.rename('renamed');
      const renamed = { ...wider, keep: 'meta', out: space.out.replace(/out$/, 'renamed') };
      expect(await space.run(renamed)).toMatchObject({ computed: 0, rebuilt: null });
      expect(await space.run({ ...renamed, query: birds(1, 23) })).toMatchObject({ computed: 1 });
    });

    test('is right when two workers alternate, each with its own file and pipeline', async () => {
      const space = await open();
      const a = { db: 'a', columns: 'token', pos: 'NOUN' };
      const b = { db: 'b', columns: 'token', pos: 'VERB' };
      for (const { db, ...pipeline } of [a, b, a, { db: 'b', columns: 'token,verbs', pos: 'NOUN' }]) {
        expect(await space.run({ db, ...pipeline })).toMatchObject({ computed: 20 });
        await expectRows(space, birds(0, 20), pipeline);
      }
      expect(await space.run(a)).toMatchObject({ computed: 0 });
      for (const [night, db] of ['b', 'a', 'a', 'b'].entries()) {
        const summary = await space.run({ ...a, db, query: birds(0, 21 + night) });
        expect(summary).toMatchObject({ computed: 1, rebuilt: null });
      }
    });

    test('keeps its history and its roles, and mends an edit at the cost of a few rows', async () => {
      const space = await open();
      const options = { keep: 'meta', keepDeleted: true };
      await space.run(options);
      const later = { ...options, query: birds(18, 22) };
      expect(await space.run(later)).toMatchObject({ rows: 22, computed: 2 });
      await expect(
        space.run({ ...later, query: `SELECT id, text AS body, meta FROM (${later.query})` }),
      ).rejects.toThrow('was made with "text"');

      const quiet = { ...options, query: undefined, file: space.file('day.json', '[]') };
      expect(await space.run(quiet)).toMatchObject({ rows: 22, computed: 0, rebuilt: null });

      await space.editNouns(2);
      const mended = await space.run(later);
      expect(mended.rebuilt).toBe("the output's rows were changed");
      expect(mended.computed).toBeLessThan(4);
      expect(await space.run(later)).toMatchObject({ rows: 22, computed: 0, rebuilt: null });
      await expectRows(space, birds(0, 22), {}, '*');
    });

    test('gains its record on a night without changes, and refuses a newer one', async () => {
      const space = await open();
      await space.run({ db: 'old' });
      await space.dropRecord();
      expect(await space.run({ db: 'old' })).toMatchObject({ computed: 0, rebuilt: null, warnings: [] });
      expect(await space.run()).toMatchObject({ computed: 0, rebuilt: null });

      await space.editRecord('{"version":1', '{"version":2');
      await expect(space.run()).rejects.toThrow(/format version 2.*Upgrade enrich/);
    });

    test('needs no database, and no folder to write in', async () => {
      const { out, init, file } = await open();
      const cwd = scratchFolder();
      chmodSync(cwd, 0o555);
      const withoutRoot = process.getuid() === 0 ? ['setpriv', '--bounding-set=-dac_override'] : [];
      const [program, ...args] = [
        ...withoutRoot,
        process.execPath,
        BIN,
        '--init',
        init,
        '--out',
        out,
        '--json',
      ];
      const run = (...source) =>
        JSON.parse(execFileSync(program, [...args, ...source], { cwd, stdio: 'pipe' }));
      expect(run('--query', `SELECT '1' AS id, 'A dog.' AS text`)).toMatchObject({
        computed: 1,
        warnings: [],
      });
      expect(run('--file', file('a.csv', 'id,text\n1,A dog.\n'))).toMatchObject({
        computed: 0,
        warnings: [],
      });
    });
  });
}

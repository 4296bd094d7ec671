import { join } from 'node:path';
import { describe, expect, test, vi } from 'vitest';
import { enrich, ROOT } from '../support/command.js';
import { query } from '../support/database.js';
import { describeDestination, tableTarget } from '../support/destination-suite.js';
import { analysed, interceptStatements, manyRows, start, workspace } from '../support/job.js';
import { loadExtension, startPostgres } from '../support/servers.js';
import { describeWarehouse } from '../support/warehouse-suite.js';

const newDatabase = await startPostgres();
const load = ['ducklake', 'postgres_scanner', 'sqlite_scanner'].map(loadExtension).join(' ');

const CATALOGS = {
  SQLite: (cwd) => [`sqlite:${join(cwd, 'catalog.sqlite')}`, `, META_JOURNAL_MODE 'WAL'`],
  PostgreSQL: () => [`postgres:${newDatabase().url}`, ''],
};

describe.each(Object.keys(CATALOGS))('with a catalog in %s,', (kind) => {
  function lakeTarget(space) {
    const [catalog, options] = CATALOGS[kind](space.cwd);
    const attach = `${load} ATTACH 'ducklake:${catalog}' AS lake (DATA_PATH '${join(space.cwd, 'files')}'${options});`;
    const sql = (text) => query(':memory:', attach + text);
    const view = 'lake._enrich."main.out"';
    return {
      ...tableTarget('lake.out', sql),
      rename: (name) => sql(`ALTER TABLE lake.out RENAME TO ${name}`),
      dropRecord: () => sql(`DROP VIEW ${view}`),
      async editRecord(from, to) {
        const [{ record }] = await sql(`FROM ${view}`);
        await sql(`CREATE OR REPLACE VIEW ${view} AS SELECT '${record.replace(from, to)}' AS record`);
      },
      attach,
      init: space.file('init.sql', attach),
    };
  }

  async function writingToLake(setup?) {
    const space = await workspace(setup);
    const target = lakeTarget(space);
    const { out, init } = target;
    return { ...space, ...target, run: (options = {}) => space.run({ out, init, ...options }) };
  }

  describeDestination('a DuckLake table', lakeTarget);
  // Only the lock depends on the kind of catalog.
  describeWarehouse('a DuckLake table', lakeTarget, { locksOnly: kind !== 'SQLite' });

  test('a run is one snapshot, and another process reads whole ones throughout', async () => {
    const space = await writingToLake(
      `${manyRows(300)}; UPDATE t SET text = 'Night 0. ' || text || repeat(' ', 7000)`,
    );
    const runIds = [(await space.run()).runId];
    const sql = `SELECT count(*) || ' rows, ' || count(nouns) || ' analysed, ' || string_agg(DISTINCT text[:7]) FROM lake.out`;
    const reader = start([space.attach, sql], {
      cwd: space.cwd,
      script: [join(ROOT, 'test/support/keep-reading.js')],
    });
    const state = (night) => `300 rows, 300 analysed, Night ${night}`;
    const readerSees = (night) =>
      vi.waitFor(() => expect(reader.output.stdout + reader.output.stderr).toContain(state(night)), {
        timeout: 120_000,
      });
    await readerSees(0);
    for (const [night, options] of [
      [1, {}],
      [2, { keep: 'tag' }],
      [3, { replace: true }],
    ]) {
      await space.sql(`UPDATE t SET text = 'Night ${night}' || text[8:]`);
      runIds.push((await space.run(options)).runId);
      await readerSees(night);
    }
    await space.run();
    expect(reader.output).toEqual({ stdout: `${[0, 1, 2, 3].map(state).join('\n')}\n`, stderr: '' });
    expect(
      await space.select(
        `SELECT author, commit_message FROM lake.snapshots() WHERE snapshot_id > 0 ORDER BY snapshot_id`,
      ),
    ).toEqual(runIds.map((id) => ({ author: 'enrich', commit_message: `Run ${id}` })));
  });

  test('enrich sql rewrites files that have deleted rows, in a transaction of the user or not', async () => {
    const space = await writingToLake();
    await space.run();
    const rewrite = `SELECT sum(files_processed) > 0 AS done FROM ducklake_rewrite_data_files('lake', delete_threshold => 0.1)`;
    for (const [id, script, printed] of [
      [1, rewrite, 'done\ntrue\n'],
      [2, `BEGIN; ${rewrite}; COMMIT`, ''],
    ]) {
      await space.sql(`DELETE FROM t WHERE id = ${id}`);
      await space.run();
      const result = enrich(['sql', '--init', 'init.sql', '--write', script], space);
      expect(result).toEqual({ status: 0, stdout: printed, stderr: '' });
      expect(
        await space.select(`FROM ducklake_list_files('lake', 'out') WHERE delete_file IS NOT NULL`),
      ).toEqual([]);
    }
  });

  test('partitioning and views last, and upkeep of the files costs no analysis', async () => {
    const space = await writingToLake();
    await space.run({ keep: 'tag' });
    await space.select(
      'ALTER TABLE OUT SET PARTITIONED BY (tag); CREATE VIEW lake.words AS SELECT unnest(nouns) AS noun FROM out',
    );
    await space.sql(`UPDATE t SET text = 'A' || chr(0) || ' cat.' WHERE id = 1`);
    const options = { keep: 'tag', columns: 'sentences,nouns' };
    await space.run(options);
    await space.select(`CALL ducklake_expire_snapshots('lake', older_than => now()); CALL ducklake_rewrite_data_files('lake');
      CALL ducklake_merge_adjacent_files('lake'); CALL ducklake_cleanup_old_files('lake', cleanup_all => true)`);
    await space.sql('DROP SCHEMA _enrich CASCADE');
    expect(await space.run(options)).toMatchObject({ computed: 0, rebuilt: null });
    expect(await space.select('FROM OUT ORDER BY id')).toEqual(
      analysed(await space.sql('FROM t'), { columns: options.columns }),
    );
    expect(
      await space.select(
        `SELECT count(*) AS files FROM ducklake_list_files('lake', 'out') WHERE data_file LIKE '%tag=_/%'`,
      ),
    ).toEqual([{ files: '3' }]);
    expect(await space.select('FROM lake.words')).toContainEqual({ noun: 'tea' });
  });

  test('columns called rowid and snapshot_id can be kept', async () => {
    const space = await writingToLake(
      `${manyRows(3)}; ALTER TABLE t ADD rowid INTEGER DEFAULT 7; ALTER TABLE t ADD snapshot_id TEXT DEFAULT 'x'`,
    );
    const keep = 'rowid,snapshot_id';
    await space.run({ keep });
    await space.sql(`UPDATE t SET text = 'A cat.' WHERE id = 1`);
    expect(await space.run({ keep })).toMatchObject({ computed: 1, rebuilt: null });
    expect(await space.select('FROM OUT ORDER BY id')).toEqual(
      analysed(await space.sql(`SELECT id, text, ${keep} FROM t`)),
    );
  });

  test('a table that is changed during the run is left alone', async () => {
    const space = await writingToLake();
    await space.run();
    await space.sql(`UPDATE t SET text = 'New.' WHERE id = 1`);
    interceptStatements(async (sql) => {
      if (sql.includes('RETURNING')) await space.editNouns(2);
    });
    await expect(space.run()).rejects.toMatchObject({ code: 'locked' });
    expect(await space.select('SELECT text FROM OUT WHERE id = 1')).toEqual([{ text: 'The dog sleeps.' }]);
  });
});

test('a reader that locks a SQLite catalog stops the run, which says how to avoid that', async () => {
  const space = await workspace();
  const attach = `${load} ATTACH 'ducklake:sqlite:catalog.sqlite' AS lake (DATA_PATH 'files');`;
  const flags = ['--init', space.file('init.sql', attach), '--out', 'lake.out'];
  space.command(flags);
  await space.sql(`UPDATE t SET text = 'New.' WHERE id = 1`);
  const script = [join(ROOT, 'test/support/keep-reading.js')];
  const reader = start([`${attach} BEGIN`, 'SELECT count(*)::VARCHAR FROM lake.out'], {
    cwd: space.cwd,
    script,
  });
  await vi.waitFor(() => expect(reader.output.stdout).toBe('3\n'), { timeout: 120_000 });
  expect(space.command(flags)).toMatchObject({
    status: 75,
    stderr: expect.stringContaining("META_JOURNAL_MODE 'WAL'"),
  });
  reader.child.kill();
  await reader.ended;
  expect(space.command(flags).summary).toMatchObject({ rows: 3, computed: 0 });
});

import { mkdirSync, readdirSync, readFileSync, renameSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { DuckDBInstance } from '@duckdb/node-api';
import { describe, expect, test } from 'vitest';
import { enrich, scratchFolder } from '../support/command.js';
import { query } from '../support/database.js';
import { analysed, signalAt, start, THREE_TEXTS, workspace } from '../support/job.js';

describe.each(['parquet', 'jsonl'])('a .%s output', (format) => {
  const name = `out.${format}`;
  const read = async (path) =>
    format === 'parquet'
      ? query(':memory:', `FROM '${path}'`)
      : readFileSync(path, 'utf8')
          .trim()
          .split('\n')
          .map((line) => JSON.parse(line));

  test('has the rows of the table job, over several pages, and leaves the database as it was', async () => {
    const space = await workspace(`CREATE TABLE t AS SELECT i::INTEGER AS id,
      if(i = 5, NULL, 'We met in Paris ' || i % 400 || repeat(' ', 7000)) AS text FROM range(500) AS r(i)`);
    const before = readFileSync(space.db);
    const out = join(space.cwd, name);
    expect(await space.run({ out })).toMatchObject({ rows: 500, computed: 401 });
    expect([readFileSync(space.db).equals(before), readdirSync(space.cwd)]).toEqual([
      true,
      ['data.duckdb', name],
    ]);
    expect(await read(out)).toEqual(analysed(await space.rows('t')));
  });

  test('of an empty source has no rows, in a folder of any name', async () => {
    const space = await workspace();
    const out = join(space.cwd, "text=it's [1]", name);
    mkdirSync(dirname(out));
    for (const limit of [0, 0, 3]) expect(await space.run({ out, limit })).toMatchObject({ rows: limit });
    renameSync(out, join(space.cwd, name));
    expect(await read(join(space.cwd, name))).toEqual(analysed(await space.sql('SELECT id, text FROM t')));
  });

  test('needs no database, and a kill leaves the previous file whole', async () => {
    const cwd = scratchFolder();
    const args = ['--file', 'a.csv', '--out', name];
    writeFileSync(join(cwd, 'a.csv'), 'id,text\n007,Dogs bark.\n');
    expect(enrich(args, { cwd }).status).toBe(0);
    writeFileSync(join(cwd, 'a.csv'), 'id,text\n008,Cats sleep.\n');
    expect(
      await start(args, { cwd, env: signalAt({ match: '^COPY', nth: 1, after: true }) }).ended,
    ).toMatchObject({ signal: 'SIGKILL' });
    expect(await read(join(cwd, name))).toEqual(analysed([{ id: '007', text: 'Dogs bark.' }]));
    expect(enrich(args, { cwd }).status).toBe(0);
    expect(await read(join(cwd, name))).toMatchObject([{ id: '008' }]);
    expect(readdirSync(cwd)).toEqual(['a.csv', name]);
  });

  test('never replaces an input, a stranger or a larger output by accident', async () => {
    const space = await workspace();
    const out = join(space.cwd, name);
    await space.sql(
      `COPY t TO '${out}'; CREATE VIEW inner_view AS FROM '${out}'; CREATE VIEW v AS FROM inner_view`,
    );
    symlinkSync(out, join(space.cwd, `link.${format}`));
    symlinkSync(out, join(space.cwd, `a link.${format}`));
    const init = join(space.cwd, 'init.sql');
    writeFileSync(init, `CREATE TEMP TABLE loaded AS FROM '${out}'`);
    const original = readFileSync(out);
    for (const source of [
      { file: out },
      { file: join(space.cwd, `link.${format}`) },
      { query: `FROM '${space.cwd}/o*.${format}'` },
      { query: `FROM "${space.cwd}/a link.${format}"` },
      { table: 'v' },
      { table: 'loaded', init },
    ]) {
      await expect(space.run({ table: undefined, ...source, out, replace: true })).rejects.toThrow(
        'is an input',
      );
    }
    await expect(space.run({ out })).rejects.toThrow(/did not make it.*--replace/);
    expect(readFileSync(out)).toEqual(original);
    await space.run({ out, replace: true });
    await expect(space.run({ out, limit: 1 })).rejects.toThrow('from 3 rows to 1');
    await expect(space.run({ out: join(space.cwd, 'nowhere', name) })).rejects.toThrow('There is no folder');
  });
});

test.each([
  ['{"id":1,"text":"Great","sentiment":"positive"}', 'sentiment'],
  ['{"id":1,"text":"Great","sentiment":1}', 'sentiment'],
  ['{"id": 1, "text": "Great", "sentiment": 0.5}', 'sentiment'],
  ['{"id":1,"text":"Great","sentiment":0.5}', 'default'],
  ['{"id":1,"text":"Paris","entities":[[0,5,"GPE"]]}', 'entities'],
  ['{"id":1,"text":"Great","entities":[]}', 'default'],
])('the labels in %s are not overwritten by --columns %s', async (line, columns) => {
  const space = await workspace();
  const out = join(space.cwd, 'labels.jsonl');
  writeFileSync(out, `${line}\n`);
  await expect(space.run({ out, columns })).rejects.toThrow(/did not make it.*--replace/);
  expect(readFileSync(out, 'utf8')).toBe(`${line}\n`);
});

test.each(['sentiment', 'masked', 'annotations', 'default'])(
  'a JSON Lines output of --columns %s is written again unasked',
  async (columns) => {
    const space = await workspace();
    const options = {
      out: join(space.cwd, 'out.jsonl'),
      columns,
      table: undefined,
      query: 'SELECT text FROM t',
    };
    await space.run(options);
    expect(await space.run(options)).toMatchObject({ rows: 3 });
  },
);

test('a folder of texts has the id filename, and is incremental', async () => {
  const space = await workspace();
  const file = join(space.cwd, 'letters');
  mkdirSync(file);
  writeFileSync(join(file, 'a.txt'), 'Dogs bark.');
  await space.run({ table: undefined, file });
  writeFileSync(join(file, 'b.txt'), 'Cats sleep.');
  expect(await space.run({ table: undefined, file })).toMatchObject({ computed: 1, reused: 1 });
  expect(await space.sql('SELECT filename FROM out')).toEqual([{ filename: 'a.txt' }, { filename: 'b.txt' }]);
});

test('an output in an attached file is atomic and resumable, and keeps its bookkeeping there', async () => {
  const space = await workspace();
  const other = join(space.cwd, 'other.db');
  writeFileSync(join(space.cwd, 'init.sql'), `-- Where results go.\nATTACH 'other.db' AS results;`);
  const flags = ['--init', 'init.sql', '--out', 'results.out'];
  expect(space.command(flags).status).toBe(0);
  const before = await query(other, 'FROM out');
  await space.sql(`UPDATE t SET text = 'New.' WHERE id = 1`);
  expect(space.command(flags, signalAt({ match: 'RENAME TO', nth: 1, after: true })).status).toBe(null);
  expect(await query(other, 'FROM out')).toEqual(before);

  writeFileSync(join(space.cwd, 'init.sql'), `ATTACH 'other.db' AS renamed`);
  expect(space.command(['--init', 'init.sql', '--out', 'renamed.main.out']).summary).toMatchObject({
    computed: 0,
    reused: 3,
  });
  expect(await query(other, 'FROM out')).toEqual(analysed(await space.sql('SELECT id, text FROM t')));
  expect(await space.sql('SELECT table_name FROM duckdb_tables()')).toEqual([{ table_name: 't' }]);
  const runs = JSON.parse(enrich(['runs', '--json', '--init', 'init.sql'], space).stdout);
  expect(runs.map(({ status }) => status)).toEqual(['done', 'killed', 'done']);
});

test.each([
  ['--table', 'src.t'],
  ['--query', 'FROM src.t'],
])('a --db that does not exist is created for %s %s, unless the run fails', async (...source) => {
  const space = await workspace();
  space.file('init.sql', `ATTACH 'data.duckdb' AS src (READ_ONLY)`);
  const run = (...flags) =>
    enrich([...source, '--init', 'init.sql', '--db', 'new.db', '--out', 'out', ...flags], space);
  expect([run('--text', 'nothing').status, run('--dry-run').status]).toEqual([2, 0]);
  expect(readdirSync(space.cwd)).toEqual(['data.duckdb', 'init.sql']);
  expect(run().status).toBe(0);
  expect(await query(join(space.cwd, 'new.db'), 'FROM out')).toEqual(
    analysed(await space.sql('SELECT id, text FROM t')),
  );
});

test('the source may be in an attached file, which can be locked too', async () => {
  const space = await workspace('SELECT 1');
  const other = join(space.cwd, 'other.db');
  await query(other, THREE_TEXTS);
  writeFileSync(join(space.cwd, 'init.sql'), `ATTACH 'other.db' AS src (READ_ONLY)`);
  const flags = ['--init', 'init.sql', '--table', 'src.t'];
  const holder = await DuckDBInstance.create(other);
  expect(space.command(flags)).toMatchObject({
    status: 75,
    stderr: expect.stringContaining('other.db is locked'),
  });
  holder.closeSync();
  expect(space.command(flags).summary).toMatchObject({ computed: 3 });
});

test.each([
  [`ATTACH 'x.sqlite' AS x (TYPE sqlite)`, 'sqlite'],
  [`LOAD postgres`, 'postgres'],
  [`FROM sqlite_scan('x.sqlite', 't')`, 'sqlite'],
])('%s without its extension says which it is and how to get it', async (statement, extension) => {
  const space = await workspace();
  const init = join(space.cwd, 'init.sql');
  writeFileSync(init, `SET extension_directory = '${space.cwd}'; ${statement}`);
  await expect(space.run({ init })).rejects.toThrow(
    new RegExp(`extension "${extension}\\w*" is not installed.*INSTALL ${extension}.*\n.*LOAD`),
  );
});

// What happens when a step of the job itself goes wrong.
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { databaseError } from '../../dist/db/failures.js';
import { expectFresh, interceptStatements, manyRows, workspace } from '../support/job.js';

const OUT_OF_MEMORY = 'Out of Memory Error: failed to pin block';

/** The sizes that DuckDB's cache is given from now on. */
function watchCache(onStatement) {
  const sizes = [];
  interceptStatements((sql) => {
    const megabytes = Number(/memory_limit = '(\d+)MB/.exec(sql)?.[1]);
    if (megabytes)
      sizes.push(megabytes < 256 ? 'small' : ({ 256: 'default', 512: 'double' }[megabytes] ?? megabytes));
    onStatement?.(sql);
  });
  return sizes;
}

describe.each(['out', 'out.parquet', 'out.jsonl'])('nothing is published to %s', (name) => {
  test.each([
    [
      'values are missing',
      `WHERE hex_key != ''`,
      'WHERE false',
      '3 rows have neither values nor a recorded failure',
    ],
    ['rows are missing', 'ORDER BY position)', 'ORDER BY position LIMIT 2)', "are not the source's"],
    ['rows are altered', 'SELECT page."source.id"', 'SELECT 1 + page."source.id"', "are not the source's"],
  ])('when %s', async (_, right, wrong, message) => {
    const space = await workspace();
    interceptStatements((sql) => (sql.includes(' AS page') ? sql.replace(right, wrong) : sql));
    await expect(space.run({ out: name === 'out' ? name : join(space.cwd, name) })).rejects.toThrow(message);
    expect([await space.sql('SHOW TABLES'), await space.sql(`FROM glob('${space.cwd}/*out*')`)]).toEqual([
      [{ name: 't' }],
      [],
    ]);
  });
});

test("nothing is published when rows get one another's values", async () => {
  const space = await workspace();
  await space.run();
  const before = await space.rows();
  interceptStatements((sql) =>
    sql.replace('ORDER BY position)) AS page', 'ORDER BY position DESC)) AS page'),
  );
  await expect(space.run({ keep: 'tag' })).rejects.toThrow("2 rows were given another row's values");
  expect(await space.rows()).toEqual(before);
});

test.each([
  ['a page', 'RETURNING', [2], 'default small default'],
  ['a page, twice', 'RETURNING', [2, 3], 'default small default double'],
  ['the journal', 'INSERT INTO .*journal_', [1], 'default small default'],
  ['the commit', '^COMMIT', [2], 'default small default double'],
])(
  'a run that runs out of memory in %s goes on with a larger cache, and counts its work once',
  async (_, match, failing, sizes) => {
    const space = await workspace(
      `${manyRows(600)}; UPDATE t SET text = 'The dog sees ' || id % 500 || repeat(' ', 7000)`,
    );
    let seen = 0;
    const caches = watchCache((sql) => {
      if (new RegExp(match).test(sql) && failing.includes(++seen)) throw new Error(OUT_OF_MEMORY);
    });
    expect(await space.run()).toMatchObject({
      rows: 600,
      computed: 500,
      reused: 100,
      failed: 0,
      words: 2000,
    });
    expect(caches.join(' ')).toBe(sizes);
    await expectFresh(space);
  },
);

test('a run that fails gives the cache its size back', async () => {
  const space = await workspace();
  const caches = watchCache((sql) => {
    if (sql.includes('RETURNING')) throw new Error('IO Error: no space left');
  });
  await expect(space.run()).rejects.toThrow('no space left');
  expect(caches).toEqual(['default', 'small', 'default']);
});

test('a memory limit from --init is not lowered', async () => {
  const space = await workspace();
  const init = space.file('init.sql', `SET memory_limit = '700MB'`);
  const caches = watchCache();
  await space.run({ init });
  expect(caches.filter((size) => size !== 700)).toEqual(['default']);
});

test('a memory limit that was asked for is not raised', async () => {
  const space = await workspace();
  await expect(space.run({ memoryLimit: '100KB' })).rejects.toThrow('--memory-limit');
});

test.each([
  ['Could not set lock on file "/a.db": Ressource temporairement non disponible', 'another process'],
  ['Could not set lock on file "/a.db": Conflicting lock is held in PID 7. See also', 'PID 7'],
  [
    'Cannot open file "/a.db": Der Prozess kann nicht auf die Datei zugreifen.\r\n\nFile is already open in \nC:\\duckdb.exe (PID 7)',
    'C:\\duckdb.exe (PID 7)',
  ],
])('%j is a lock', (message, holder) => {
  expect(databaseError(new Error(`IO Error: ${message}`), 'Cannot open')).toMatchObject({
    code: 'locked',
    message: expect.stringContaining(`/a.db is locked by ${holder}.`),
  });
});

test('a file that cannot be opened for another reason is no lock', () => {
  const error = new Error('IO Error: Cannot open file "/a.db": Keine Berechtigung');
  expect(databaseError(error, 'Cannot open').code).toBe('failed');
});

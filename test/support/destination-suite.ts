// What every destination that keeps books has to do.
import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { enrich } from './command.js';
import { analysed, manyRows, signalAt, sorted, start, THREE_TEXTS, workspace } from './job.js';

const AWKWARD = [
  'null NULL Null',
  'A "quoted" word, {braces}, [brackets] and a back\\slash \\N \\u0000.',
  "It's\ta tab,\r\na line and 😀 in Paris on Monday.",
  ' ',
  '',
  null,
];

/** The earliest and the latest dates are beyond what PostgreSQL has. */
const EVERY_TYPE = `SELECT row_number() OVER () AS id, 'A null result.' AS text,
    * REPLACE (${['date', 'timestamp', 'timestamp_s', 'timestamp_ms', 'timestamp_tz']
      .map((column) => `cast_to_type('2024-03-14 10:00:00', ${column}) AS ${column}`)
      .join()}),
    {'n': 2::HUGEINT << 100, 'HUGEINT': 'x', 'e': 'a'::ENUM('a', 'it''s, (b)'), 'd': ['nan'::DOUBLE, 0.1], 'b': '\\x00'::BLOB} AS nested,
    '{"b": 1,  "a": null}'::JSON AS json, [union_value(k := 1)] AS unions, {'v': 1::VARIANT} AS variants, {'a': 1}::VARIANT AS variant,
    TIMESTAMP_NS '2024-03-14 10:00:00.000000001' AS nanos, -INTERVAL 1 DAY AS negative, [1.5::DECIMAL(30,2)] AS decimals,
    [uuid] AS uuids, [blob] AS blobs, [INTERVAL 1 DAY] AS intervals, [TIME '10:00'] AS times, [bool] AS bools, NULL AS nothing
  FROM test_all_types()`;

/**
 * `setUp(space)` prepares an empty destination, and returns:
 * - `out` and perhaps `init`, the job's options;
 * - `rows()`, the output's rows as JSON values, and `select(query)`, in which `OUT` stands for its `sqlName`;
 * - `createForeign()`, `editNouns(id)` and `addColumn()`, which do what a user might do at its place;
 * - `lacksVariants` if it cannot hold the type VARIANT;
 * - `runsFlags`, with which `enrich runs` finds its runs, and `recordsRefusals` if those include the unfinished ones.
 */
export function describeDestination(name, setUp) {
  async function open(setup = THREE_TEXTS) {
    const space = await workspace(setup);
    const target = await setUp(space);
    const { out, init, runsFlags = [] } = target;
    const flags = ['--table', 't', '--out', out, '--json', ...(init ? ['--init', init] : [])];
    return {
      ...space,
      ...target,
      run: (options = {}, surroundings = {}) => space.run({ out, init, ...options }, surroundings),
      launch: (env, ...more) => start([...flags, ...more], { cwd: space.cwd, env }).ended,
      runs: () => JSON.parse(enrich(['runs', '--json', ...runsFlags], space).stdout),
      fresh: async (columns = 'id, text', options = {}) =>
        analysed(await space.sql(`SELECT ${columns} FROM t`), options),
    };
  }

  /** Neither the order of rows nor that of keys is promised everywhere. */
  const inAnyOrder = (rows) => sorted(rows.map((row) => Object.entries(row).sort()));
  const expectRows = async (space, rows) => expect(inAnyOrder(await space.rows())).toEqual(inAnyOrder(rows));

  describe(name, () => {
    test('gives every column back as it was computed, and then computes nothing', async () => {
      const space = await open('CREATE TABLE t (id INTEGER, text VARCHAR)');
      for (const [id, text] of AWKWARD.entries())
        await space.sql('INSERT INTO t VALUES ($1, $2)', [id, text]);
      const options = { columns: 'all,personal_data,dependencies,descriptions,actions', pos: 'all' };
      expect(await space.run(options)).toMatchObject({ rows: 6, computed: 6, warnings: [] });
      await expectRows(space, await space.fresh('id, text', options));
      expect(await space.run(options)).toMatchObject({ computed: 0, reused: 6, rebuilt: null });
    });

    test.each([
      [{ language: 'auto', columns: 'nouns,entities,masked' }, { withoutModel: 1 }],
      [{ language: 'de', columns: 'sentiment,nouns' }, {}],
      [{ columns: 'language' }, {}],
    ])('reuses the rightful NULLs of %j', async (options, counts) => {
      const space = await open(`CREATE TABLE t AS FROM (VALUES (1, 'Die Züge waren wieder zu spät.'),
        (2, 'I treni erano di nuovo in ritardo.'), (3, 'ok')) AS v(id, text)`);
      expect(await space.run(options)).toMatchObject({ computed: 3, failed: 0, ...counts });
      expect(await space.run(options)).toMatchObject({ computed: 0, reused: 3, ...counts });
      await space.sql("INSERT INTO t VALUES (4, 'Dogs bark at the moon.')");
      expect(await space.run(options)).toMatchObject({ computed: 1, reused: 3, ...counts });
      await expectRows(space, await space.fresh('id, text', options));
    });

    test('analyses only new and edited texts, over several pages', async () => {
      const space = await open(`${manyRows(300)}; UPDATE t SET text = text || repeat(' ', 7000)`);
      await space.run({ keep: 'tag' });
      await space.sql(`UPDATE t SET text = 'A cat.' WHERE id = 5; UPDATE t SET tag = 'b' WHERE id % 3 = 0;
        DELETE FROM t WHERE id = 7; INSERT INTO t VALUES (300, 'Birds sing.', 'c'); INSERT INTO t SELECT 301, text, tag FROM t WHERE id = 1`);
      const counts = { rows: 301, computed: 2, reused: 299, deleted: 1, rebuilt: null };
      expect(await space.run({ keep: 'tag', dryRun: true })).toMatchObject(counts);
      expect(await space.run({ keep: 'tag' })).toMatchObject(counts);
      await expectRows(space, await space.fresh('id, text, tag'));

      const shuffled = { table: undefined, query: 'FROM t ORDER BY hash(id)' };
      expect(await space.run(shuffled)).toMatchObject({
        computed: 0,
        rebuilt: "the source's columns changed",
      });
      await expectRows(space, await space.fresh());
    });

    test('equals a fresh run after any sequence of edits and options', async () => {
      const space = await open('CREATE TABLE t (id INTEGER, text VARCHAR, tag VARCHAR)');
      const row = fc.tuple(
        fc.option(fc.nat(5)),
        fc.constantFrom('Dogs bark.', 'A cat in Rome.', ...AWKWARD),
        fc.constantFrom('a', 'A', '', null),
      );
      const step = fc.record({
        rows: fc.array(row, { minLength: 1, maxLength: 6 }),
        columns: fc.constantFrom('nouns,entities', 'nouns,entities', 'nouns,entities', 'verbs,nouns'),
        keep: fc.constantFrom('tag', 'tag', 'tag', undefined),
      });
      let known = new Set();
      let before;
      for (const { rows, columns, keep } of fc.sample(step, { seed: 13, numRuns: 14 })) {
        const values = rows.map((_, at) => `($${3 * at + 1}, $${3 * at + 2}, $${3 * at + 3})`);
        await space.sql(`DELETE FROM t; INSERT INTO t VALUES ${values.join()}`, rows.flat());
        const { computed } = await space.run({ columns, keep });
        await expectRows(space, await space.fresh(keep ? 'id, text, tag' : 'id, text', { columns }));
        const texts = new Set(rows.map(([, text]) => text));
        if (columns === before) expect(computed).toBe([...texts].filter((text) => !known.has(text)).length);
        [known, before] = [texts, columns];
      }
    });

    test('keeps a column of every type, and finds it unchanged', async () => {
      const space = await open();
      const query = space.lacksVariants
        ? `SELECT * EXCLUDE (variant, variants) FROM (${EVERY_TYPE})`
        : EVERY_TYPE;
      const keep = (await space.sql(`DESCRIBE ${query}`)).slice(2).map(({ column_name }) => column_name);
      const options = { table: undefined, query, keep, columns: 'token', pos: 'all' };
      for (const warning of (await space.run(options)).warnings)
        expect(warning).toMatch(/written as text|has a NUL/);
      expect(await space.run(options)).toMatchObject({ computed: 0, deleted: 0, rebuilt: null });

      // The history is read back from the output alone, and written again.
      const history = { ...options, columns: 'nouns', keepDeleted: true, where: 'false' };
      expect(await space.run(history)).toMatchObject({ rows: 3 });
      const exact = keep.filter(
        (column) => !/union|tuple|variant|nested|struct|array|map|varchar/.test(column),
      );
      const asText = `SELECT ${exact.map((column) => `"${column}"::VARCHAR AS "${column}"`).join()} FROM OUT ORDER BY id`;
      expect(await space.select(asText)).toEqual(await space.sql(asText.replace('OUT', `(${query})`)));
      expect(
        await space.select(`SELECT nested::JSON->>'n' AS n, unions::JSON->>'$[0].k' AS k FROM OUT LIMIT 1`),
      ).toEqual([{ n: String(2n ** 101n), k: '1' }]);
    });

    test('mends values that were edited', async () => {
      const space = await open();
      await space.run();
      await space.editNouns(2);
      expect(await space.run()).toMatchObject({ rebuilt: "the output's rows were changed" });
      await expectRows(space, await space.fresh());
      expect(await space.run()).toMatchObject({ computed: 0, rebuilt: null });
    });

    test('computes only a column that is added, and nothing for one that is dropped', async () => {
      const space = await open();
      await space.run({ columns: 'nouns' });
      expect(await space.runWatched({ columns: 'verbs,nouns' })).toMatchObject({ analysed: ['verbs'] });
      await expectRows(space, await space.fresh('id, text', { columns: 'verbs,nouns' }));
      expect(await space.run({ columns: 'verbs,nouns' })).toMatchObject({ computed: 0, rebuilt: null });
      expect(await space.run({ columns: 'verbs' })).toMatchObject({ computed: 0 });
      await expectRows(space, await space.fresh('id, text', { columns: 'verbs' }));
    });

    test('is guarded against what would lose data', async () => {
      const space = await open(manyRows(10));
      await space.createForeign();
      await expect(space.run()).rejects.toThrow(/did not make it.*--replace/);
      await expect(
        space.run({ table: undefined, query: `FROM ${space.sqlName}`, replace: true }),
      ).rejects.toThrow(/the source|an input/);
      expect(await space.select('FROM OUT')).toEqual([{ id: 1, text: 'Mine.' }]);

      await space.run({ replace: true });
      await expect(space.run({ limit: 1 })).rejects.toThrow('from 10 rows to 1');
      await expect(space.run({ where: 'false' })).rejects.toThrow('The source is empty');
      await expect(space.run({ where: 'id > 1', maxDeleted: 10 })).rejects.toThrow('2 of the 10 rows');
      await expect(space.run({ table: undefined, query: 'SELECT text FROM t' })).rejects.toThrow(
        'would now be guessed',
      );
      await expectRows(space, await space.fresh());

      await space.addColumn();
      await expect(space.run()).rejects.toThrow('columns that enrich did not make: mine');
    });

    test('keeps deleted rows through edits, empty days and a new pipeline', async () => {
      const space = await open(manyRows(10));
      const history = new Map();
      for (const [edit, options, computed] of [
        ['SELECT 1', {}, 10],
        [
          `DELETE FROM t WHERE id < 8; INSERT INTO t VALUES (10, 'A cat.', 'b'); UPDATE t SET tag = 'c' WHERE id = 9`,
          {},
          1,
        ],
        ['DELETE FROM t', {}, 0],
        [`INSERT INTO t VALUES (2, 'Back again.', 'd')`, {}, 1],
        ['DELETE FROM t', { columns: 'lemmas' }, 11],
      ]) {
        await space.sql(edit);
        for (const row of await space.sql('FROM t')) history.set(row.id, row);
        const summary = await space.run({ keep: 'tag', keepDeleted: true, ...options });
        expect(summary).toMatchObject({ rows: history.size, computed, deleted: 0, warnings: [] });
        await expectRows(space, analysed([...history.values()], options));
      }
    });

    test("keeps the history of a kept column that has a computed one's name", async () => {
      const space = await open(`${manyRows(2)}; ALTER TABLE t ADD verbs VARCHAR[] DEFAULT ['mine']`);
      await space.run({ keep: 'verbs', columns: 'nouns' });
      await space.run({ keep: 'verbs', columns: 'lemmas', keepDeleted: true, where: 'id = 0' });
      await expectRows(space, await space.fresh('id, text, verbs', { columns: 'lemmas' }));
    });

    test('records its runs and their failed rows, and tries those again', async () => {
      const space = await open();
      await space.run({ maxChars: 18 });
      expect(await space.run()).toMatchObject({ computed: 1, failed: 0, rebuilt: null });
      await expectRows(space, await space.fresh());
      await expect(space.run({ limit: 1 })).rejects.toThrow('would shrink');
      expect(space.runs()).toMatchObject([
        ...(space.recordsRefusals
          ? [{ status: 'failed', error: expect.stringContaining('would shrink') }]
          : []),
        { status: 'done', source: 't', rows: 3, computed: 1, reused: 2, failures: [] },
        {
          status: 'done',
          failed: 1,
          failures: [{ id: '2', reason: expect.stringContaining('--max-chars') }],
        },
      ]);
    });

    test.each([
      ['whose rows change', []],
      ['whose columns change', ['--keep', 'tag']],
    ])('an output %s is old or new after a kill, and right after the next run', async (_, flags) => {
      const space = await open(manyRows(20));
      const [keep, columns] = flags.length > 0 ? ['tag', 'id, text, tag'] : [];
      let night = 0;
      async function outdate() {
        await space.run();
        const before = await space.fresh();
        await space.sql(`UPDATE t SET text = 'Night ${++night}.' WHERE id = 3`);
        return [before, await space.fresh(columns)];
      }
      await outdate();
      const log = join(space.cwd, 'statements');
      expect(await space.launch({ ...signalAt({}), STATEMENT_LOG: log }, ...flags)).toMatchObject({
        status: 0,
      });
      const statements = readFileSync(log, 'utf8').trim().split('\n');
      rmSync(log);

      // Each commit, and seeded points from the first page on. The journal's statements come when they come.
      const firstPage = statements.findIndex((sql) => sql.includes(' AS page'));
      const late = statements.slice(firstPage).filter((sql) => !sql.includes('journal_'));
      const commits = late.flatMap((sql, index) => (/^"(COMMIT|COPY)/.test(sql) ? [index] : []));
      const seeded = fc.sample(fc.noBias(fc.nat(late.length - 1)), { seed: 13, numRuns: 3 });
      const offset = statements.slice(0, firstPage).filter((sql) => !sql.includes('journal_')).length;
      for (const point of new Set([...commits, ...seeded])) {
        const [before, after] = await outdate();
        const env = signalAt({ match: '^(?![^]*journal_)', nth: offset + point + 1, after: true });
        expect(await space.launch(env, ...flags), late[point]).toMatchObject({ signal: 'SIGKILL' });
        expect([before, after].map(inAnyOrder), late[point]).toContainEqual(inAnyOrder(await space.rows()));
        expect((await space.run({ keep })).computed, late[point]).toBeLessThanOrEqual(1);
        await expectRows(space, after);
      }
    });

    test('is as it was after an interrupt while publishing', async () => {
      const space = await open();
      await space.run();
      const before = await space.fresh();
      await space.sql(`UPDATE t SET text = 'New.' WHERE id = 1`);
      const controller = new AbortController();
      const onProgress = ({ phase }) => phase === 'publishing' && controller.abort();
      await expect(space.run({ signal: controller.signal, onProgress })).rejects.toMatchObject({
        code: 'interrupted',
      });
      await expectRows(space, before);
      if (space.recordsRefusals) expect(space.runs()[0].status).toBe('interrupted');
    });
  });
}

/** The part of a `setUp`'s result that SQL can give, for a table. `sql` runs statements where the table can be named. */
export function tableTarget(out, sql) {
  const select = (query) => sql(query.replace('OUT', out));
  return {
    out,
    sqlName: out,
    recordsRefusals: true,
    select,
    rows: () => select('FROM OUT'),
    createForeign: () => select(`CREATE TABLE OUT AS SELECT 1 AS id, 'Mine.' AS text`),
    editNouns: (id) => select(`UPDATE OUT SET nouns = ['mine'] WHERE id = ${id}`),
    addColumn: () => select('ALTER TABLE OUT ADD COLUMN mine INTEGER'),
  };
}

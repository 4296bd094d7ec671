// PostgreSQL with the settings, rights and objects that a company's server has.
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { DuckDBInstance } from '@duckdb/node-api';
import { THREE_TEXTS, workspace } from '../support/job.js';
import { loadExtension, PASSWORD, startPostgres } from '../support/servers.js';

const newDatabase = await startPostgres({ locales: ['de_DE', 'fr_FR'] });
const load = loadExtension('postgres_scanner');
const attach = (url, options = '') => `${load} ATTACH '${url}' AS shop (TYPE postgres${options});`;

newDatabase().psql(`CREATE ROLE etl LOGIN PASSWORD '${PASSWORD}'`);

async function open(setup = THREE_TEXTS, databaseOptions = '') {
  const space = await workspace(setup);
  const server = newDatabase(databaseOptions);
  const init = space.file('init.sql', attach(server.url));
  const run = (options = {}) => space.run({ out: 'shop.public.o', columns: 'nouns', init, ...options });
  let nights = 0;
  return {
    ...space,
    ...server,
    run,
    asEtl: { init: space.file('etl.sql', attach(server.urlFor('etl'))) },
    newWorker: () => ({ db: join(space.cwd, `worker${++nights}.duckdb`) }),
    edit: () => space.sql(`UPDATE t SET text = 'An owl ${++nights}.' WHERE id = 1`),
    /** The message of a run that must stop before it analyses anything. */
    async refusal(options = {}) {
      const phases = new Set();
      const error = await run({ ...options, onProgress: ({ phase }) => phases.add(phase) }).catch((e) => e);
      expect([...phases]).toEqual(['reading']);
      return error.message;
    },
    /** Another session, in a transaction until the test ends. */
    async session() {
      const instance = await DuckDBInstance.create(':memory:');
      const connection = await instance.connect();
      onTestFinished(() => [connection, instance].forEach((one) => one.closeSync()));
      await connection.run(`${attach(server.url)} BEGIN`);
      const send = async (how, sql) =>
        (await connection.runAndReadAll(`FROM ${how}('shop', $$${sql}$$)`)).getRowsJson();
      return { select: (sql) => send('postgres_query', sql), run: (sql) => send('postgres_execute', sql) };
    },
  };
}

test('another encoding is read and written right, and what it lacks is found first', async () => {
  const space = await open(THREE_TEXTS, `ENCODING 'WIN1252' TEMPLATE template0`);
  space.psql(`CREATE TABLE r (id int, text text); INSERT INTO r VALUES (1, 'The café costs 5 €.')`);
  const options = { table: 'shop.r' };
  await space.run(options);
  expect(space.psql('SELECT text, nouns[1] FROM o')).toBe('The café costs 5 €.|café');
  expect(await space.run({ ...options, ...space.newWorker() })).toMatchObject({ computed: 0 });

  await space.sql(`UPDATE t SET tag = 'é😀' WHERE id < 3`);
  expect(await space.refusal({ keep: 'tag', out: 'shop.other' })).toMatch(
    /encoding WIN1252, which lacks the character U\+1F600 in 2 of the values of "tag"/,
  );
  const entity = {
    table: undefined,
    query: `SELECT 1 AS id, '<p>A nice &#128512; day.</p>' AS text`,
    out: 'shop.other',
  };
  await expect(space.run({ ...entity, columns: 'annotations' })).rejects.toThrow(
    'U+1F600 in a computed value',
  );
  const init = space.file('latin.sql', attach(`${space.url}?client_encoding=WIN1252`));
  for (const ends of [{}, { ...options, out: 'local' }])
    expect(await space.refusal({ ...ends, init })).toContain('Put client_encoding=UTF8');

  // The last byte of a closing quote in UTF-8.
  space.psql(`DROP TRIGGER enrich_record ON o; UPDATE o SET text = chr(157)`);
  expect(await space.refusal(options)).toMatch(/the byte 0x9d.*delete all its rows/);
  space.psql('DELETE FROM o');
  expect(await space.run(options)).toMatchObject({ rows: 1 });
});

test('a published table gets a replica identity, and who cannot give it one is told first', async () => {
  const space = await open();
  await space.run();
  space.psql('CREATE PUBLICATION cdc FOR ALL TABLES; GRANT SELECT, INSERT, DELETE ON o TO etl');
  await space.edit();
  expect(await space.refusal(space.asEtl)).toMatch(/publication cdc.*REPLICA IDENTITY FULL/);
  expect((await space.run()).warnings).toEqual([expect.stringContaining('now has REPLICA IDENTITY FULL')]);

  await space.run({ out: 'shop.later' });
  await space.edit();
  expect(await space.run({ out: 'shop.later' })).toMatchObject({ computed: 1, warnings: [] });
});

test('a new type shows an earlier reader its rows, and the column keeps what it had', async () => {
  const space = await open();
  await space.run();
  space.psql(`ALTER TABLE o ADD PRIMARY KEY (id), ADD CONSTRAINT positive CHECK (id > 0); CREATE INDEX both_columns ON o (text, id);
    COMMENT ON COLUMN o.id IS 'Mine'; GRANT SELECT (id) ON o TO etl; CREATE PUBLICATION cdc FOR TABLE o`);
  const definition = `SELECT (SELECT array_agg(indexdef ORDER BY indexdef) FROM pg_indexes WHERE tablename = 'o'), relreplident,
      (SELECT array_agg(conname ORDER BY conname) FROM pg_constraint WHERE conrelid = attrelid), col_description(attrelid, attnum), attacl, attnotnull
    FROM pg_attribute JOIN pg_class ON oid = attrelid WHERE relname = 'o' AND attname = 'id'`;
  const before = space.psql(definition);
  expect(await space.refusal({ cast: 'id=VARCHAR' })).toContain('text > integer');
  const reader = await space.session();
  await reader.select('SELECT 1');
  expect(await space.run({ cast: 'id=BIGINT' })).toMatchObject({ computed: 0 });
  expect(await reader.select('SELECT count(nouns) FROM o')).toEqual([['3']]);
  expect(space.psql('SELECT pg_typeof(min(id)), sum(id) FROM o')).toBe('bigint|6');
  expect(space.psql(definition)).toBe(before);
});

test('a deferrable key lets columns change, and what a key rules out is found first', async () => {
  const space = await open();
  await space.run();
  space.psql(`ALTER TABLE o ADD PRIMARY KEY (id);
    CREATE TABLE notes (id int CONSTRAINT noted REFERENCES o DEFERRABLE); INSERT INTO notes VALUES (1)`);
  await space.run({ columns: 'nouns,verbs' });
  await space.run();
  expect(await space.refusal({ cast: 'id=BIGINT' })).toMatch(/"id".*cannot be dropped.*noted/);
  expect(await space.refusal({ where: 'id > 1' })).toMatch(/"noted".*--keep-deleted/);
  for (const [row, message] of [
    [`2, 'Again.'`, 'o_pkey on shop.public.o is unique'],
    [`NULL, 'No id.'`, '"id" is NOT NULL'],
  ]) {
    const query = `SELECT id, text FROM t UNION ALL SELECT ${row}`;
    expect(await space.refusal({ table: undefined, query })).toContain(message);
  }

  space.psql('ALTER TABLE notes ALTER CONSTRAINT noted NOT DEFERRABLE');
  await space.sql(`UPDATE t SET text = 'Not noted.' WHERE id = 2`);
  expect(await space.run()).toMatchObject({ computed: 1 });
  await space.edit();
  expect(await space.refusal()).toMatch(/"noted".*make it DEFERRABLE/);
});

test('the documented grants do, and a missing one is found first', async () => {
  const space = await open();
  const options = { ...space.asEtl, table: undefined, query: `SELECT 1 AS id, 'A dog.' AS text` };
  space.psql(`GRANT CREATE ON SCHEMA public TO etl; REVOKE TEMPORARY ON DATABASE ${space.name} FROM PUBLIC`);
  expect(await space.refusal(options)).toContain('Grant the user TEMPORARY');
  space.psql(
    `GRANT TEMPORARY ON DATABASE ${space.name} TO etl; REVOKE USAGE ON LANGUAGE plpgsql FROM PUBLIC`,
  );
  await space.run(options);
  space.psql('REVOKE CREATE ON SCHEMA public FROM etl');
  const more = { ...options, query: `${options.query} UNION ALL SELECT 2, 'A cat.'` };
  expect(await space.run({ ...more, ...space.newWorker() })).toMatchObject({ computed: 1, warnings: [] });

  space.psql('ALTER TABLE o ENABLE ROW LEVEL SECURITY, FORCE ROW LEVEL SECURITY');
  expect(await space.refusal(options)).toContain('Row-level security');
});

test('a user who does not own the table is told once, and reuses values with its file', async () => {
  const space = await open();
  await space.run({
    ...space.newWorker(),
    table: undefined,
    query: `SELECT 2 AS id, 'A cat sees the bird.' AS text`,
  });
  space.psql('GRANT SELECT, INSERT, DELETE ON o TO etl');
  expect(await space.run(space.asEtl)).toMatchObject({
    computed: 2,
    warnings: [expect.stringContaining('keep this --db')],
  });
  await space.edit();
  expect(await space.run(space.asEtl)).toMatchObject({ computed: 1, rebuilt: null, warnings: [] });
});

test('a server that forbids the record still gets the rows', async () => {
  const space = await open();
  space.psql(`CREATE FUNCTION forbid() RETURNS event_trigger LANGUAGE plpgsql AS $$ BEGIN RAISE 'No'; END $$;
    CREATE EVENT TRIGGER no_triggers ON ddl_command_start WHEN TAG IN ('CREATE TRIGGER') EXECUTE FUNCTION forbid()`);
  expect((await space.run()).warnings).toEqual([expect.stringContaining('its record could not be written')]);
  expect(await space.run()).toMatchObject({ reused: 3, warnings: [] });
});

test('a replica is a source, and a server that takes no writes is found first', async () => {
  const space = await open();
  await space.run();
  const init = space.file('replica.sql', attach(await space.replica()));
  expect(await space.run({ init, table: 'shop.o', text: 'text', out: 'local' })).toMatchObject({ rows: 3 });
  await space.edit();
  expect(await space.refusal({ init })).toContain('is on a replica');
  space.psql(`ALTER DATABASE ${space.name} SET default_transaction_read_only = on`);
  expect(await space.refusal()).toContain('default_transaction_read_only');
});

test("ATTACH's option SCHEMA works, with a secret and in a caller's instance", async () => {
  const space = await open();
  space.psql('CREATE SCHEMA sales');
  const db = await DuckDBInstance.create(':memory:');
  const connection = await db.connect();
  onTestFinished(() => [connection, db].forEach((one) => one.closeSync()));
  await connection.run(`${load} ${THREE_TEXTS};
    CREATE SECRET login (TYPE postgres, HOST '127.0.0.1', PORT ${space.port}, USER 'admin', PASSWORD '${PASSWORD}', DATABASE '${space.name}');
    ATTACH '' AS shop (TYPE postgres, SECRET login, SCHEMA 'sales')`);
  for (const columns of ['nouns', 'verbs'])
    await space.run({ db, init: undefined, out: 'shop.sales.o', columns, wait: 0 });
  const left = await connection.runAndReadAll(
    `SELECT count(verbs), (SELECT count(*) FROM duckdb_databases() WHERE type = 'postgres') FROM shop.sales.o`,
  );
  expect(left.getRowsJson()).toEqual([['3', '1']]);
});

test.each([
  ['C', /violates check constraint "short"/, /invalid input syntax for type integer: \*\*\*$/],
  ['de_DE.UTF-8', /verletzt Check-Constraint »short«/, /ungültige Eingabesyntax für Typ integer: \*\*\*$/],
  ['fr_FR.UTF-8', /viole la contrainte de vérification « short »/, /invalide pour le type integer : \*\*\*$/],
])(
  "in the locale %s, the server's cause is told without values, and a lock is known for one",
  async (locale, check, syntax) => {
    const space = await open();
    await space.run();
    space.psql(`ALTER DATABASE ${space.name} SET lc_messages = '${locale}';
    ALTER TABLE o ADD CONSTRAINT short CHECK (length(text) < 22);
    CREATE FUNCTION picky(value text) RETURNS text LANGUAGE plpgsql AS $$ BEGIN
      IF value = 'Closed.' THEN RAISE 'The books are closed'; END IF;
      IF value LIKE '%secret' THEN RAISE 'I dislike %', value; END IF; RETURN value; END $$;
    ALTER TABLE o ADD CHECK (picky(text) != '');
    CREATE TABLE r AS SELECT 1 AS id, E'a "secret" » one\\nsecret' AS text;
    CREATE VIEW as_number AS SELECT text::int AS id, text FROM r; CREATE VIEW raising AS SELECT id, picky(text) AS text FROM r`);
    const failure = async (options = {}) => (await space.run(options).catch((error) => error)).message;
    const messages = [];
    for (const text of ['A secret that is too long.', 'A secret', 'Closed.']) {
      await space.sql('UPDATE t SET text = $1 WHERE id = 1', [text]);
      messages.push(await failure());
    }
    for (const table of ['shop.as_number', 'shop.raising'])
      messages.push(await failure({ table, out: 'local' }));
    const withheld = /withheld.*picky\(text\)/;
    expect(messages).toEqual(
      [check, withheld, /The books are closed/, syntax, withheld].map((pattern) =>
        expect.stringMatching(pattern),
      ),
    );
    expect(messages.join()).not.toContain('secret');

    await space.edit();
    await (await space.session()).run('UPDATE o SET id = id');
    await expect(space.run({ wait: 0 })).rejects.toMatchObject({ code: 'locked' });
  },
);

test('jsonb stays jsonb, and follows the source when that changes its type', async () => {
  const space = await open();
  space.psql(`CREATE DOMAIN doc AS jsonb; CREATE TABLE r (id int, text text, meta doc, raw json);
    INSERT INTO r VALUES (1, 'A dog.', '{"b": 1.10, "a": [12345678901234567890123]}', '{"b": 1,  "a": 2}'), (2, 'A cat.', 'null', NULL), (3, 'An owl.', '"x"', '3')`);
  const options = { table: 'shop.r', keep: 'meta,raw' };
  const values = (table) => space.psql(`SELECT meta, raw FROM ${table} ORDER BY id`);
  const types = () => space.psql('SELECT DISTINCT pg_typeof(meta), pg_typeof(raw) FROM o');
  await space.run(options);
  expect([types(), values('o')]).toEqual(['jsonb|json', values('r')]);
  const versions = space.psql('SELECT xmin FROM o');
  const queried = { table: undefined, query: 'FROM shop.r', cast: 'meta=JSON,raw=JSON' };
  for (const more of [{}, space.newWorker(), { cast: 'meta=JSON' }, queried])
    expect(await space.run({ ...options, ...more })).toMatchObject({ computed: 0, rebuilt: null });
  expect(space.psql('SELECT xmin FROM o')).toBe(versions);

  space.psql('ALTER TABLE r ALTER raw TYPE jsonb');
  expect(await space.run({ ...options, ...space.newWorker() })).toMatchObject({ computed: 0 });
  expect([types(), values('o')]).toEqual(['jsonb|jsonb', values('r')]);

  // A column that is text in the output, as an earlier release left it, stays so until it is cast.
  for (const [cast, expected] of [
    ['meta=VARCHAR', 'text|jsonb'],
    [undefined, 'text|jsonb'],
    ['meta=JSON', 'jsonb|jsonb'],
    [undefined, 'jsonb|jsonb'],
  ]) {
    await space.run({ ...options, cast });
    expect(types()).toBe(expected);
  }
});

test('--cast makes JSON of strings and structs, and names a value that is none', async () => {
  const space = await open(
    `CREATE TABLE t AS SELECT 1 AS id, 'A dog.' AS text, ' {"a": 1}' AS meta, {'b': 'x'} AS more`,
  );
  const options = { keep: 'meta,more', cast: 'meta=JSON,more=JSON' };
  await space.run(options);
  expect(space.psql(`SELECT meta->>'a', more->>'b' FROM o`)).toBe('1|x');
  await space.sql(`UPDATE t SET meta = '{a'`);
  expect(await space.refusal(options)).toMatch(/id 1: .* in "meta" cannot be read as JSON/);
});

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { DuckDBInstance } from '@duckdb/node-api';
import { describe, expect, test } from 'vitest';
import { BIN, enrich, scratchFolder } from '../support/command.js';
import { query } from '../support/database.js';

function sql(args, options = {}) {
  return enrich(['sql', ...[args].flat()], { cwd: scratchFolder(), ...options });
}

async function folderWithDatabase() {
  const cwd = scratchFolder();
  const db = join(cwd, 'data.duckdb');
  await query(db, `CREATE TABLE t AS SELECT ['ant', 'ant', 'bee'] AS nouns`);
  return { cwd, db };
}

test('nlp works with no database, and leaves no file', () => {
  const cwd = scratchFolder();
  const result = sql(`SELECT unnest(nlp('The dog is with the cats.').nouns) AS noun`, { cwd });
  expect(result).toEqual({ status: 0, stdout: 'noun\ndog\ncat\n', stderr: '' });
  expect(readdirSync(cwd)).toEqual([]);
});

describe('the query', () => {
  const script = `-- a note\r\nCREATE TABLE t AS SELECT 'é;' AS a;\r\nSELECT 1;\r\nFROM t; -- the end`;
  const utf16 = Buffer.from(`\ufeff${script}`, 'utf16le');
  const printed = 'a\n"é;"\n';

  test('comes from an argument or from standard input', () => {
    expect(sql(script).stdout).toBe(printed);
    expect(sql([], { input: script }).stdout).toBe(printed);
  });

  test.each([
    ['UTF-8 with a mark', Buffer.from(`\ufeff${script}`)],
    ['UTF-16LE', utf16],
    ['UTF-16BE', Buffer.from(utf16).swap16()],
  ])('comes from a file in %s', (_, bytes) => {
    const cwd = scratchFolder();
    writeFileSync(join(cwd, 'q.sql'), bytes);
    expect(sql(['--file', 'q.sql'], { cwd }).stdout).toBe(printed);
  });

  test.each([
    [[], 2, 'There is no query'],
    [['/* nothing */ ;'], 2, 'There is no query'],
    [['SELECT 1', '--file', 'q.sql'], 2, 'not both'],
    [['--file', 'q.sql'], 2, 'Cannot read --file q.sql'],
    [['SELECT 1', '--format', 'xml'], 2, 'csv, json, jsonl'],
    [['SELECT 1', '--wait', 'soon'], 2, '--wait'],
    [['SELECT 1', '--db', 'typo.duckdb'], 2, 'There is no database'],
    [['CREATE TABLE t (a INT)', '--write'], 2, '--db'],
    [['SELEC 1'], 1, 'failed: Parser Error: syntax error at or near "SELEC"'],
    [['FROM t'], 1, 'No database file is open'],
    [[`SELECT nlp('a').sentiment`], 1, '--columns default,sentiment'],
    [[`SELECT error(chr(27) || '[2J')`], 1, '\\u001b[2J'],
  ])('%j is refused', (args, status, message) => {
    expect(sql(args)).toEqual({ status, stdout: '', stderr: expect.stringContaining(message) });
  });
});

describe('the database', () => {
  test('is read-only without --write', async () => {
    const { cwd, db } = await folderWithDatabase();
    const before = readFileSync(db);
    expect(sql(`FROM top_terms('t', nouns)`, { cwd }).stdout).toBe(
      'term,occurrences,documents\nant,2,1\nbee,1,1\n',
    );
    expect(sql('DROP TABLE t', { cwd })).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('add --write'),
    });
    expect(readFileSync(db).equals(before)).toBe(true);
  });

  test('keeps what --write makes, and no macro', async () => {
    const { cwd, db } = await folderWithDatabase();
    expect(sql(['--write', `CREATE TABLE top AS FROM top_terms('t', nouns)`], { cwd })).toEqual({
      status: 0,
      stdout: '',
      stderr: '',
    });
    expect(await query(db, 'SELECT term FROM top')).toEqual([{ term: 'ant' }, { term: 'bee' }]);
    expect(await query(db, 'SELECT function_name FROM duckdb_functions() WHERE NOT internal')).toEqual([]);
  });

  test('that --init attaches is waited for', async () => {
    const { cwd, db } = await folderWithDatabase();
    writeFileSync(join(cwd, 'init.sql'), `ATTACH 'data.duckdb' AS other`);
    const args = [
      '--db',
      ':memory:',
      '--init',
      'init.sql',
      '--wait',
      '1',
      'SELECT len(nouns) AS n FROM other.t',
    ];
    const holder = await DuckDBInstance.create(db);
    const refused = sql(args, { cwd });
    holder.closeSync();
    // Each of the tries within the second must fail for the lock, and for nothing else.
    expect(refused).toMatchObject({ status: 75, stderr: expect.stringContaining(`PID ${process.pid}`) });
    expect(sql(args, { cwd }).stdout).toBe('n\n3\n');
  });

  test('gives exit code 75 while a writer holds it', async () => {
    const { cwd, db } = await folderWithDatabase();
    const holder = await DuckDBInstance.create(db);
    const result = sql('SELECT 1', { cwd });
    holder.closeSync();
    expect(result).toMatchObject({ status: 75, stderr: expect.stringContaining(`PID ${process.pid}`) });
  });
});

describe('formats', () => {
  test('JSON keeps types, digits and every character', () => {
    const { stdout } = sql([
      '--format=jsonl',
      `SELECT 9007199254740993 AS a, 1.10 AS a, 0.1::FLOAT AS f, 'nan'::DOUBLE AS nan, DATE '2024-02-29' AS day,
        [{x: NULL, y: true}] AS list, MAP {1: 'one'} AS map, to_json([1]) AS json,
        chr(65279) || chr(27) || chr(155) || '=' AS __proto__`,
    ]);
    expect(stdout).toBe(
      '{"a":9007199254740993,"a:1":1.10,"f":0.1,"nan":"NaN","day":"2024-02-29","list":[{"x":null,"y":true}],' +
        '"map":{"1":"one"},"json":[1],"__proto__":"\ufeff\\u001b\\u009b="}\n',
    );
  });

  test.each([0, 1, 5000])('JSON is one array of %i rows', (length) => {
    const { stdout } = sql(['--format=json', `FROM range(${length}) r(i)`]);
    expect(JSON.parse(stdout)).toEqual(Array.from({ length }, (_, i) => ({ i })));
  });

  test('CSV quotes cells, and turns none into a formula', () => {
    const { stdout } = sql(
      `SELECT '=1+1' AS "@a", '+x' b, '-x' c, ' =x' d, chr(9) || 'x' e, -5 f, 'a,"b"' || chr(10) g, '' h, NULL i, ['x'] j`,
    );
    expect(stdout).toBe(`'@a,b,c,d,e,f,g,h,i,j\n'=1+1,'+x,'-x,' =x,"'\tx",-5,"a,""b""\n","",,"[""x""]"\n`);
  });

  test('a table lines up wide characters, escapes control characters and shows every result', () => {
    const { stdout } = sql([
      '--format=table',
      `FROM (VALUES ('日本', 5, ['a']), (chr(27) || chr(10), 1000, NULL)) v(word, n, list); SELECT 1 / 3 AS third`,
    ]);
    expect(stdout.split('\n')).toEqual([
      'word         n  list',
      '────────  ────  ────',
      '日本         5  [a]',
      '\\u001b\\n  1000  NULL',
      '(2 rows)',
      ' third',
      '──────',
      '0.3333',
      '(1 row)',
      '',
    ]);
  });
});

describe('streaming', () => {
  const failsLate = `SELECT CASE WHEN i = 1500000 THEN error('bad row') ELSE i END AS i FROM range(1600000) r(i)`;

  test.each(['csv', 'json'])('a failure after the first rows of %s is an error with its cause', (format) => {
    const { status, stdout, stderr } = sql(['--format', format, failsLate]);
    expect(stdout.length).toBeGreaterThan(1000);
    expect(stdout).not.toContain(']');
    expect({ status, stderr }).toEqual({ status: 1, stderr: expect.stringContaining('bad row') });
  });

  test("a late failure inside the user's transaction is an error too", () => {
    expect(sql(`BEGIN; ${failsLate}`)).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/stopped after \d+ rows|bad row/),
    });
  });

  test('a reader that leaves ends a query that several threads compute', async () => {
    const { cwd, db } = await folderWithDatabase();
    await query(db, `CREATE TABLE many AS SELECT 'dog ' || i AS text FROM range(3000000) r(i)`);
    const child = spawn(process.execPath, [BIN, 'sql', '--write', 'SELECT nlp(text).nouns FROM many'], {
      cwd,
    });
    await once(child.stdout, 'data');
    child.stdout.destroy();
    expect(await once(child, 'exit')).toEqual([0, null]);
    expect(readdirSync(cwd)).toEqual(['data.duckdb']);
  });

  test.each(['reader', 'SIGINT'])('an endless query prints rows, and ends with its %s', async (end) => {
    const endless = `SELECT nlp('dog ' || i).nouns FROM range(1000000000000) r(i)`;
    const child = spawn(process.execPath, [BIN, 'sql', '--db', ':memory:', endless]);
    await once(child.stdout, 'data');
    if (end === 'reader') child.stdout.destroy();
    else child.kill('SIGINT');
    expect(await once(child, 'exit')).toEqual(end === 'reader' ? [0, null] : [null, 'SIGINT']);
  });
});

test.each(['DATE', 'TIMESTAMP', 'TIMESTAMP_S', 'TIMESTAMP_MS', 'TIMESTAMP_NS', 'TIMESTAMPTZ'])(
  'an infinite %s is printed as such',
  (type) => {
    const query = `SELECT ['infinity'::${type}, '-infinity'::${type}] AS ends`;
    const { stdout } = enrich(['sql', '--format', 'jsonl', query], { cwd: scratchFolder() });
    expect(JSON.parse(stdout)).toEqual({ ends: ['infinity', '-infinity'] });
  },
);

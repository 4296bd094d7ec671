import { cpSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { conllu, entityLine } from '../learn/corpus.js';
import { jsonLines } from '../learn/tickets.js';
import { enrich, ROOT, scratchFolder } from '../support/command.js';
import { expectFresh, FAULTS, interceptStatements, workspace } from '../support/job.js';

const TEXTS = [
  'The trains were late again.',
  'Die Züge waren wieder zu spät.',
  'Les trains étaient encore en retard.',
  'Los trenes llegaron tarde otra vez.',
  'I treni di Mario Rossi erano di nuovo in ritardo.',
  'Trains',
];
const MIXED = `CREATE TABLE t AS FROM (VALUES ${TEXTS.map((text, id) => `(${id}, '${text}')`)}, (6, NULL)) AS v(id, text)`;
const AUTO = { language: 'auto', columns: 'nouns,sentiment,masked,language' };

test('auto reads each row in its language, and counts those without a model', async () => {
  const space = await workspace(MIXED);
  const flags = ['--language', AUTO.language, '--columns', AUTO.columns];
  expect(space.command(flags)).toMatchObject({
    status: 0,
    summary: { computed: 7, failed: 0, withoutModel: 1, warnings: [] },
  });
  const rows = await space.sql('SELECT language, nouns[1] AS noun, sentiment IS NULL AS s, masked FROM out');
  expect(rows.map(Object.values)).toEqual([
    ['en', 'train', false, TEXTS[0]],
    ['de', 'Zug', true, TEXTS[1]],
    ['fr', 'train', true, TEXTS[2]],
    ['es', 'tren', true, TEXTS[3]],
    ['it', null, true, null],
    [null, 'train', false, TEXTS[5]],
    [null, null, true, null],
  ]);
  const again = enrich(['--table', 't', '--out', 'out', ...flags], space);
  expect(again.stdout).toContain('0 computed, 7 reused, 0 failed');
  expect(again.stdout).toContain('No model knows the language of 1 row');
});

test('the count holds when rows and columns change', async () => {
  const space = await workspace(MIXED);
  await space.run(AUTO);
  await space.sql(
    `INSERT INTO t VALUES (7, '${TEXTS[4]}'), (8, 'Mijn pakket is nog steeds niet aangekomen.')`,
  );
  expect(await space.run(AUTO)).toMatchObject({ withoutModel: 3, failed: 0 });
  const wider = { ...AUTO, columns: `verbs,${AUTO.columns}` };
  expect(await space.runWatched(wider)).toMatchObject({ withoutModel: 3, analysed: ['verbs'] });
  await space.sql('DELETE FROM t WHERE id = 4');
  expect(await space.run(wider)).toMatchObject({ withoutModel: 2, computed: 0 });
  await expectFresh(space, 'id, text', wider);
});

test('the count has the rows that --keep-deleted keeps', async () => {
  const space = await workspace(MIXED);
  const night = (where) => space.run({ ...AUTO, keepDeleted: true, where });
  expect(await night('true')).toMatchObject({ withoutModel: 1 });
  expect(await night('id = 0')).toMatchObject({ rows: 7, withoutModel: 1 });
  await space.sql(`UPDATE t SET text = '${TEXTS[4]}' WHERE id = 0`);
  expect(await night('id = 0')).toMatchObject({ rows: 7, withoutModel: 2 });
});

test.each(['nouns', 'nouns,language'])(
  'with the columns %s, only a row without a model may lack values',
  async (columns) => {
    const space = await workspace(MIXED);
    // The nouns of the German row, and of the one that is too short to tell, get lost on the way.
    interceptStatements((sql) =>
      sql.includes(' AS page')
        ? sql.replace(
            /^(INSERT INTO \S+) (SELECT [^]*) RETURNING/,
            '$1 SELECT * REPLACE (if(id IN (1, 5), NULL, nouns) AS nouns) FROM ($2) RETURNING',
          )
        : sql,
    );
    await expect(space.run({ language: 'auto', columns })).rejects.toThrow(
      '2 rows have neither values nor a recorded failure',
    );
  },
);

test('a model that does not load fails the run, and leaves the output as it was', async () => {
  const space = await workspace(MIXED);
  await space.run(AUTO);
  const before = await space.rows();
  const damaged = readFileSync(join(ROOT, 'model/german.model'));
  damaged[20] ^= 1;
  await expect(space.run({ ...AUTO, model: space.file('own.model', damaged) })).rejects.toThrow(
    'own.model is damaged',
  );
  expect(await space.rows()).toEqual(before);
});

test('a table that a text is the first to need fails the run too', async () => {
  const space = await workspace(`${MIXED}; INSERT INTO t VALUES (7, 'Fish &amp; chips')`);
  const preload = space.file(
    'without-entities.cjs',
    `const Module = require('node:module');
    const load = Module._load;
    Module._load = (name, ...rest) => load(name === 'entities/decode' ? './missing' : name, ...rest);`,
  );
  expect(space.command([], { NODE_OPTIONS: `--require "${preload}"` })).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('HTML entities could not be loaded'),
  });
});

test('a failed row is told from one without a model, and is tried again', async () => {
  const space = await workspace(`${MIXED}; INSERT INTO t VALUES (7, 'Die Züge sind voll. #throw')`);
  expect(space.command(['--language', 'auto'], FAULTS)).toMatchObject({
    status: 3,
    summary: { computed: 7, failed: 1, withoutModel: 1 },
  });
  expect(await space.run({ language: 'auto' })).toMatchObject({ computed: 1, failed: 0, withoutModel: 1 });
});

test('another language computes the rows again', async () => {
  const space = await workspace(MIXED);
  await space.run();
  expect(await space.run({ language: 'de' })).toMatchObject({ reused: 0 });
  await expectFresh(space, 'id, text', { language: 'de' });
});

test.each([
  [1, []],
  [4, [expect.stringMatching(/About 4% .* not look like English but like German.*--language auto/)]],
])('%i German rows in a hundred', async (count, warnings) => {
  const space = await workspace(
    `CREATE TABLE t AS SELECT if(i < ${count}, '${TEXTS[1]}', '${TEXTS[0]}') || ' ' || i AS text FROM range(100) AS r(i)`,
  );
  expect((await space.run()).warnings).toEqual(warnings);
});

test('a kept column may be called language', async () => {
  const space = await workspace(
    `CREATE TABLE t AS SELECT 1 AS id, '${TEXTS[0]}' AS text, 'mine' AS language`,
  );
  await space.run({ text: 'text', keep: 'language', columns: 'all' });
  expect(await space.sql('SELECT language FROM out')).toEqual([{ language: 'mine' }]);
});

test('a language without a model is refused, with the choices', async () => {
  const { status, stderr } = (await workspace()).command(['--language', 'it']);
  expect([status, stderr]).toEqual([2, expect.stringMatching(/en.*de.*fr.*es.*auto/)]);
});

test('pipe, nlp() and a named job take the language', async () => {
  const space = await workspace(MIXED);
  const input = jsonLines([{ text: TEXTS[1] }, { text: TEXTS[4] }]);
  const piped = enrich(['pipe', '--language', 'auto', '--columns', 'nouns'], { input });
  expect(piped.status).toBe(0);
  expect(
    piped.stdout
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line).nouns),
  ).toEqual([['Zug'], null]);
  const sql = 'SELECT nlp(text).nouns[1] AS noun FROM t WHERE id IN (3, 4) ORDER BY id';
  const queried = enrich(['sql', '--language', 'auto', '--format', 'jsonl', sql], space);
  expect(queried.stdout).toBe(jsonLines([{ noun: 'tren' }, { noun: null }]));
  const jobs = { night: { table: 't', out: 'out', language: 'fr' } };
  space.file('enrich.json', JSON.stringify({ jobs }));
  expect(enrich(['--config', 'enrich.json', '--job', 'night'], space).status).toBe(0);
  await expectFresh(space, 'id, text', { language: 'fr' });
});

test('a model is not loaded until a row needs it', () => {
  const folder = scratchFolder();
  for (const name of ['dist', 'model', 'package.json'])
    cpSync(join(ROOT, name), join(folder, name), { recursive: true });
  symlinkSync(join(ROOT, 'node_modules'), join(folder, 'node_modules'));
  const damaged = readFileSync(join(folder, 'model/french.model'));
  damaged[damaged.length - 100] ^= 1;
  writeFileSync(join(folder, 'model/french.model'), damaged);
  const pipe = (text) =>
    spawnSync(process.execPath, [join(folder, 'dist/cli/main.js'), 'pipe', '--language', 'auto'], {
      input: jsonLines([{ text }]),
      encoding: 'utf8',
    });
  expect(pipe(TEXTS[1]).status).toBe(0);
  expect(pipe(TEXTS[2])).toMatchObject({
    status: 1,
    stdout: '',
    stderr: expect.stringContaining('french.model is damaged'),
  });
});

test('a dictionary matches inflections in the language', async () => {
  const space = await workspace(MIXED);
  const terms = space.file('terms.csv', 'term,label\nZug,RAIL\ntren,RAIL\n');
  await space.run({ language: 'auto', terms, termsMatch: 'lemma' });
  expect(await space.sql('SELECT unnest(terms).text AS found FROM out')).toEqual([
    { found: 'Züge' },
    { found: 'trenes' },
  ]);
});

test('eval scores French chunks with the adjectives after the noun', async () => {
  const space = await workspace();
  const words =
    'La/le/DET/_/2/det voiture/voiture/NOUN/_/4/nsubj rouge/rouge/ADJ/_/2/amod arrive/arriver/VERB/_/0/root ././PUNCT/_/4/punct';
  const gold = space.file('a.conllu', conllu([['La voiture rouge arrive.', words]]));
  const { scores } = JSON.parse(enrich(['eval', gold, '--language', 'fr', '--json']).stdout);
  expect([scores.noun_chunks.f1, scores.pos.f1, scores.las.f1]).toEqual([100, 100, 100]);
});

test("a trained model keeps its language, and takes that language's place under auto", async () => {
  const space = await workspace(MIXED);
  const lines = ['Züge', 'Busse', 'Fähren'].flatMap((name) =>
    [`Die [${name}](VEHICLE) waren wieder zu spät.`, `Wir warten auf [${name}](VEHICLE).`].map(entityLine),
  );
  space.file('gold.jsonl', lines.join('\n'));
  expect(enrich(['train', 'gold.jsonl', '--language', 'de', '--out', 'de.model'], space).status).toBe(0);
  const found = 'SELECT id, unnest(entities).label AS label FROM out WHERE id IN (0, 1)';
  for (const flags of [[], ['--language', 'auto']]) {
    expect(space.command(['--model', 'de.model', ...flags]).status).toBe(0);
    expect(await space.sql(found)).toContainEqual({ id: 1, label: 'VEHICLE' });
  }
  expect(await space.sql(found)).toHaveLength(1);
  expect(space.command(['--model', 'de.model', '--language', 'fr'])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('is for German'),
  });
});

test.each(['de', 'auto'])('a classifier is trained and used with --language %s', async (language) => {
  const space = await workspace(MIXED);
  const said = { late: 'Die Züge waren zu spät', price: 'Die Fahrkarte ist viel zu teuer' };
  const rows = Object.entries(said).flatMap(([label, text]) =>
    Array.from({ length: 20 }, (_, i) => ({ label, text: `${text}, schon ${i} Mal.` })),
  );
  space.file('rows.jsonl', jsonLines(rows));
  const train = ['train', '--file', 'rows.jsonl', '--text', 'text', '--label', 'label', '--out', 'own.model'];
  expect(enrich([...train, '--language', language], space).status).toBe(0);
  expect(space.command(['--model', 'own.model', '--language', language]).status).toBe(0);
  expect(await space.sql('SELECT predicted_label, nouns FROM out WHERE id = 1')).toEqual([
    { predicted_label: 'late', nouns: ['Zug'] },
  ]);
});

test('the report of a mixed table leaves out pronouns and auxiliaries', async () => {
  const space = await workspace(MIXED);
  await space.sql(
    `INSERT INTO t SELECT 10 + i, 'Wir haben die Züge gesehen, und sie waren voll. ' || i FROM range(9) AS r(i)`,
  );
  await space.run({ language: 'auto', columns: 'all,descriptions,actions,language' });
  expect(enrich(['report', '--table', 'out'], space)).toMatchObject({ status: 0, stderr: '' });
  const page = readFileSync(join(space.cwd, 'report.html'), 'utf8');
  for (const shown of ['Zug', 'sehen', 'die Züge']) expect(page).toContain(`>${shown}<`);
  for (const hidden of ['Wir', 'sie', 'haben', 'sein']) expect(page).not.toContain(`>${hidden}<`);
});

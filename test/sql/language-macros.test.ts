import { expect, test } from 'vitest';
import { openWithMacros } from '../support/macros.js';

const { connection, select } = await openWithMacros();

test.each([
  ['Ich|man|die|sich|der Zug', ['der Zug']],
  ["je|J’|-vous|qu'|le|le train", ['le train']],
  ['Yo|se|lo|usted|el tren', ['el tren']],
  ['I|man|Elle|den|ER|LA', ['ER', 'Elle', 'LA', 'den', 'man']],
])('of the chunks %s, the pronouns are left out', async (chunks, kept) => {
  await connection.run(`CREATE OR REPLACE TABLE t AS SELECT string_split($1, '|') AS noun_chunks`, [chunks]);
  expect((await select(`SELECT term FROM top_noun_chunks('t')`)).flat().sort()).toEqual(kept);
});

test('auxiliaries go, but not the English words that are spelled like them', async () => {
  const words = `['sein', 'werden', 'avoir', 'pouvoir', 'haber', 'estar', 'war', 'hat', 'son', 'EST', 'malen']`;
  expect(await select(`SELECT without_auxiliaries(${words})`)).toEqual([
    [['war', 'hat', 'son', 'EST', 'malen']],
  ]);
});

test.each([
  ['wir', [[null, 3]]],
  [
    'we',
    [
      ['man', 2],
      [null, 1],
    ],
  ],
])('beside %j, "man" is the right kind of subject', async (pronoun, expected) => {
  await connection.run(
    `CREATE OR REPLACE TABLE t AS SELECT [{subject: s, verb: 'v', object: 'o', negated: false}] AS actions FROM unnest(['man', 'man', $1]) AS u(s)`,
    [pronoun],
  );
  expect(await select(`SELECT subject, documents FROM top_actions('t')`)).toEqual(expected);
});

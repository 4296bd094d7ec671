import { expect, test } from 'vitest';
import { openWithMacros } from '../support/macros.js';

const { connection, select } = await openWithMacros();

// The kept columns have names that the macros use inside.
await connection.run(`CREATE TABLE t (category VARCHAR, score INTEGER, sentiment DOUBLE, nouns VARCHAR[],
    descriptions STRUCT(noun VARCHAR, adjective VARCHAR, negated BOOLEAN)[],
    actions STRUCT(subject VARCHAR, verb VARCHAR, object VARCHAR, negated BOOLEAN)[]);
  INSERT INTO t VALUES
    ('a', 1, -0.9, ['Lid', 'lid', 'lid'], [('battery life', 'great', true), ('Lid', 'loose', false), ('lid', 'loose', false)],
      [('I', 'return', 'kettle', false), ('I', 'log in', NULL, true), ('I', 'wait', NULL, false)]),
    ('a', 1, -0.34, ['lid', 'Tea'], [('Battery', 'weak', false), ('lid', 'weak', false)],
      [(NULL, 'return', 'Kettle', false), ('lid', 'leak', NULL, false), ('lid', 'leak', NULL, false), ('we', 'have', 'tea', false)]),
    ('b', 2, -0.33, ['Tea', 'tea'], [('battery life', 'great', false), ('batteryman', 'weak', false)], [('US', 'ban', 'it', false)]),
    (NULL, 2, 0.8, ['Tea', 'cup'], [], []),
    ('c', 2, NULL, NULL, NULL, NULL)`);

test.each([
  [
    `top_words('t', nouns)`,
    [
      ['lid', 4, 2],
      ['Tea', 4, 3],
      ['cup', 1, 1],
    ],
  ],
  [`top_words('t', nouns, n := 1)`, [['lid', 4, 2]]],
  [
    `word_trend('t', nouns, score, ['TEA', 'none'])`,
    [
      [1, 'Tea', 1, 1, 2, 2000],
      [2, 'Tea', 3, 2, 3, 7500],
      [1, 'none', 0, 0, 2, 0],
      [2, 'none', 0, 0, 3, 0],
    ],
  ],
  [
    `distinctive_words('t', nouns, score, n := 1)`,
    [
      [1, 'lid', expect.any(Number), 4, 0],
      [2, 'Tea', expect.any(Number), 3, 1],
    ],
  ],
  [
    `sentiment_by('t', category)`,
    [
      ['a', 2, 2, 0, 0, -0.62],
      ['b', 1, 0, 1, 0, -0.33],
      [null, 1, 0, 0, 1, 0.8],
    ],
  ],
  [
    `sentiment_by('t', score)`,
    [
      [1, 2, 2, 0, 0, -0.62],
      [2, 2, 0, 1, 1, 0.235],
    ],
  ],
  [
    `negative_words('t', nouns)`,
    [['lid', expect.closeTo((Math.log(8 / 6) - Math.log(4 / 9)) / Math.sqrt(1 / 8 + 1 / 4)), 4, 0]],
  ],
  [
    `said_about('t', 'BATTERY')`,
    [
      ['battery', 'weak', false, 1, 1],
      ['battery life', 'great', false, 1, 1],
      ['battery life', 'great', true, 1, 1],
    ],
  ],
  [`said_about('t', ['lid', 'none'], n := 1)`, [['lid', 'loose', false, 2, 1]]],
  [`said_about('t', '%')`, []],
  [
    `things_described_as('t', ['Loose', 'weak', 'not great'], n := 3)`,
    [
      ['lid', ['loose', 'weak'], 3, 2],
      ['battery', ['weak'], 1, 1],
      ['battery life', ['not great'], 1, 1],
    ],
  ],
  [
    `top_actions('t')`,
    [
      [null, 'return', 'kettle', false, 2, 2],
      ['us', 'ban', null, false, 1, 1],
      ['lid', 'leak', null, false, 2, 1],
      [null, 'log in', null, true, 1, 1],
    ],
  ],
])('%s', async (call, expected) => expect(await select(`FROM ${call}`)).toEqual(expected));

test.each([
  ['Jokes help. (Laughter) [Applause]', ['joke', 'Laughter', 'applause'], ['joke']],
  ['Laughter heals. (Laughter and applause.)', ['laughter', 'laughter', 'applause'], ['laughter']],
  ['(Music ends) (Cheers)', ['music', 'end', 'cheer', 'song'], ['song']],
  ['We like music (and the music of Bach).', ['music', 'music'], ['music', 'music']],
  [null, ['music'], ['music']],
])('without the cues of %j', async (text, words, expected) => {
  expect(
    await select(`SELECT without_cues(string_split($1, ','), $2::VARCHAR)`, [words.join(), text]),
  ).toEqual([[expected]]);
});

test('without auxiliaries', async () => {
  expect(
    await select(
      `SELECT without_auxiliaries(['be', 'Has', '’ll', 'run', 'will']), without_auxiliaries(NULL::VARCHAR[])`,
    ),
  ).toEqual([[['run'], null]]);
});

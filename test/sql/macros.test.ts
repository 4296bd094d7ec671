import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { openWithMacros } from '../support/macros.js';

// Expected values are counted here, in JavaScript.
const { connection, select } = await openWithMacros();

const SHAPE = `[{"id": "INTEGER", "text": "VARCHAR", "party": "VARCHAR", "year": "INTEGER", "nouns": "VARCHAR[]",
  "noun_chunks": "VARCHAR[]", "entities": [{"text": "VARCHAR", "label": "VARCHAR"}]}]`;

async function load(rows) {
  const sql = `CREATE OR REPLACE TABLE t AS SELECT unnest(from_json($1, '${SHAPE}'), max_depth := 2)`;
  await connection.run(sql, [JSON.stringify(rows)]);
}

const noun = fc.constantFrom('ant', 'bee', 'cat', 'dog', "o'er");
const entity = fc.record({
  text: fc.constantFrom('Ann', 'Bo', 'Cy'),
  label: fc.constantFrom('PERSON', 'GPE', 'DATE'),
});
const tables = fc.array(
  fc.record({
    id: fc.constantFrom(1, 2, null),
    party: fc.constantFrom('left', 'right', null),
    year: fc.constantFrom(2001, 2002, 2003, null),
    nouns: fc.option(fc.array(noun, { maxLength: 8 })),
    entities: fc.option(fc.array(entity, { maxLength: 5 })),
  }),
  { maxLength: 12 },
);

function forAnyTable(check) {
  const property = fc.asyncProperty(tables, async (rows) => {
    await load(rows);
    await check(rows);
  });
  return fc.assert(property, { seed: 1, numRuns: 25 });
}

const distinct = (values) => [...new Set<string>(values)].sort();
const nounsOf = (rows) => rows.flatMap((row) => row.nouns ?? []);
const count = (rows, term) => nounsOf(rows).filter((other) => other === term).length;
const holding = (rows, term) => rows.filter((row) => row.nouns?.includes(term)).length;
const mentions = (row, text, label) =>
  (row.entities ?? []).filter((e) => e.text === text && e.label === label).length;

test('top_terms counts occurrences and rows, whatever the ids', () =>
  forAnyTable(async (rows) => {
    const expected = distinct(nounsOf(rows))
      .map((term) => [term, count(rows, term), holding(rows, term)])
      .sort((a, b) => b[1] - a[1]);
    expect(await select(`FROM top_terms('t', nouns, n := NULL)`)).toEqual(expected);
    expect(await select(`FROM top_terms('t', nouns, n := 2)`)).toEqual(expected.slice(0, 2));
  }));

test('top_entities ranks within each label', () =>
  forAnyTable(async (rows) => {
    const top = (label) =>
      ['Ann', 'Bo', 'Cy']
        .map((text) => {
          const counts = rows.map((row) => mentions(row, text, label)).filter(Boolean);
          return [label, text, counts.reduce((a, b) => a + b, 0), counts.length];
        })
        .filter((row) => row[2] > 0)
        .sort((a, b) => b[2] - a[2])
        .slice(0, 2);
    expect(await select(`FROM top_entities('t', n := 2)`)).toEqual(['DATE', 'GPE', 'PERSON'].flatMap(top));
    expect(await select(`FROM top_entities('t', labels := 'GPE', n := 2)`)).toEqual(top('GPE'));
  }));

test('top_noun_chunks leaves out pronouns and joins spellings', async () => {
  await load([
    { noun_chunks: ['We', 'The dog', 'the dog', 'it', 'us', 'US'] },
    { noun_chunks: ['the dog', 'I', 'that', 'our cat', 'our cat'] },
    { noun_chunks: null },
  ]);
  expect(await select(`FROM top_noun_chunks('t')`)).toEqual([
    ['the dog', 3, 2],
    ['our cat', 2, 1],
    ['US', 1, 1],
  ]);
});

describe('distinctive_terms', () => {
  test('gives the score worked out on paper', async () => {
    await load([
      { party: 'left', nouns: ['ant', 'ant', 'ant', 'bee'] },
      { party: 'right', nouns: ['ant', 'bee', 'bee', 'bee'] },
    ]);
    // With the prior of 4 each, the odds of "ant" are 7:5 on the left and 5:7 on the right.
    const score = expect.closeTo(Math.log(49 / 25) / Math.sqrt(1 / 7 + 1 / 5), 10);
    expect(await select(`FROM distinctive_terms('t', nouns, party)`)).toEqual([
      ['left', 'ant', score, 3, 1],
      ['right', 'bee', score, 3, 1],
    ]);
  });

  test('compares each group, NULL too, with all other rows', () =>
    forAnyTable(async (rows) => {
      const expected = ['left', 'right', null].flatMap((party) => {
        const sides = [rows.filter((row) => row.party === party), rows.filter((row) => row.party !== party)];
        const [size, otherSize] = sides.map((side) => nounsOf(side).length);
        return distinct(nounsOf(sides[0])).flatMap((term) => {
          const [here, there] = sides.map((side) => count(side, term));
          if (here * otherSize <= there * size) return [];
          const prior = here + there;
          const logOdds = (y, n) => Math.log((y + prior) / (n + size + otherSize - y - prior));
          const deviation = Math.sqrt(1 / (here + prior) + 1 / (there + prior));
          const score = (logOdds(here, size) - logOdds(there, otherSize)) / deviation;
          return [[party, term, expect.closeTo(score, 10), here, there]];
        });
      });
      expect(await select(`FROM distinctive_terms('t', nouns, party) ORDER BY category, term`)).toEqual(
        expected,
      );
      expect(
        await select(`SELECT category, score FROM distinctive_terms('t', nouns, party, n := 1)`),
      ).toEqual(
        await select(
          `SELECT category, max(score) FROM distinctive_terms('t', nouns, party) GROUP BY 1 ORDER BY 1`,
        ),
      );
    }));
});

describe('term_trend', () => {
  test('has a row for each period, also where the term is absent', () =>
    forAnyTable(async (rows) => {
      const trend = (term) =>
        distinct(rows.map(({ year }) => year).filter(Boolean)).map((year) => {
          const period = rows.filter((row) => row.year === year);
          const size = nounsOf(period).length;
          const rate = size === 0 ? null : expect.closeTo((10000 * count(period, term)) / size, 8);
          return [year, term, count(period, term), holding(period, term), period.length, rate];
        });
      expect(await select(`FROM term_trend('t', nouns, year, 'o''er')`)).toEqual(trend("o'er"));
      expect(await select(`FROM term_trend('t', nouns, year, ['cat', 'ant', 'cat'])`)).toEqual(
        ['ant', 'cat'].flatMap(trend),
      );
    }));

  test('takes an expression over dates, and a CTE', async () => {
    const sql = `WITH days AS (FROM (VALUES (DATE '2024-01-05', ['a']), ('2024-01-31', ['a', 'b']), ('2024-02-01', ['b'])) v(day, nouns))
      SELECT strftime(period, '%Y-%m'), occurrences FROM term_trend('days', nouns, date_trunc('month', day), 'a')`;
    expect(await select(sql)).toEqual([
      ['2024-01', 2],
      ['2024-02', 0],
    ]);
  });
});

test('entity_pairs counts each pair of names once a row', () =>
  forAnyTable(async (rows) => {
    const analysed = rows.filter((row) => row.entities !== null);
    const names = ['Ann', 'Bo', 'Cy'].flatMap((text) => ['GPE', 'PERSON'].map((label) => [text, label]));
    const naming = (...wanted) =>
      analysed.filter((row) => wanted.every(([text, label]) => mentions(row, text, label))).length;
    const expected = names.flatMap((a) =>
      names
        .filter((b) => a[0] < b[0] && naming(a, b) > 0)
        .map((b) => [
          ...a,
          ...b,
          naming(a, b),
          expect.closeTo((naming(a, b) * analysed.length) / naming(a) / naming(b), 8),
        ]),
    );
    expect(await select(`FROM entity_pairs('t', n := NULL) ORDER BY 1, 2, 3, 4`)).toEqual(expected);
    const most = expected.map((pair) => [pair[4]]).sort((a, b) => b[0] - a[0]);
    expect(await select(`SELECT documents FROM entity_pairs('t', n := 2)`)).toEqual(most.slice(0, 2));
  }));

describe('keyword_in_context', () => {
  test('finds whole words in any case, with offsets in code points', async () => {
    const piece = fc.constantFrom('cat', 'Cat', 'CAT', ' ', ' ', '.', '\n', 's', 'é', '😀', '7');
    const texts = fc.array(
      fc.option(fc.array(piece, { maxLength: 25, size: 'max' }).map((pieces) => pieces.join(''))),
    );
    const property = fc.asyncProperty(texts, fc.nat(9), async (texts, width) => {
      await load(texts.map((text, id) => ({ id, text })));
      const expected = texts.flatMap((text, id) =>
        [...(text ?? '').matchAll(/(?<![\p{L}\p{N}])cat(?![\p{L}\p{N}])/giu)].map(({ 0: hit, index }) => {
          const [before, after] = [[...text.slice(0, index)], [...text.slice(index + 3)]];
          const start = before.length;
          return [
            id,
            before.slice(Math.max(0, start - width)).join(''),
            hit,
            after.slice(0, width).join(''),
            start,
          ];
        }),
      );
      expect(await select(`FROM keyword_in_context('t', id, text, 'cat', width := ${width})`)).toEqual(
        expected,
      );
    });
    await fc.assert(property, { seed: 1, numRuns: 30 });
  });

  test.each([
    [`'c++'`, ['C++']],
    [`'a.c'`, ['a.c']],
    [`'[x]'`, ['[x]']],
    [`'tax cut'`, ['tax\n cut']],
    [`['tax', 'taxes']`, ['tax', 'Taxes']],
    [`'été'`, ['ÉTÉ']],
    [`''`, []],
    [`NULL`, []],
  ])('takes %s literally', async (wanted, hits) => {
    await load([{ text: 'C++ abc a.c [x] x tax\n cut, Taxes, syntax ÉTÉ' }]);
    expect((await select(`SELECT keyword FROM keyword_in_context('t', id, text, ${wanted})`)).flat()).toEqual(
      hits,
    );
  });
});

test.each([
  'n',
  'source',
  'term',
  'category',
  'period',
  'wanted',
  'items',
  'id',
  'body',
  'width',
  'row_id',
  'labels',
])("a column named %s, as the macros' own names are, is still the user's", async (name) => {
  await load([
    {
      id: 1,
      party: 'left',
      year: 1,
      nouns: ['ant'],
      text: 'an ant',
      entities: [{ text: 'Bo', label: 'GPE' }],
    },
    { id: 2, party: 'right', year: 2, nouns: ['bee'], text: 'a bee', entities: [] },
  ]);
  const calls = {
    nouns: (table, list) =>
      `top_terms(${table}, ${list}), term_trend(${table}, ${list}, year, 'ant'), top_entities(${table})`,
    party: (table, group) => `distinctive_terms(${table}, nouns, ${group})`,
    year: (table, time) => `term_trend(${table}, nouns, ${time}, 'ant')`,
    text: (table, text) => `keyword_in_context(${table}, year, ${text}, 'ant')`,
  };
  for (const [column, call] of Object.entries(calls)) {
    await connection.run(
      `CREATE OR REPLACE VIEW "a view.1" AS SELECT * EXCLUDE (id) RENAME (${column} AS ${name}) FROM t`,
    );
    const expected = await select(`FROM ${call(`'t'`, column)} ORDER BY ALL`);
    expect(expected).not.toEqual([]);
    expect(await select(`FROM ${call(`'"a view.1"'`, name)} ORDER BY ALL`)).toEqual(expected);
  }
});

import { selectNumbers, selectRows } from '../db/query.js';
import { quoteText } from '../db/quote.js';
import type { Column, Corpus } from './corpus.js';
import type { Figure, LineChart, Split, Tone, Topic } from './model.js';
import type { Timeline } from './timeline.js';
import { counted, groupName, isQuotable } from './wording.js';

const MOST_GROUPS = 12;

/** A share of fewer texts jumps about, so periods are long enough to hold this many on average. */
const TEXTS_A_PERIOD = 50;
const [FEWEST_PERIODS, MOST_PERIODS] = [6, 60];

export const NEGATIVE = 'sentiment < -1 / 3';
const CONDITIONS: Record<Tone, string> = { negative: NEGATIVE, positive: 'sentiment > 1 / 3' };
const KEY = 'Negative, neutral and positive texts';

type Counts = Record<'documents' | 'negative' | 'neutral' | 'positive', bigint>;

function textsTopic({ table, ids, text }: Corpus, tone: Tone, scope?: Topic['scope']): Topic {
  const value = scope?.value ?? null;
  const within = scope
    ? ` AND ${scope.expression}${value === null ? ' IS NULL' : `::VARCHAR = ${quoteText(value)}`}`
    : '';
  const columns = [...ids.slice(0, 1), text].map(({ sql }) => sql).join(', ');
  const more = `SELECT ${columns}, sentiment FROM ${table} WHERE ${CONDITIONS[tone]}${within} ORDER BY abs(sentiment) DESC`;
  return {
    column: 'sentiment',
    term: tone === 'negative' ? 'Negative texts' : 'Positive texts',
    found: { list: `if(${CONDITIONS[tone]}, ['${tone}'], [])`, key: tone },
    scope,
    more: isQuotable(value ?? '') ? more : undefined,
  };
}

function splitOf(topic: Topic, { negative, neutral, positive }: Counts): Split {
  return { topic, negative: Number(negative), neutral: Number(neutral), positive: Number(positive) };
}

/** Nothing without the column, or without a value in it. */
export async function overallSentiment(
  corpus: Corpus,
): Promise<{ figure: Figure; split: Split } | undefined> {
  if (!corpus.enriched.has('sentiment')) return undefined;
  const sql = corpus.call('sentiment_by', `'all'`);
  const counts = (await selectRows<Counts>(corpus.connection, sql)).at(0);
  const split = counts && splitOf(textsTopic(corpus, 'negative'), counts);
  return split && { split, figure: { title: 'Sentiment', note: KEY, sql, content: { splits: [split] } } };
}

/** The largest groups, the most negative first. */
export async function sentimentByGroup(corpus: Corpus, by: Column): Promise<Figure[]> {
  if (!corpus.enriched.has('sentiment')) return [];
  const sql = `${corpus.call('sentiment_by', by.sql)}\nORDER BY documents DESC, category LIMIT ${MOST_GROUPS}`;
  const rows = await selectRows<Counts & { value: string | null }>(
    corpus.connection,
    `SELECT category::VARCHAR AS value, * EXCLUDE (category) FROM (${sql}) ORDER BY negative / documents DESC, documents DESC, category`,
  );
  if (rows.length < 2) return [];
  const splits = rows.map((row) =>
    splitOf(
      textsTopic(corpus, 'negative', { expression: by.sql, value: row.value, name: groupName(row.value) }),
      row,
    ),
  );
  return [
    {
      title: 'Sentiment by group',
      note: `${KEY}, and their number. Choose a group to read negative ones.`,
      sql,
      content: { splits },
    },
  ];
}

export async function sentimentOverTime(corpus: Corpus, timeline: Timeline): Promise<Figure[]> {
  if (!corpus.enriched.has('sentiment')) return [];
  const { texts } = await selectNumbers<'texts'>(
    corpus.connection,
    `SELECT count(sentiment) AS texts FROM ${corpus.table}`,
  );
  const most = Math.min(MOST_PERIODS, Math.max(FEWEST_PERIODS, Math.floor(texts / TEXTS_A_PERIOD)));
  const periods = timeline.periods(most);
  const fewest = Math.min(TEXTS_A_PERIOD / 5, Math.ceil(texts / most / 5));
  const sql =
    corpus.call('sentiment_by', periods.expression) + (fewest > 1 ? `\nWHERE documents >= ${fewest}` : '');
  const rows = await selectRows<Counts & { time: number }>(
    corpus.connection,
    `SELECT ${periods.timeOf('category')} AS time, * EXCLUDE (category) FROM (${sql}) WHERE time IS NOT NULL ORDER BY time`,
  );
  if (rows.length < 2) return [];
  const panels = (['negative', 'positive'] as const).map((tone): LineChart => ({
    kind: 'line',
    topic: textsTopic(corpus, tone),
    detail: counted(
      rows.reduce((sum, row) => sum + Number(row[tone]), 0),
      'text',
    ),
    points: rows.map((row) => ({
      time: row.time,
      label: periods.label(row.time),
      value: (100 * Number(row[tone])) / Number(row.documents),
    })),
    unit: '%',
    tone,
  }));
  const leftOut = fewest > 1 ? ` Periods with fewer than ${fewest} texts are left out.` : '';
  const note = `The share of the texts in each ${periods.unit}. Each chart has its own scale.${leftOut}`;
  return [{ title: 'Sentiment over time', note, sql, content: { panels } }];
}

import { selectRows } from '../db/query.js';
import type { Column, Corpus } from './corpus.js';
import { type Counts, describeCounts } from './frequencies.js';
import type { Bar, BarChart, Figure, LineChart, Section, Topic } from './model.js';
import { sentimentByGroup, sentimentOverTime } from './sentiment.js';
import { type Periods, type Timeline, timelineOf } from './timeline.js';
import { clip, counted, formatCount, groupName, isQuotable, quotedList } from './wording.js';

const MOST_GROUPS = 12;
const TERMS_A_GROUP = 8;
const MOST_POINTS = 60;
const LINES_A_FIGURE = 8;
const WEAK_BELOW = 2;
export const SCORE_NOTE = `Weighted log-odds against all other texts. Grey bars score below ${WEAK_BELOW} and may well be chance.`;

export interface ScoredCounts extends Counts {
  readonly score: number;
  readonly occurrences_elsewhere: bigint;
}

export function scoredBar(topic: Topic, { score, occurrences, occurrences_elsewhere }: ScoredCounts): Bar {
  return {
    topic,
    value: score,
    isWeak: score < WEAK_BELOW,
    detail: `${counted(Number(occurrences), 'time')} here, ${formatCount(Number(occurrences_elsewhere))} elsewhere`,
  };
}

interface Group {
  readonly value: string | null;
  readonly time: number | null;
  readonly texts: bigint;
  readonly groups: bigint;
}

/** The largest groups, each with the terms that set it apart. */
async function distinctivePanels(
  { connection, table, call, words }: Corpus,
  column: string,
  expression: string,
  periods?: Periods,
): Promise<{ sql: string; panels: BarChart[]; groups: number }> {
  // A span of twelve periods can touch thirteen, and rows without a date make one more.
  const most = periods ? MOST_GROUPS + 2 : MOST_GROUPS;
  const largest = `FROM ${table} GROUP BY 1 ORDER BY count(*) DESC, 1 LIMIT ${most}`;
  const groups = await selectRows<Group>(
    connection,
    `SELECT category::VARCHAR AS value, ${periods?.timeOf('category') ?? 'NULL'} AS time, texts, groups
     FROM (SELECT ${expression} AS category, count(*) AS texts, count(*) OVER () AS groups ${largest})
     ORDER BY ${periods ? '' : 'texts DESC,'} category`,
  );
  const count = Number(groups[0]?.groups ?? 0);
  const all = call('distinctive_words', `${words(column)}, ${expression}, n := ${TERMS_A_GROUP}`);
  const sql =
    count <= most
      ? all
      : `${all}\nSEMI JOIN (SELECT ${expression} AS large ${largest})\nON category IS NOT DISTINCT FROM large`;
  const rows = await selectRows<ScoredCounts & { value: string | null }>(
    connection,
    `SELECT category::VARCHAR AS value, * EXCLUDE (category) FROM (${sql}) ORDER BY score DESC, term`,
  );
  const panels = groups.map(({ value, time, texts }): BarChart => {
    const name = periods && time !== null ? periods.label(time) : groupName(value);
    const bars = rows
      .filter((row) => row.value === value)
      .map((row) => scoredBar({ column, term: row.term, scope: { expression, value, name } }, row));
    return { kind: 'bars', title: name, note: counted(Number(texts), 'text'), bars };
  });
  return { sql, panels, groups: count };
}

async function trendFigure(
  { connection, call, words }: Corpus,
  column: string,
  periods: Periods,
  title: string,
  candidates: readonly string[],
): Promise<Figure[]> {
  const terms = [...new Set(candidates.filter(isQuotable))].slice(0, LINES_A_FIGURE);
  if (terms.length === 0) return [];
  const sql = call('word_trend', `${words(column)}, ${periods.expression}, ${quotedList(terms)}`);
  const rows = await selectRows<Counts & { time: number; per_10k: number }>(
    connection,
    `SELECT ${periods.timeOf('period')} AS time, * EXCLUDE (period) FROM (${sql})
     WHERE time IS NOT NULL AND per_10k IS NOT NULL ORDER BY time`,
  );
  if (rows.length === 0) return [];
  const panels = terms.map((term): LineChart => {
    const own = rows.filter((row) => row.term === term);
    const sum = (name: 'occurrences' | 'documents'): bigint =>
      own.reduce((total, row) => total + row[name], 0n);
    return {
      kind: 'line',
      topic: { column, term },
      detail: describeCounts(sum('occurrences'), sum('documents')),
      points: own.map(({ time, per_10k }) => ({ time, label: periods.label(time), value: per_10k })),
    };
  });
  const note = `Uses per 10,000 ${column === 'nouns' ? column : 'terms'}, by ${periods.unit}. Each chart has its own scale.`;
  return [{ title, note, sql, content: { panels } }];
}

async function timeFigures(corpus: Corpus, column: string, timeline: Timeline): Promise<Figure[]> {
  const eras = timeline.periods(MOST_GROUPS);
  const { sql, panels } = await distinctivePanels(corpus, column, eras.expression, eras);
  const leaders: Bar[] = [];
  for (const { bars } of panels) {
    const leader = bars.find(
      (bar) => !bar.isWeak && !leaders.some(({ topic }) => topic.term === bar.topic.term),
    );
    if (leader) leaders.push(leader);
  }
  const strongest = leaders.toSorted((a, b) => b.value - a.value).slice(0, LINES_A_FIGURE);
  const changing = leaders.filter((bar) => strongest.includes(bar)).map(({ topic }) => topic.term);
  const top = await selectRows<Counts>(corpus.connection, corpus.call('top_words', corpus.words(column)));
  const periods = timeline.periods(MOST_POINTS);
  return [
    ...(await trendFigure(corpus, column, periods, 'Terms that rose and fell', changing)),
    ...(await trendFigure(
      corpus,
      column,
      periods,
      'The most used terms',
      top.map(({ term }) => term),
    )),
    { title: 'What sets each period apart', note: SCORE_NOTE, sql, content: { panels } },
  ];
}

/** Trends if `by` holds years or dates, else the distinctive terms of its groups. */
export async function comparisonSection(
  corpus: Corpus,
  column: string | undefined,
  by: Column,
): Promise<Section> {
  const title = `By ${clip(by.name)}`;
  const timeline = await timelineOf(corpus, by);
  if (timeline) {
    const introduction = ['How the subjects changed over time.', timeline.note].filter(Boolean).join(' ');
    const subjects = column ? await timeFigures(corpus, column, timeline) : [];
    return { title, introduction, figures: [...(await sentimentOverTime(corpus, timeline)), ...subjects] };
  }
  const sentiment = await sentimentByGroup(corpus, by);
  if (!column) return { title, introduction: 'How the groups differ in sentiment.', figures: sentiment };
  const { sql, panels, groups } = await distinctivePanels(corpus, column, by.sql);
  if (groups < 2) {
    return {
      title,
      introduction: 'All texts have the same value, so there is nothing to compare.',
      figures: [],
    };
  }
  const shown =
    groups > panels.length
      ? `The ${panels.length} largest of ${counted(groups, 'group')}`
      : counted(groups, 'group');
  return {
    title,
    introduction: `${shown}, each with the terms that it uses more than the rest.`,
    figures: [
      ...sentiment,
      { title: 'What sets each group apart', note: SCORE_NOTE, sql, content: { panels } },
    ],
  };
}

// The report's first screen: what the texts praise, criticise and tell of.
import { selectRows } from '../db/query.js';
import { quoteText } from '../db/quote.js';
import { deedsFigure, eventsFigure } from './actions.js';
import { SCORE_NOTE, scoredBar, type ScoredCounts } from './comparisons.js';
import type { Corpus } from './corpus.js';
import { type Counts, describeCounts } from './frequencies.js';
import type { Bar, Figure, Section, Split, Tone } from './model.js';
import { NEGATIVE, overallSentiment } from './sentiment.js';
import { readVerdicts } from './verdicts.js';
import { formatShare, isQuotable, quotedList } from './wording.js';

const [BARS, FIGURES_A_ROW] = [10, 3];

/** Nouns that name no thing: "a good thing", "a hard time". */
const EMPTY_NOUNS = [
  'thing',
  'one',
  'way',
  'time',
  'day',
  'lot',
  'bit',
  'part',
  'idea',
  'reason',
  'situation',
  'issue',
  'problem',
];

/** With fewer texts on a side than this share, there is nothing to set against the other. */
const LEAST_SIDE = 0.05;

/** This many negative or positive texts are worth a chart, however small their share. */
const ENOUGH_TEXTS = 100;

/** A verdict counts only in a text that leans its way: in a glowing review, "small" is mostly just a size. */
async function thingsFigure(corpus: Corpus, tone: Tone, verdicts: readonly string[]): Promise<Figure[]> {
  if (verdicts.length === 0) return [];
  const leans = corpus.enriched.has('sentiment')
    ? `sentiment ${tone === 'negative' ? '<' : '>'} 0`
    : undefined;
  const rows = leans && `FROM ${corpus.table} WHERE ${leans}`;
  const things = corpus.call('things_described_as', `${quotedList(verdicts)}, n := NULL`, rows);
  const sql = `${things}\nWHERE noun NOT IN ${quotedList(EMPTY_NOUNS)} LIMIT ${BARS}`;
  const found = await selectRows<Counts & { noun: string; adjectives: string[] }>(corpus.connection, sql);
  const list = `[said.noun FOR said IN descriptions IF ${leans ?? 'true'} AND _enrich_verdict(said) IN ${quotedList(verdicts)}]`;
  const bars = found.map(({ noun, adjectives, occurrences, documents }): Bar => ({
    topic: {
      column: 'descriptions',
      term: noun,
      found: { list, key: noun },
      lemmas: verdicts.map((verdict) => [...noun.split(' ').reverse(), verdict.replace(/^not /, '')]),
      more: isQuotable(noun) ? corpus.call('said_about', quoteText(noun)) : undefined,
    },
    remark: adjectives.slice(0, 4).join(', '),
    value: Number(documents),
    detail: `${adjectives.join(', ')} · ${describeCounts(occurrences, documents)}`,
  }));
  const title = tone === 'negative' ? 'Most criticised' : 'Most praised';
  return bars.length > 0
    ? [{ title, note: 'Texts that say so, and in which words', sql, tone, content: bars }]
    : [];
}

async function negativeWordsFigure(corpus: Corpus, column: string): Promise<Figure> {
  const sql = corpus.call('negative_words', `${corpus.words(column)}, n := ${BARS}`);
  const rows = await selectRows<ScoredCounts>(corpus.connection, sql);
  const scope = { expression: NEGATIVE, value: 'true', name: 'Negative texts' };
  const content = rows.map((row) => scoredBar({ column, term: row.term, scope }, row));
  const title = column[0].toUpperCase() + column.slice(1).replace('_', ' ');
  return {
    title,
    note: 'Used more in negative texts than in the rest',
    sql,
    content,
    tone: 'negative',
    isScored: true,
  };
}

function inWords({ negative, neutral, positive }: Split): string {
  const all = negative + neutral + positive;
  return `${formatShare(negative, all)} of the texts are negative and ${formatShare(positive, all)} positive.`;
}

/** None where the table has no column of opinions or actions. `main` is the list that groups are compared on. */
export async function opinionSections(corpus: Corpus, main: string | undefined): Promise<Section[]> {
  const { enriched } = corpus;
  const overall = await overallSentiment(corpus);
  const { negative = 0, neutral = 0, positive = 0 } = overall?.split ?? {};
  const least = Math.max(1, LEAST_SIDE * (negative + neutral + positive));
  const fewest = Math.min(least, ENOUGH_TEXTS);
  const hasBothSides = negative >= fewest && neutral + positive >= least;

  const figures: Figure[] = [];
  if (enriched.has('descriptions')) {
    const verdicts = await readVerdicts(corpus);
    figures.push(...(await thingsFigure(corpus, 'negative', verdicts.negative)));
    if (!overall || positive >= fewest)
      figures.push(...(await thingsFigure(corpus, 'positive', verdicts.positive)));
  }
  if (enriched.has('actions')) {
    figures.push(...(await eventsFigure(corpus, negative >= fewest)));
    if (figures.length < FIGURES_A_ROW) figures.push(...(await deedsFigure(corpus)));
  }
  if (!overall && figures.length === 0) return [];
  const introduction = [
    overall && inWords(overall.split),
    'Models read them, and misread some: choose a line to see for yourself.',
  ]
    .filter(Boolean)
    .join(' ');
  const sections: Section[] = [
    { title: 'What people say', introduction, lead: overall?.figure, figures, foldsQueries: true },
  ];

  if (main && hasBothSides) {
    const apart: Figure[] = [];
    for (const column of new Set([
      main,
      ...(['adjectives', 'verbs'] as const).filter((name) => enriched.has(name)),
    ]))
      apart.push(await negativeWordsFigure(corpus, column));
    sections.push({ title: 'What sets negative texts apart', introduction: SCORE_NOTE, figures: apart });
  }
  return sections;
}

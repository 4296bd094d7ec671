import { selectNumbers, selectRows } from '../db/query.js';
import { quoteText } from '../db/quote.js';
import { listed } from '../errors.js';
import type { ColumnName } from '../nlp/columns.js';
import type { Corpus } from './corpus.js';
import { describeLabel, LEADING_LABELS } from './labels.js';
import type { Bar, Figure, Report, Section, Topic } from './model.js';
import { counted, formatCount, isQuotable } from './wording.js';

const TERMS_A_CHART = 15;
const ENTITIES_A_CHART = 10;
const LABELS_UNFOLDED = 6;
const MOST_LABELS = 24;
/** A label with less of the mentions than this holds mostly the model's slips, and does not lead. */
const LEADING_SHARE = 0.02;

export interface Counts {
  readonly term: string;
  readonly occurrences: bigint;
  readonly documents: bigint;
}

export function describeCounts(occurrences: number | bigint, documents: number | bigint): string {
  return `${counted(Number(occurrences), 'time')} in ${counted(Number(documents), 'text')}`;
}

function barOf(topic: Topic, { occurrences, documents }: Counts): Bar {
  return { topic, value: Number(occurrences), detail: describeCounts(occurrences, documents) };
}

export async function readTotals({ connection, table, text, enriched }: Corpus): Promise<Report['totals']> {
  const totals = await selectNumbers<'texts' | 'words' | 'empty' | 'entities'>(
    connection,
    `SELECT count(*) AS texts, sum(words) AS words, count(*) FILTER (coalesce(words, 0) = 0) AS empty,
       sum(mentions) AS entities
     FROM (SELECT len(regexp_extract_all(${text.sql}, '\\S+')) AS words,
             ${enriched.has('entities') ? 'len(entities)' : '0'} AS mentions FROM ${table})`,
  );
  const { texts, words, empty, entities } = totals;
  return [
    { name: texts === 1 ? 'text' : 'texts', value: texts },
    ...(empty > 0 ? [{ name: 'of them empty', value: empty }] : []),
    { name: 'words', value: words },
    { name: 'words a text, on average', value: Math.round(words / Math.max(1, texts - empty)) },
    ...(enriched.has('entities') ? [{ name: 'entities', value: entities }] : []),
  ];
}

const WORD_CHARTS: readonly { column: ColumnName; title: string; note: string }[] = [
  { column: 'nouns', title: 'Nouns', note: 'In their most used spelling' },
  { column: 'verbs', title: 'Verbs', note: 'Without auxiliaries' },
  { column: 'adjectives', title: 'Adjectives', note: 'Comparatives included' },
  { column: 'noun_chunks', title: 'Noun chunks', note: 'Without bare pronouns' },
];

/** The list column that groups and periods are compared on. */
export function mainColumn({ enriched }: Corpus): ColumnName | undefined {
  const preferred: ColumnName[] = [
    'nouns',
    'lemmas',
    'token_lower',
    'token',
    'adjectives',
    'verbs',
    'noun_chunks',
  ];
  return preferred.find((name) => enriched.has(name));
}

export async function wordsSection(corpus: Corpus): Promise<Section> {
  const charts = WORD_CHARTS.filter(({ column }) => corpus.enriched.has(column));
  const main = mainColumn(corpus);
  if (main && !charts.some(({ column }) => column === main)) {
    charts.unshift({ column: main, title: 'Words', note: `From the column ${main}` });
  }
  const figures: Figure[] = [];
  for (const { column, title, note } of charts) {
    const words = corpus.words(column);
    const sql =
      column === 'noun_chunks'
        ? corpus.call(
            'top_noun_chunks',
            `n := ${TERMS_A_CHART}`,
            words === column ? undefined : `SELECT ${words} AS ${column} FROM ${corpus.table}`,
          )
        : corpus.call('top_words', `${words}, n := ${TERMS_A_CHART}`);
    const rows = await selectRows<Counts>(corpus.connection, sql);
    figures.push({ title, note, sql, content: rows.map((row) => barOf({ column, term: row.term }, row)) });
  }
  return {
    title: 'Most used words',
    introduction: 'How often each occurs. Nouns, verbs and adjectives count under their dictionary form.',
    figures,
  };
}

/** One chart a label, for `entities` or for the dictionary matches in `terms`, which have the same shape. */
export async function entitiesSection(corpus: Corpus, column: 'entities' | 'terms'): Promise<Section> {
  const { connection, table, call } = corpus;
  const query = (label: string): string =>
    call(
      'top_words',
      `[span.text FOR span IN ${column} IF span.label = ${quoteText(label)}], n := ${ENTITIES_A_CHART}`,
    );

  const totals = await selectRows<{ label: string; mentions: bigint }>(
    connection,
    `SELECT span.label, count(*) AS mentions FROM (SELECT unnest(${column}) AS span FROM ${table})
     WHERE span.label IS NOT NULL GROUP BY ALL ORDER BY mentions DESC, 1 LIMIT ${MOST_LABELS}`,
  );
  const all = totals.reduce((sum, { mentions }) => sum + Number(mentions), 0);
  const rank = ({ label, mentions }: (typeof totals)[number]): number =>
    LEADING_LABELS.includes(label) && Number(mentions) >= all * LEADING_SHARE
      ? LEADING_LABELS.indexOf(label)
      : LEADING_LABELS.length;
  const labels = totals.filter(({ label }) => isQuotable(label)).sort((a, b) => rank(a) - rank(b));
  // One pass for all labels gives the rows that each chart's own query gives.
  const rows = await selectRows<Counts & { label: string }>(
    connection,
    `SELECT split_part(term, chr(31), 1) AS label, term[length(label) + 2:] AS term, occurrences, documents
     FROM (${call('top_words', `[span.label || chr(31) || span.text FOR span IN ${column}], n := NULL`)})
     QUALIFY row_number() OVER (PARTITION BY label ORDER BY occurrences DESC, lower(term)) <= ${ENTITIES_A_CHART}
     ORDER BY occurrences DESC, lower(term)`,
  );
  const figures = labels.map(({ label, mentions }) => ({
    title: describeLabel(label),
    note: `${label} · ${counted(Number(mentions), 'mention')}`,
    sql: query(label),
    content: rows
      .filter((row) => row.label === label)
      .map((row) => barOf({ column, term: row.term, label }, row)),
  }));
  const folded = figures.slice(LABELS_UNFOLDED);
  return {
    title: column === 'entities' ? 'Entities' : 'Dictionary terms',
    introduction:
      column === 'entities'
        ? 'Names, dates and amounts in their most used spelling. A statistical model finds them, so some are wrong.'
        : 'Matches of the dictionary, in their most used spelling.',
    figures: figures.slice(0, LABELS_UNFOLDED),
    more:
      folded.length > 0
        ? {
            title: `${counted(folded.length, 'more label')}: ${listed(
              folded.map(({ title }) => title),
              4,
            )}`,
            figures: folded,
          }
        : undefined,
  };
}

/** Its bars open nothing, so that the page gathers no one's data. */
export async function personalDataSection({ connection, table, call }: Corpus): Promise<Section> {
  const sql = call('top_terms', `[span.label FOR span IN personal_data], n := ${MOST_LABELS}`);
  const rows = await selectRows<Counts>(connection, sql);
  const { texts, holding } = await selectNumbers<'texts' | 'holding'>(
    connection,
    `SELECT count(personal_data) AS texts, count(*) FILTER (len(personal_data) > 0) AS holding FROM ${table}`,
  );
  const bars = rows.map((row) => ({
    ...barOf({ term: describeLabel(row.term) }, row),
    value: Number(row.documents),
    remark: row.term,
  }));
  return {
    title: 'Personal data',
    introduction: `Found in ${formatCount(holding)} of ${counted(texts, 'text')}. Some may have been missed, and the passages on this page are not masked.`,
    figures: [
      {
        title: 'What masking replaces',
        note: 'Texts that hold each kind',
        sql,
        content: bars.sort((a, b) => b.value - a.value),
      },
    ],
  };
}

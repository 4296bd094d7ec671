import { selectRows } from '../db/query.js';
import type { Columns } from '../nlp/columns.js';
import type { Corpus } from './corpus.js';
import { indexAt, quote, widen } from './excerpt.js';
import { familyOf } from './labels.js';
import type { Passage } from './model.js';
import { readRows, rowKey } from './rows.js';

const PASSAGES = 6;
/** A passage is this many characters that hold entities, and some on each side. */
const CORE = 260;
const REACH = 90;
/** How many of a text's entities are looked through for a good passage. */
const MOST_ENTITIES = 200;

function passageOf(text: string, entities: Columns['entities']): Passage['pieces'] {
  const spans = entities
    .map((entity) => {
      const start = indexAt(text, entity.start_char);
      return { ...entity, start, end: start + entity.text.length };
    })
    .filter((span) => text.startsWith(span.text, span.start));
  const variety = (start: number): number =>
    new Set(
      spans
        .filter((span) => span.start >= start && span.end <= start + CORE)
        .map(({ label }) => familyOf(label)),
    ).size;
  const richest = spans.reduce((best, { start }) => (variety(start) > variety(best) ? start : best), 0);
  const from = Math.max(0, Math.min(richest, text.length - CORE));
  const { start, end } = widen(text, { start: from, end: from + CORE }, REACH);

  const pieces: Passage['pieces'][number][] = [];
  let cursor = start;
  for (const span of spans) {
    if (span.start < cursor || span.end > end) continue;
    pieces.push({ text: quote(text, { start: cursor, end: span.start }, { before: cursor === start }) });
    pieces.push({ text: quote(text, span), label: span.label });
    cursor = span.end;
  }
  return [
    ...pieces,
    { text: quote(text, { start: cursor, end }, { before: cursor === start, after: true }) },
  ];
}

/** Passages from different texts, chosen as if at random among those with several kinds of entity. */
export async function readPassages(corpus: Corpus): Promise<Passage[]> {
  const { connection, table, text, enriched } = corpus;
  const hasEntities = enriched.has('entities');
  const kinds = hasEntities
    ? 'least(coalesce(list_unique(list_transform(entities, lambda span: span.label)), 0), 3)'
    : '0';
  const chosen = await selectRows<{ key: bigint }>(
    connection,
    `SELECT min(${rowKey(corpus)}) AS key FROM ${table} WHERE regexp_matches(${text.sql}, '\\S')
     GROUP BY hash(${text.sql}) ORDER BY max(${kinds}) DESC, 1 LIMIT ${PASSAGES}`,
  );
  const rows = readRows<Columns['entities'] | null>(
    corpus,
    chosen.map(({ key }) => key),
    hasEntities ? `entities[:${MOST_ENTITIES}]` : 'NULL',
  );
  const passages: Passage[] = [];
  for await (const row of rows)
    passages.push({ origin: row.origin, pieces: passageOf(row.text, row.extra ?? []) });
  return passages.sort((a, b) => a.origin.localeCompare(b.origin, 'en', { numeric: true }));
}

import { selectRows } from '../db/query.js';
import { quoteText } from '../db/quote.js';
import type { Corpus } from './corpus.js';
import { quote, widen } from './excerpt.js';
import { locate } from './locate.js';
import type { Context, Excerpt, Topic } from './model.js';
import { readRows, rowKey } from './rows.js';
import { clip, isQuotable } from './wording.js';

const EXCERPTS_A_TERM = 4;
const REACH = 90;

interface Use {
  readonly topic: Topic;
  readonly key: bigint;
  readonly offset: number | null;
}

/** A few rows with different texts for each topic. The topics share a list and a scope's expression. */
async function sampleUses(corpus: Corpus, topics: readonly Topic[]): Promise<Use[]> {
  const [{ column, found, label, scope }] = topics;
  const [term, ofLabel, offset] =
    label === undefined ? ['item', 'NULL', 'NULL'] : ['item.text', 'item.label', 'item.start_char'];
  const wanted = topics.map((topic, id) => ({
    id,
    term: topic.found?.key ?? topic.term,
    label: topic.label,
    scope: topic.scope?.value,
  }));
  const uses = await selectRows<{ id: number; use: Omit<Use, 'topic'> }>(
    corpus.connection,
    `SELECT id, unnest(min_by(use, hash(text_key, any_term), ${EXCERPTS_A_TERM})) AS use
     FROM (
       SELECT id, text_key, any_value(wanted.term) AS any_term, min({key: key, "offset": ${offset}::INTEGER}) AS use
       FROM (
         -- In one step, DuckDB would hash the text once for each item.
         SELECT key, text_key, scope, unnest(items) AS item
         FROM (SELECT ${rowKey(corpus)} AS key, hash(${corpus.text.sql}) AS text_key,
                 (${scope?.expression ?? 'NULL'})::VARCHAR AS scope, ${found?.list ?? corpus.words(column!)} AS items
               FROM ${corpus.table} WHERE ${corpus.text.sql} IS NOT NULL)
       ) AS found
       JOIN (SELECT unnest(from_json($1, '[{"id":"INTEGER","term":"VARCHAR","label":"VARCHAR","scope":"VARCHAR"}]'),
               recursive := true)) AS wanted
         ON lower(${term}) = lower(wanted.term) AND ${ofLabel} IS NOT DISTINCT FROM wanted.label
           AND found.scope IS NOT DISTINCT FROM wanted.scope
       GROUP BY id, text_key
     )
     GROUP BY id`,
    [JSON.stringify(wanted)],
  );
  return uses.map(({ id, use }) => ({ topic: topics[id], ...use }));
}

function groupBy<Key, Item>(items: readonly Item[], keyOf: (item: Item) => Key): Map<Key, Item[]> {
  const groups = new Map<Key, Item[]>();
  for (const item of items) groups.set(keyOf(item), [...(groups.get(keyOf(item)) ?? []), item]);
  return groups;
}

function queryForMore(
  { call, ids, text }: Corpus,
  topic: Topic,
  excerpts: readonly Excerpt[],
): string | null {
  if (topic.found) return topic.more ?? null;
  if (!isQuotable(topic.term)) return null;
  const spellings = [topic.term, ...excerpts.map(({ match }) => match)].filter(isQuotable);
  const forms = [...groupBy(spellings, (form) => form.toLowerCase()).values()].map(([form]) =>
    quoteText(form),
  );
  return call('keyword_in_context', `${ids[0]?.sql ?? 'NULL'}, ${text.sql}, [${forms.join(', ')}]`);
}

/** A fixed number of excerpts for each topic, however large the table. */
export async function readContexts(corpus: Corpus, topics: readonly Topic[]): Promise<Map<Topic, Context>> {
  const uses: Use[] = [];
  for (const alike of groupBy(
    topics.filter(({ column }) => column),
    ({ column, found, scope }) => `${found?.list ?? column} ${scope?.expression}`,
  ).values()) {
    uses.push(...(await sampleUses(corpus, alike)));
  }

  const usesByRow = groupBy(uses, ({ key }) => key);
  const excerpts = new Map<Use, Excerpt>();
  for await (const { key, text, origin } of readRows(corpus, usesByRow.keys())) {
    for (const use of usesByRow.get(key) ?? []) {
      const span = locate(text, use.topic, use.offset);
      if (!span) continue;
      // Without a word to show, it is the text as a whole that counts.
      const { start, end } = widen(text, span, span.end > span.start ? REACH : 4 * REACH);
      excerpts.set(use, {
        origin,
        before: quote(text, { start, end: span.start }, { before: true }),
        match: clip(quote(text, span)),
        after: quote(text, { start: span.end, end }, { after: true }),
      });
    }
  }

  const usesByTopic = groupBy(uses, ({ topic }) => topic);
  return new Map(
    topics.map((topic) => {
      const own = (usesByTopic.get(topic) ?? []).flatMap((use) => excerpts.get(use) ?? []);
      own.sort((a, b) => a.origin.localeCompare(b.origin, 'en', { numeric: true }));
      return [topic, { excerpts: own, sql: queryForMore(corpus, topic, own) }];
    }),
  );
}

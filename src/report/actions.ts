import { selectRows } from '../db/query.js';
import { quoteText } from '../db/quote.js';
import type { Corpus } from './corpus.js';
import { type Counts, describeCounts } from './frequencies.js';
import type { Bar, Figure } from './model.js';
import { NEGATIVE } from './sentiment.js';
import { counted, isQuotable, quotedList } from './wording.js';

const BARS = 10;

/** Without what follows them these tell nothing: "the dealer said", "the dress looked". */
const LEADING_VERBS =
  `state say tell advise inform mention claim note indicate confirm know think want need try
  look seem feel appear become get go come make take begin continue keep occur happen own see wear help
  sagen erklären meinen wissen denken wollen versuchen scheinen geben gehen kommen machen lassen bleiben sehen
  dire déclarer savoir penser vouloir essayer sembler devenir aller venir faire falloir pouvoir devoir rester voir
  decir afirmar explicar señalar saber pensar creer querer intentar parecer ir venir hacer dar seguir ver`.split(
    /\s+/,
  );

/** What things are meant to do is a complaint only when it is negated. */
const WORKING_VERBS =
  'work start function operate fit run arrive drive travel turn steer move show sit lay hit'.split(' ');

const phraseOf = (parts: readonly (string | null | false)[]): string => parts.filter(Boolean).join(' ');

function queryForMore(
  { text, table }: Corpus,
  parts: Record<string, string | null>,
  negated: boolean,
): string | undefined {
  const given = Object.entries(parts).filter((entry): entry is [string, string] => entry[1] !== null);
  if (!given.every(([, part]) => isQuotable(part))) return undefined;
  const conditions = [
    ...given.map(([name, part]) => `lower(done.${name}) = ${quoteText(part)}`),
    negated ? 'done.negated' : 'NOT done.negated',
  ];
  return `SELECT ${text.sql} FROM ${table}\nWHERE list_bool_or([${conditions.join(' AND ')} FOR done IN actions])`;
}

/** SQL for a row's actions that pass a filter, as keys of these parts. */
const keysOf = (parts: string, filter: string): string =>
  `[concat_ws('|', ${parts}, deed.negated) FOR deed IN [_enrich_deed(done) FOR done IN actions] IF ${filter}]`;

/** Verbs with a subject and no object, as "the zip broke" has, each with its commonest subjects. */
export async function eventsFigure(corpus: Corpus, onlyNegative: boolean): Promise<Figure[]> {
  const actions = corpus.call(
    'top_actions',
    'n := NULL',
    onlyNegative ? `FROM ${corpus.table} WHERE ${NEGATIVE}` : undefined,
  );
  const faults = onlyNegative ? `\nAND (negated OR verb NOT IN ${quotedList(WORKING_VERBS)})` : '';
  const sql = `SELECT verb, negated, list(subject ORDER BY occurrences DESC, subject)[:4] AS subjects, sum(occurrences)::BIGINT AS times
FROM (${actions})
WHERE subject IS NOT NULL AND object IS NULL AND verb NOT IN ${quotedList(LEADING_VERBS)}${faults}
GROUP BY verb, negated ORDER BY times DESC, verb, negated LIMIT ${BARS}`;
  const list = keysOf(
    'deed.verb',
    `deed.subject IS NOT NULL AND deed.object IS NULL AND ${onlyNegative ? NEGATIVE : 'true'}`,
  );
  const rows = await selectRows<{ verb: string; negated: boolean; subjects: string[]; times: bigint }>(
    corpus.connection,
    sql,
  );
  const bars = rows.map(({ verb, negated, subjects, times }): Bar => ({
    topic: {
      column: 'actions',
      term: phraseOf([negated && 'not', verb]),
      found: { list, key: `${verb}|${negated}` },
      lemmas: [verb.split(' ')],
      more: queryForMore(corpus, { verb }, negated),
    },
    remark: subjects.join(', '),
    value: Number(times),
    detail: `${subjects.join(', ')} · ${counted(Number(times), 'time')}`,
  }));
  const [title, note] = onlyNegative
    ? ['What goes wrong', 'Times that negative texts say so, and of what']
    : ['What happens', 'Times that the texts say so, and of what'];
  return bars.length > 0 ? [{ title, note, sql, content: bars }] : [];
}

/** The commonest actions that have an object. */
export async function deedsFigure(corpus: Corpus): Promise<Figure[]> {
  const sql = `${corpus.call('top_actions', 'n := NULL')}\nWHERE object IS NOT NULL AND verb NOT IN ${quotedList(LEADING_VERBS)} LIMIT ${BARS}`;
  const list = keysOf(`coalesce(deed.subject, ''), deed.verb, deed.object`, 'deed.object IS NOT NULL');
  const rows = await selectRows<
    Counts & { subject: string | null; verb: string; object: string; negated: boolean }
  >(corpus.connection, sql);
  const bars = rows.map(({ subject, verb, object, negated, occurrences, documents }): Bar => ({
    topic: {
      column: 'actions',
      term: phraseOf([subject && `${subject}:`, negated && 'not', verb, object]),
      found: { list, key: [subject ?? '', verb, object, negated].join('|') },
      lemmas: [phraseOf([verb, subject, object]).split(' ')],
      more: queryForMore(corpus, { subject, verb, object }, negated),
    },
    value: Number(documents),
    detail: describeCounts(occurrences, documents),
  }));
  return bars.length > 0
    ? [{ title: 'What is done', note: 'Texts that tell of it, by verb and object', sql, content: bars }]
    : [];
}

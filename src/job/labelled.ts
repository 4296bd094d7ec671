// Reads any source of the job for its labels, which is what a classifier is trained and scored on.
import { openedFiles } from '../db/attached-files.js';
import { readInit } from '../db/init.js';
import { openDatabase } from '../db/open.js';
import { selectNumbers, selectRows } from '../db/query.js';
import { EnrichError } from '../errors.js';
import { Relation, sourceColumn } from '../incremental/relation.js';
import type { Snapshot } from '../incremental/snapshot.js';
import { type LabelledRow, type LabelledRows, MOST_LABELS } from '../learn/classify/rows.js';
import { trainingInterrupted } from '../learn/training-run.js';
import { inputsOf } from './inputs.js';
import { chooseDatabase } from './open.js';
import type { JobOptions } from './options.js';
import { SourceContext } from './source/context.js';
import { openSource } from './source/open.js';
import { readSource, warnOfOtherLanguages } from './source/read.js';
import { checkSourceUsage } from './usage.js';

export interface LabelledOptions extends JobOptions {
  readonly label: string;
  /** Decides which texts share a turn's remainder, and so which are held out. */
  readonly seed?: number;
}

const [PAGE_ROWS, PAGE_BYTES] = [8192, 4_000_000];

/** What the tokenizer takes for white space, for DuckDB's regular expressions. */
const SPACE = String.raw`\s\v\pZ\x{feff}`;

const isBlank = (value: string): string => `NOT coalesce(regexp_matches(${value}, '[^${SPACE}]'), false)`;

/** `id` is the digest of the label, to which no collation applies. */
type Usable = Relation<'position' | 'id' | 'key' | 'size' | 'label' | 'text'>;

async function usableRows(
  run: SourceContext,
  { rows, roles, maxChars }: Snapshot,
): Promise<Pick<LabelledRows, 'skipped' | 'count'> & { usable: Usable; bytes: number }> {
  const [label, text] = [`${sourceColumn(roles.id[0])}::VARCHAR`, sourceColumn(roles.text)];
  const labelled = rows.where(`NOT (${isBlank(label)})`);
  const usable = Relation.of(
    ['position', 'id', 'key', 'size', 'label', 'text'],
    `SELECT *, ${label} AS label, ${text} AS text FROM ${labelled} WHERE NOT (too_long OR ${isBlank(text)})`,
  );
  const { total, withLabel, tooLong, count, bytes } = await selectNumbers(
    run.connection,
    `FROM (SELECT count(*) AS total FROM ${rows}),
       (SELECT count(*) AS withLabel, count_if(too_long) AS tooLong FROM ${labelled}),
       (SELECT count(*) AS count, sum(size) AS bytes FROM ${usable})`,
  );
  if (count === 0) {
    const lack =
      total === 0
        ? 'The source has no rows'
        : withLabel === 0
          ? `No row has a label in "${roles.id[0]}"`
          : `No labelled row has a text in "${roles.text}" that can be read`;
    throw new EnrichError('usage', `${lack}. Check --label, --text and --where.`);
  }
  if (tooLong > 0)
    run.warn(
      `Left out ${tooLong} of the labelled rows, whose text is longer than ${maxChars} characters. To read them, raise --max-chars.`,
    );
  return { usable, count, bytes, skipped: { unlabelled: total - withLabel, unread: withLabel - count } };
}

async function refuseManyLabels(
  run: SourceContext,
  usable: Usable,
  column: string,
  count: number,
): Promise<void> {
  const { labels } = await selectNumbers(
    run.connection,
    `SELECT count(DISTINCT id) AS labels FROM ${usable}`,
  );
  if (labels <= MOST_LABELS) return;
  throw new EnrichError(
    'usage',
    `"${column}" has ${labels} distinct values in ${count} rows, but a classifier takes at most ${MOST_LABELS} labels. Choose a column of categories with --label, or join the rare ones in a --query.`,
  );
}

/** The order of the source's rows has no part in the result. */
async function dealIntoPages(
  run: SourceContext,
  usable: Usable,
  pages: number,
  seed: number,
): Promise<Relation<'page' | 'place' | 'id' | 'turn' | 'text'>> {
  const plain = `trim(regexp_replace(lower(text), '[${SPACE}]+', ' ', 'g'))`;
  const slim = await Relation.of(
    ['position', 'id', 'key', 'twin'],
    `SELECT *, md5_number('${seed} ' || ${plain}) AS twin FROM ${usable}`,
  ).materialized(run.connection, 'twins');
  return Relation.of(
    ['page', 'place', 'id', 'turn', 'text'],
    `WITH turns AS (SELECT twin, (row_number() OVER (ORDER BY min(id), twin) - 1)::INTEGER AS turn FROM ${slim} GROUP BY twin),
       places AS (
         SELECT position, turn, md5_number(concat_ws(' ', key, id, row_number() OVER (PARTITION BY key, id))) AS place
         FROM ${slim} JOIN turns USING (twin))
     SELECT (place % ${pages}::UHUGEINT)::INTEGER AS page, * FROM places JOIN ${usable} USING (position) ORDER BY page`,
  ).materialized(run.connection, 'pages');
}

async function readLabelled(
  run: SourceContext,
  { label, language, seed = 1 }: LabelledOptions,
): Promise<LabelledRows> {
  const { connection, database } = run;
  const source = await openSource(run, { label });
  const { text, keep } = source.roles;
  if (run.options.text === undefined && text !== 'text')
    run.warn(`The texts are taken from "${text}". To choose others, give --text.`);
  const snapshot = await readSource(run, { ...source, roles: { id: keep, text, keep: [] } });
  const { usable, count, bytes, skipped } = await usableRows(run, snapshot);
  await refuseManyLabels(run, usable, keep[0], count);
  await warnOfOtherLanguages(run, snapshot, { language });

  const pages = Math.min(count, Math.ceil(Math.max(count / PAGE_ROWS, bytes / PAGE_BYTES)));
  const dealt = await database.settings.withEnoughMemory(() => dealIntoPages(run, usable, pages, seed));
  const { turns } = await selectNumbers(connection, `SELECT max(turn) + 1 AS turns FROM ${dealt}`);
  // The dot protects a leading byte-order mark, which the driver would drop.
  const found = await selectRows<{ id: bigint; label: string; count: number }>(
    connection,
    `SELECT id, '.' || any_value(label) AS label, count(*)::DOUBLE AS count FROM ${usable} GROUP BY id`,
  );
  found.sort((a, b) => (a.label < b.label ? -1 : 1));
  const places = new Map(found.map(({ id }, place) => [id, place]));

  async function page(number: number): Promise<LabelledRow[]> {
    const rows = await selectRows<{ id: bigint; turn: number; text: string }>(
      connection,
      `SELECT id, turn, text FROM ${dealt} WHERE page = ${number} ORDER BY place`,
    );
    return rows.map(({ id, turn, text }) => ({ text, turn, label: places.get(id)! }));
  }

  return {
    labels: found.map(({ label }) => label.slice(1)),
    counts: found.map(({ count }) => count),
    ...{ count, turns, skipped, pages, column: keep[0] },
    page: (number) => database.settings.withEnoughMemory(() => page(number)),
    readsFile: inputsOf(run, source).readsFile,
  };
}

/** Nothing is written to the database. It stays open while `work` runs, since it holds the copy of the rows. */
export async function withLabelledRows<Result>(
  options: LabelledOptions,
  work: (rows: LabelledRows) => Promise<Result>,
): Promise<Result> {
  checkSourceUsage(options);
  const { label, out, wait, signal } = options;
  const init = readInit(options.init);
  const database = await openDatabase(chooseDatabase(options, init, true), {
    readOnly: !init,
    wait,
    signal,
    spillBeside: out,
    otherFiles: openedFiles(init, [options.query, options.where]),
    warn: options.onWarning,
  }).catch((error: unknown) => {
    throw signal?.aborted ? trainingInterrupted() : error;
  });
  const endings = { failure: 'Cannot read the labelled rows', interruption: trainingInterrupted };
  // As a kept column, the label is looked for in a file's header and in its path.
  const run = new SourceContext({ ...options, keep: [label] }, database, init, endings);
  try {
    await run.prepare();
    return await work(await readLabelled(run, options));
  } catch (error) {
    throw run.explain(error);
  } finally {
    run.stopInterrupting();
    await database.settings.restore();
    await database.close();
  }
}

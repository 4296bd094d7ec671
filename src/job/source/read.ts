import { dropTable } from '../../db/tables.js';
import { sampleTexts, type Snapshot, takeSnapshot } from '../../incremental/snapshot.js';
import { otherLanguagesIn } from '../../nlp/identify/other-languages.js';
import { AUTO, DEFAULT_LANGUAGE } from '../../nlp/lang/index.js';
import type { PipelineOptions } from '../../pipeline/options.js';
import { DEFAULT_MAX_CHARS } from '../../pool/batches.js';
import type { SourceContext } from './context.js';
import { checkForObjects, warnIfIdRepeats } from './doubts.js';
import { checkLongDoubles } from './numerics.js';
import type { Source } from './open.js';

export async function readSource(run: SourceContext, source: Source): Promise<Snapshot> {
  run.throwIfAborted();
  const { settings } = run.database;
  const query = { ...source, within: settings.asUser.bind(settings) };
  const snapshot = await settings
    .withEnoughMemory(() => takeSnapshot(run.connection, query, run.options.maxChars ?? DEFAULT_MAX_CHARS))
    .catch((error: unknown) => {
      throw run.explain(error, 'Cannot read the source');
    });
  if (source.staging) await dropTable(run.connection, source.staging);
  await settings.withEnoughMemory(async () => {
    if (source.isDerived) await checkLongDoubles(run, source.sql, snapshot);
    if (!source.isTextChecked) await checkForObjects(run, snapshot);
    if (source.isIdDoubtful && source.roles.id.length > 0) await warnIfIdRepeats(run, snapshot);
  });
  return snapshot;
}

/** Enough to tell 1% of other languages from 3%. */
const SAMPLED_TEXTS = 1000;

export async function warnOfOtherLanguages(
  run: SourceContext,
  snapshot: Snapshot,
  { language = DEFAULT_LANGUAGE, markup }: Pick<PipelineOptions, 'language' | 'markup'>,
): Promise<void> {
  if (language === AUTO) return;
  const sample = await sampleTexts(run.connection, snapshot, SAMPLED_TEXTS);
  const others = otherLanguagesIn(sample, language, { markup, toleratedPercent: 2 });
  if (others)
    run.warn(
      `${others} Name the language of "${snapshot.roles.text}" with --language, or use --language auto for each row's own.`,
    );
}

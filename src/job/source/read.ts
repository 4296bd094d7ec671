import { dropTable } from '../../db/tables.js';
import { sampleTexts, type Snapshot, takeSnapshot } from '../../incremental/snapshot.js';
import { DEFAULT_MAX_CHARS } from '../../pool/batches.js';
import type { SourceContext } from './context.js';
import { looksEnglish } from '../language.js';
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

export async function warnUnlessEnglish(run: SourceContext, snapshot: Snapshot): Promise<void> {
  if (looksEnglish(await sampleTexts(run.connection, snapshot))) return;
  run.warn(
    `The texts in "${snapshot.roles.text}" do not look like English, the only language that the model knows.`,
  );
}

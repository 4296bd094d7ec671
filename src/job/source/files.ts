import { quoteName, quoteTable, type TableName } from '../../db/quote.js';
import { temporaryName } from '../../incremental/relation.js';
import type { SourceContext } from './context.js';
import { parseCasts } from './cast-option.js';
import { EVERY_COLUMN, mentions } from './names.js';

/** The rows of `--file`, in a temporary table. */
export interface StagedFiles {
  readonly table: TableName;
  readonly paths: readonly string[];
  readonly defaultId: string | undefined;
  /** The table's columns that come from the files' paths. Nothing is guessed to be one of them. */
  readonly partitions: readonly string[];
  readonly filename: readonly string[];
  /** Those in which some value is a JSON object or array. */
  readonly nested: readonly string[];
  /** The column that says where each row came from, if a message may need that. */
  readonly place: string | undefined;
}

/** The readers trim names, so no file has this one. */
const PLACE = ' place';

function withoutEveryColumn(list: string): string {
  return list
    .split(',')
    .filter((name) => name.trim() !== EVERY_COLUMN)
    .join();
}

export async function stageFiles(run: SourceContext): Promise<StagedFiles> {
  const { options } = run;
  const { file = [], sheet, encoding, delimiter, quote, escape, skip, signal } = options;
  const { text, id, keep, cast, where, query } = options;
  const names = [text, id, keep, parseCasts(cast).map(({ column }) => column)]
    .flat()
    .filter((name) => name !== undefined);
  const asked = [...names, where ?? '', query ?? ''].join(' ');
  const place = query === undefined && (cast !== undefined || /[.[]/.test(names.join())) ? PLACE : undefined;
  const table = { catalog: 'temp', schema: 'main', name: temporaryName('files') };

  const { loadFiles } = await import('../../input/files.js');
  const loaded = await run.database.settings.withEnoughMemory(() =>
    loadFiles(run.connection, [file].flat(), {
      ...{ table, sheet, encoding, delimiter, quote, escape, skip, signal },
      hints: names.map(withoutEveryColumn).filter(Boolean),
      pathColumns: asked.trim() !== '',
      placeColumn: place,
      onEmpty: () => (run.gaps.hasNoRows = true),
    }),
  );
  for (const warning of loaded.warnings) run.warn(warning);

  // What nobody asked for must not show up in COLUMNS(*) or SELECT DISTINCT *.
  const takesAll = query !== undefined || [keep ?? []].flat().join().includes(EVERY_COLUMN);
  const partitions = loaded.partitionColumns.filter((name) => takesAll || mentions(asked, name));
  const added = loaded.addedFilename ? ['filename'] : [];
  const filename = added.filter((name) => mentions(asked, name));
  for (const name of [...loaded.partitionColumns, ...added]) {
    if ([...partitions, ...filename].includes(name)) continue;
    await run.connection.run(`ALTER TABLE ${quoteTable(table)} DROP COLUMN ${quoteName(name)}`);
  }
  const { paths, defaultId, objectColumns: nested } = loaded;
  return { table, paths, defaultId, partitions, filename, nested, place };
}

import { quoteName } from '../../db/quote.js';
import { type ColumnInfo, findColumn, numericColumns } from '../../db/tables.js';
import { EnrichError, listed } from '../../errors.js';
import type { SourceContext } from './context.js';
import { type Field, fieldOf } from './fields.js';
import { choosePath, holdsObjects, pathsIn } from './json.js';
import { findNamed } from './names.js';

/** What is known of a source before any of its columns is chosen. */
export interface Hints {
  /** The columns that may be guessed. */
  readonly columns: readonly ColumnInfo[];
  /** Those that `--keep '*'` takes. */
  readonly keepable: readonly ColumnInfo[];
  /** The source's own idea of an id, such as its primary key. */
  readonly key: readonly string[];
  /** If it is read from files: its rows, which are cheap to look at, and the columns that have held JSON. */
  readonly files?: { readonly rows: string; readonly nested: readonly string[] };
}

const namesOf = (columns: readonly ColumnInfo[]): string[] => columns.map(({ name }) => name);

export const isString = (type: string): boolean => /^(VARCHAR|ENUM\(.*\))$/s.test(type);

export function idLike(columns: readonly ColumnInfo[]): ColumnInfo[] {
  return columns.filter(({ name }) => /[_ ]id$/i.test(name.trim()));
}

export function guessId({ columns, key }: Hints): Field[] {
  if (key.length > 0) return key.map((name) => fieldOf(findColumn(columns, name)!));
  const named = findNamed(columns, 'id');
  const suffixed = idLike(columns);
  return (named ? [named] : suffixed.length === 1 ? suffixed : []).map(fieldOf);
}

/** Every column of a file is a string, so the values must tell numbers and objects from texts. */
async function inspectFiles(
  run: SourceContext,
  { columns, files }: Hints,
): Promise<{ numeric: string[]; objects: ColumnInfo[] }> {
  if (!files) return { numeric: [], objects: [] };
  const objects: ColumnInfo[] = [];
  for (const column of columns.filter(
    ({ name, type }) => type === 'VARCHAR' && files.nested.includes(name),
  )) {
    if (await holdsObjects(run, files.rows, quoteName(column.name), true)) objects.push(column);
  }
  return { numeric: await numericColumns(run.connection, files.rows, columns), objects };
}

/** `others` have another part to play. */
export async function guessText(run: SourceContext, hints: Hints, others: readonly Field[]): Promise<Field> {
  const { columns, files } = hints;
  const named = findNamed(columns, 'text');
  if (named) return fieldOf(named);
  const { numeric, objects } = await inspectFiles(run, hints);
  const ruledOut = [...namesOf([...others, ...objects]), ...numeric];
  const candidates = columns.filter(({ name, type }) => isString(type) && !ruledOut.includes(name));
  if (candidates.length === 1) return fieldOf(candidates[0]);

  const paths: string[] = [];
  for (const column of objects) paths.push(...(await pathsIn(run, files!.rows, fieldOf(column))));
  if (candidates.length > 1) {
    const choices = [...namesOf(candidates), ...paths.slice(0, 8)];
    throw new EnrichError(
      'usage',
      `Which column holds the text? Choose one with --text: ${listed(choices)}.`,
    );
  }
  const isNested = columns.some(({ type }) => /^(STRUCT|MAP|JSON)/.test(type));
  throw new EnrichError(
    'usage',
    objects.length > 0
      ? `The source has no string column besides its id, but "${objects[0].name}" holds JSON. ${choosePath(paths)}`
      : `The source has no string column besides its id. Choose one with --text${isNested ? ', or a path such as COLUMN.KEY' : ''}. Its columns: ${listed(namesOf(columns))}.`,
  );
}

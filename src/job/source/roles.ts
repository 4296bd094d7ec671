import { sameName } from '../../db/quote.js';
import type { ColumnInfo } from '../../db/tables.js';
import { EnrichError, listed } from '../../errors.js';
import type { Roles } from '../../incremental/digests.js';
import { ROW_NUMBER } from '../../incremental/snapshot.js';
import type { NameList } from '../../nlp/selection.js';
import type { JobOptions } from '../options.js';

const namesOf = (columns: readonly ColumnInfo[]): string[] => columns.map(({ name }) => name);
const isString = ({ type }: ColumnInfo): boolean => /^(VARCHAR|ENUM\(.*\))$/s.test(type);

function find(columns: readonly ColumnInfo[], wanted: string): ColumnInfo | undefined {
  const unquoted = /^"(.*)"$/s.exec(wanted.trim())?.[1].replaceAll('""', '"') ?? wanted.trim();
  return (
    columns.find(({ name }) => sameName(name, wanted)) ??
    columns.find(({ name }) => sameName(name, unquoted)) ??
    columns.find(({ name }) => sameName(name.trim(), unquoted))
  );
}

function findOrList(columns: readonly ColumnInfo[], option: string, wanted: string): ColumnInfo {
  const column = find(columns, wanted);
  if (column) return column;
  throw new EnrichError(
    'usage',
    `The source has no column ${JSON.stringify(wanted)} for ${option}. Its columns: ${listed(namesOf(columns))}.`,
  );
}

/** A comma separates names, unless it is inside quotes or the whole entry is a column's name. */
function findAll(columns: readonly ColumnInfo[], option: string, list: NameList): string[] {
  const wanted = [list]
    .flat()
    .flatMap((entry) => (find(columns, entry) ? [entry] : (entry.match(/(?:"[^"]*"|[^,])+/g) ?? [])));
  return [...new Set(wanted.map((name) => findOrList(columns, option, name).name))];
}

function guessId(columns: readonly ColumnInfo[], key: readonly string[]): readonly string[] {
  if (key.length > 0) return key;
  const named = find(columns, 'id');
  const suffixed = columns.filter(({ name }) => /[_ ]id$/i.test(name.trim()));
  return namesOf(named ? [named] : suffixed.length === 1 ? suffixed : []);
}

function guessText(columns: readonly ColumnInfo[], ruledOut: readonly string[]): ColumnInfo {
  const candidates = columns.filter((column) => isString(column) && !ruledOut.includes(column.name));
  const text = find(columns, 'text') ?? (candidates.length === 1 ? candidates[0] : undefined);
  if (text) return text;
  throw new EnrichError(
    'usage',
    candidates.length > 1
      ? `Which column holds the text? Choose one with --text: ${listed(namesOf(candidates))}.`
      : `The source has no string column besides its id. Choose one with --text. Its columns: ${listed(namesOf(columns))}.`,
  );
}

/**
 * Picks the id, text and kept columns. `key` is the source's own idea of an id, such as its primary key.
 * `numeric` are string columns that hold only numbers, and so are not guessed to be the text.
 */
export function chooseRoles(
  columns: readonly ColumnInfo[],
  key: readonly string[],
  options: Pick<JobOptions, 'id' | 'text' | 'keep'>,
  computed: readonly string[],
  numeric: readonly string[] = [],
): Roles {
  const id = options.id === undefined ? guessId(columns, key) : findAll(columns, '--id', options.id);
  const text =
    options.text === undefined
      ? guessText(columns, [...id, ...numeric])
      : findOrList(columns, '--text', options.text);
  // A column of nothing but NULL has no type of its own.
  if (!isString(text) && !['JSON', '"NULL"'].includes(text.type)) {
    throw new EnrichError(
      'usage',
      `The column "${text.name}" is ${text.type}, not text. Choose another with --text, or cast it in a --query.`,
    );
  }
  const keep = findAll(columns, '--keep', options.keep ?? []).filter(
    (name) => name !== text.name && !id.includes(name),
  );

  const added = id.length === 0 ? [ROW_NUMBER, ...computed] : computed;
  const clash = [...id, text.name, ...keep].find((name) => added.some((other) => sameName(name, other)));
  if (clash !== undefined) {
    throw new EnrichError(
      'usage',
      `The source's column "${clash}" clashes with an output column of that name. Rename it in a --query, or leave it out.`,
    );
  }
  return { id, text: text.name, keep };
}

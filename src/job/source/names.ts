import { sameName } from '../../db/quote.js';
import type { NameList } from '../../nlp/selection.js';

/** In `--keep`. */
export const EVERY_COLUMN = '*';

/** Whether a value of `--keep` asks for every column. */
export function hasEveryColumn(list: NameList = []): boolean {
  return [list].flat().some((entry) => entry.split(',').some((name) => name.trim() === EVERY_COLUMN));
}

/** A user's name without the quotes and spaces around it. */
export function unquoted(name: string): string {
  return /^"(.*)"$/s.exec(name.trim())?.[1].replaceAll('""', '"') ?? name.trim();
}

/** The column that a user's name means, with or without quotes and spaces around it. */
export function findNamed<Column extends { readonly name: string }>(
  columns: readonly Column[],
  wanted: string,
): Column | undefined {
  const bare = unquoted(wanted);
  return (
    columns.find(({ name }) => sameName(name, wanted)) ??
    columns.find(({ name }) => sameName(name, bare)) ??
    columns.find(({ name }) => sameName(name.trim(), bare))
  );
}

/** Whether the name stands in some SQL or a list of names, as a word of its own. */
export function mentions(text: string, name: string): boolean {
  const pattern = name.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&').replaceAll('"', '""?');
  return new RegExp(`(?<!\\w)${pattern}(?!\\w)`, 'i').test(text);
}

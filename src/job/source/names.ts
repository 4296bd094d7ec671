import { sameName } from '../../db/quote.js';

/** In `--keep`. */
export const EVERY_COLUMN = '*';

/** The column that a user's name means, with or without quotes and spaces around it. */
export function findNamed<Column extends { readonly name: string }>(
  columns: readonly Column[],
  wanted: string,
): Column | undefined {
  const bare = /^"(.*)"$/s.exec(wanted.trim())?.[1].replaceAll('""', '"') ?? wanted.trim();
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

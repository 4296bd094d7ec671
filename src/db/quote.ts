/** Where a table or view lives. */
export interface TableName {
  readonly catalog: string;
  readonly schema: string;
  readonly name: string;
}

/** An identifier as SQL. */
export function quoteName(name: string): string {
  return `"${name.replaceAll('"', '""')}"`;
}

/** A string literal as SQL. */
export function quoteText(text: string): string {
  return `'${text.replaceAll("'", "''")}'`;
}

/** A path as SQL for a function that would take it for a pattern. */
export function quotePath(path: string): string {
  return quoteText(path.replace(/[*?[]/g, '[$&]'));
}

export function quoteTable({ catalog, schema, name }: TableName): string {
  return [catalog, schema, name].map(quoteName).join('.');
}

/** DuckDB ignores the case of ASCII letters in identifiers, and of no others. */
export function sameName(a: string, b: string): boolean {
  const fold = (name: string): string => name.replace(/[A-Z]/g, (letter) => letter.toLowerCase());
  return fold(a) === fold(b);
}

export function sameTable(a: TableName, b: TableName): boolean {
  return sameName(a.catalog, b.catalog) && sameName(a.schema, b.schema) && sameName(a.name, b.name);
}

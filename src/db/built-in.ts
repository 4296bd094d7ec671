/**
 * A tag for SQL of ours that runs under the user's settings, where a macro may hide one of DuckDB's functions.
 * Each call written in lower case gets its full name. What only looks like a call, such as COALESCE, goes in capitals.
 */
export function builtIn(pieces: TemplateStringsArray, ...values: readonly (string | number)[]): string {
  const qualified = pieces.map((piece) => piece.replace(/\b[a-z][a-z_]*\(/g, 'system.main.$&'));
  return String.raw({ raw: qualified }, ...values);
}

/** SQL that computes `value` once, however often `body` uses it. `body` cannot use a column called `name`. */
export function withValue(value: string, name: string, body: (name: string) => string): string {
  return builtIn`list_extract(list_transform(list_value(${value}), lambda ${name}: ${body(name)}), 1)`;
}

// Checks on JSON inside a source, whose shape only the rows can tell.
import { builtIn } from '../../db/built-in.js';
import { selectNumbers, selectRows } from '../../db/query.js';
import { quoteName, quoteText } from '../../db/quote.js';
import { EnrichError, listed } from '../../errors.js';
import type { Roles } from '../../incremental/digests.js';
import type { SourceContext } from './context.js';
import { type Field, pathName } from './fields.js';

type Role = keyof Roles;

const SAMPLE_ROWS = 200;
const SAMPLE_BYTES = 100_000;

/** An object, or a list of them. */
const OBJECT_START = String.raw`^\s*(\[\s*)?\{`;

function* stringsIn(value: unknown, path: string): Generator<[path: string, length: number]> {
  if (typeof value !== 'object' || value === null) yield [path, typeof value === 'string' ? value.length : 0];
  else {
    const entries = Object.entries(value).slice(0, Array.isArray(value) ? 1 : undefined);
    for (const [key, inner] of entries) yield* stringsIn(inner, pathName(path, key));
  }
}

/** The paths in the first rows' JSON, those with the most text first. */
export async function pathsIn(
  run: SourceContext,
  rows: string,
  { name, sql }: Pick<Field, 'name' | 'sql'>,
): Promise<string[]> {
  const sample = await selectRows<{ json: string }>(
    run.connection,
    builtIn`SELECT json FROM (SELECT ${sql}::VARCHAR AS json FROM ${rows} WHERE ${sql} IS NOT NULL LIMIT ${SAMPLE_ROWS})
      WHERE strlen(json) < ${SAMPLE_BYTES}`,
  );
  const sizes = new Map<string, number>();
  for (const { json } of sample) {
    try {
      for (const [path, size] of stringsIn(JSON.parse(json), name))
        sizes.set(path, (sizes.get(path) ?? 0) + size);
    } catch {
      // A row that is not JSON has no paths.
    }
  }
  sizes.delete(name);
  return [...sizes].sort((a, b) => b[1] - a[1]).map(([path]) => path);
}

/** Whether most of the first values are JSON objects, or with `orLists` any arrays too. */
export async function holdsObjects(
  run: SourceContext,
  rows: string,
  value: string,
  orLists = false,
): Promise<boolean> {
  const start = quoteText(orLists ? String.raw`^\s*[\[{]` : OBJECT_START);
  const { most } = await selectNumbers<'most'>(
    run.connection,
    `SELECT 2 * count_if(CASE WHEN regexp_matches(json, ${start}) THEN json_valid(json) END) > count(*) AS most
     FROM (SELECT ${value} AS json FROM ${rows} WHERE ${value} <> '' LIMIT ${SAMPLE_ROWS})`,
  );
  return most > 0;
}

export function choosePath(paths: readonly string[]): string {
  return paths.length > 0
    ? `Give --text a path into it: ${listed(paths, 8)}.`
    : 'Give --text a path into it.';
}

/** The rows that paths are checked on. */
export interface PathRows {
  readonly selected: string;
  /** Those that `--where` and `--limit` leave out too. */
  readonly all: string;
  /** SQL that tells the user which row this is. */
  readonly place: string;
}

async function errorIfNowhere(
  run: SourceContext,
  all: string,
  field: Field,
  exists: string,
): Promise<EnrichError | null> {
  const { found } = await selectNumbers<'found'>(
    run.connection,
    `SELECT EXISTS (FROM ${all} WHERE ${exists}) AS found`,
  );
  if (found) return null;
  const paths = await pathsIn(run, all, field.json!);
  const known =
    paths.length > 0
      ? `Keys are case-sensitive. The first rows have: ${listed(paths)}.`
      : `"${field.json!.name}" holds no JSON objects in its first rows.`;
  return new EnrichError('usage', `No row has the path ${field.name}. ${known}`);
}

async function checkPath(run: SourceContext, rows: PathRows, field: Field, role: Role): Promise<void> {
  const { name, sql, pointer } = field.json!;
  const kind = builtIn`CASE WHEN json_valid(${sql}) THEN json_type(${sql}, ${pointer}) END`;
  const isBroken = builtIn`(NOT json_valid(${sql}) AND trim(${sql}::VARCHAR) <> '')`;
  const { count, found, broken, nested } = await selectNumbers<'count' | 'found' | 'broken' | 'nested'>(
    run.connection,
    builtIn`SELECT count(*) AS count, count(kind) AS found, count(*) FILTER (broken) AS broken,
        count(*) FILTER (kind IN ('OBJECT', 'ARRAY')) AS nested
      FROM (SELECT ${kind} AS kind, ${isBroken} AS broken FROM ${rows.selected})`,
  );
  if (count > 0 && found === 0) {
    const error = await errorIfNowhere(run, rows.all, field, `${kind} IS NOT NULL`);
    if (!error) run.warn(`None of the selected rows has the path ${field.name}, so it is NULL in all.`);
    else if (role === 'keep') run.gaps.note(field.name, error);
    else throw error;
  }
  if (broken > 0) {
    const [first] = await selectRows<{ place: string }>(
      run.connection,
      `SELECT place FROM (SELECT ${rows.place} AS place, ${isBroken} AS broken FROM ${rows.selected}) WHERE broken LIMIT 1`,
    );
    run.warn(
      `${quoteName(name)} is not JSON in ${broken} of the rows, so paths into it give NULL there. The first is ${first?.place}.`,
    );
  }
  if (role === 'text' && nested > 0) {
    const remedy = choosePath(await pathsIn(run, rows.selected, field));
    run.warn(
      `${field.name} is an object or a list in ${nested} of the rows, and is analysed as its JSON. ${remedy}`,
    );
  }
}

/** Refuses a path into JSON that no row has, and warns of rows in which one cannot be followed to a text. */
export async function checkPaths(
  run: SourceContext,
  rows: PathRows,
  fields: Record<Role, readonly Field[]>,
): Promise<void> {
  for (const role of ['text', 'id', 'keep'] as const) {
    for (const field of fields[role].filter(({ json }) => json))
      await run.database.settings.asUser(() => checkPath(run, rows, field, role));
  }
}

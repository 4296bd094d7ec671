import { builtIn } from '../../db/built-in.js';
import { quoteName, quoteText } from '../../db/quote.js';
import { withoutLiterals } from '../../db/secrets.js';
import { type ColumnInfo, findColumn } from '../../db/tables.js';
import type { SourceContext } from './context.js';
import { applyCast, type Cast } from './casts.js';
import { distinct, type Field, fieldOf } from './fields.js';
import { checkPaths } from './json.js';
import { mentions } from './names.js';
import type { Choice } from './roles.js';

/** The source's rows, before anything is selected of them. */
export interface Rows {
  readonly relation: string;
  /** The column that says where in a file each row is. */
  readonly place: string | undefined;
  /** The columns of a relation, or an error that blames the user's SQL. */
  describe(relation: string): Promise<ColumnInfo[]>;
}

function placeSql(place: string | undefined, { id, parts }: Choice): string {
  if (place !== undefined) return quoteName(place);
  const shown = id.filter((field) => !parts.some(({ name }) => name === field.name));
  if (shown.length === 0) return `'row ' || row_number() OVER ()`;
  return shown
    .map(({ name, sql }) => builtIn`${quoteText(`${name} `)} || COALESCE(left(${sql}::VARCHAR, 80), 'NULL')`)
    .join(` || ', ' || `);
}

const selectList = (fields: readonly Field[]): string =>
  fields.map(({ name, sql }) => `${sql} AS ${quoteName(name)}`).join(', ');

/**
 * A query for the chosen fields of the rows that `--where` and `--limit` leave, as plain columns.
 * It looks at the values first where a path or a cast needs that. With `--keep-deleted` the
 * source's other columns follow, since the output may turn out to have one of them.
 */
export async function project(
  run: SourceContext,
  rows: Rows,
  choice: Choice,
  casts: readonly Cast[],
): Promise<string> {
  const { where, limit } = run.options;
  const place = placeSql(rows.place, choice);
  const typed = (cast: Cast, from: string): Promise<Field> =>
    applyCast(run, cast, {
      rows: from,
      place,
      isPrivate: choice.parts.some(({ name }) => name === cast.field.name),
    });

  // Compared as text, 3/14/2024 comes after 2025-01-01. So --where sees the columns that it names with their new types.
  const named = casts.filter(({ field }) => mentions(withoutLiterals(where ?? ''), field.key ?? field.name));
  const early = named.filter(
    ({ field }) => field.key === undefined && !choice.parts.some(({ name }) => name === field.name),
  );
  for (const { field } of named.filter((cast) => !early.includes(cast)))
    run.warn(`--where sees ${field.name} as the source has it, without its --cast.`);
  const replaced: Field[] = [];
  for (const cast of early) replaced.push(await typed(cast, rows.relation));
  const all =
    early.length === 0 ? rows.relation : `(SELECT * REPLACE (${selectList(replaced)}) FROM ${rows.relation})`;

  // The line break ends a trailing comment.
  const filtered = `SELECT * FROM ${all}${where === undefined ? '' : ` WHERE (${where}\n)`}`;
  const selected = `(${filtered}${limit === undefined ? '' : ` LIMIT ${limit}`})`;
  if (where !== undefined) await rows.describe(selected);
  await checkPaths(run, { selected, all, place }, { text: choice.parts, id: choice.id, keep: choice.keep });

  const fields: Field[] = [];
  for (const field of distinct([...choice.id, choice.text, ...choice.keep])) {
    const cast = casts.find((one) => one.field.name === field.name && !early.includes(one));
    fields.push(cast ? await typed(cast, `(${filtered})`) : field);
  }
  if (run.options.keepDeleted) {
    const others = (await rows.describe(selected)).filter(
      ({ name }) => name !== rows.place && !findColumn(fields, name),
    );
    fields.push(...others.map(fieldOf));
  }
  return `SELECT ${selectList(fields)} FROM ${selected}`;
}

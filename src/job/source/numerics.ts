// PostgreSQL's `numeric` arrives as a DOUBLE unless it is declared with at most 38 digits, and a DOUBLE holds only 15.
import { postgresName, postgresQuery, postgresText, selectOnServer } from '../../db/postgres.js';
import { countRows } from '../../db/query.js';
import { quoteName, type TableName } from '../../db/quote.js';
import type { ColumnInfo } from '../../db/tables.js';
import { EnrichError } from '../../errors.js';
import { sourceColumn } from '../../incremental/relation.js';
import type { Snapshot } from '../../incremental/snapshot.js';
import type { SourceContext } from './context.js';
import type { Cast } from './casts.js';
import { mentions } from './names.js';
import { declaredTypes, readsPostgres } from './postgres.js';

const DOUBLE_DIGITS = 15;
const DECIMAL_DIGITS = 38;

/** Fractions get this many places if there is room, so that a longer one seldom changes the column's type. */
const USUAL_SCALE = 10;

/** The most digits that a column's values have before the point, after it, and between their first and last. */
type Digits = Record<'whole' | 'scale' | 'significant', number> & { readonly isFinite: boolean };

async function surveyDigits({ connection }: SourceContext, table: TableName, name: string): Promise<Digits> {
  const [digits] = await selectOnServer<Digits>(
    connection,
    table.catalog,
    `SELECT coalesce(max(length(split_part(value, '.', 1))), 0) AS whole,
       coalesce(max(length(rtrim(split_part(value, '.', 2), '0'))), 0) AS scale,
       coalesce(max(length(ltrim(replace(regexp_replace(value, '[.]0*$|([.].*[1-9])0+$', ${postgresText('\\1')}), '.', ''), '0'))), 0) AS significant,
       coalesce(bool_and(value ~ '^[0-9]'), true) AS "isFinite"
     FROM (SELECT abs(${quoteName(name)})::text AS value FROM ${postgresName(table)}) AS numbers`,
  );
  return digits;
}

/** PostgreSQL's type in which all of them arrive unchanged. */
function exactType({ whole, scale, isFinite }: Digits): string {
  if (!isFinite || whole + scale > DECIMAL_DIGITS) return 'text';
  const places = scale === 0 ? 0 : Math.min(Math.max(scale, USUAL_SCALE), DECIMAL_DIGITS - whole);
  return `numeric(${DECIMAL_DIGITS}, ${places})`;
}

/**
 * A relation for a table in PostgreSQL, in which the `used` columns keep every digit. Null if the table itself will do.
 * A path counts as a use of its column. Unless `always` is set, a column stays a DOUBLE while that holds all its values.
 */
export async function withExactNumerics(
  run: SourceContext,
  table: TableName,
  columns: readonly ColumnInfo[],
  { used, casts, always }: { used: readonly string[]; casts: readonly Cast[]; always: boolean },
): Promise<string | null> {
  const isCastToDouble = (name: string): boolean =>
    casts.some(({ field, type }) => field.name === name && type === 'DOUBLE');
  const doubles = columns.filter(
    ({ name, type }) => type === 'DOUBLE' && used.includes(name) && !isCastToDouble(name),
  );
  if (doubles.length === 0) return null;
  const declared = await declaredTypes(run, table);
  const types = new Map<string, string>();
  for (const { name } of doubles.filter(({ name }) => declared.get(name) === 'numeric')) {
    const digits = await surveyDigits(run, table, name);
    if (always || digits.significant > DOUBLE_DIGITS) types.set(name, exactType(digits));
  }
  if (types.size === 0) return null;

  const { where = '' } = run.options;
  const sent = columns
    .filter(({ name }) => mentions([...used, where].join(' '), name))
    .map(
      ({ name }) =>
        `${quoteName(name)}${types.has(name) ? `::${types.get(name)}` : ''} AS ${quoteName(name)}`,
    );
  const query = `SELECT ${sent.join(', ')} FROM ${postgresName(table)}`;
  return `${postgresQuery(table.catalog, query)} AS ${quoteName(table.name)}`;
}

/** SQL for whether a DOUBLE may be a rounded number. A long fraction is suspect only in an id. */
function isLongSql(value: string, isId: boolean): string {
  const hasLongFraction = `${value} != trunc(${value}) AND ${value} != printf('%.${DOUBLE_DIGITS}g', ${value})::DOUBLE`;
  return `isfinite(${value}) AND (abs(${value}) >= ${2 ** 53} OR (${isId && hasLongFraction}))`;
}

/** For the `sql` of a query or a view, which does not say where a DOUBLE came from. */
export async function checkLongDoubles(
  run: SourceContext,
  sql: string,
  { rows, carried, roles }: Snapshot,
): Promise<void> {
  for (const { name } of carried.filter(({ type }) => type === 'DOUBLE')) {
    const isId = roles.id.includes(name);
    const long = await countRows(run.connection, `${rows.where(isLongSql(sourceColumn(name), isId))}`);
    if (long === 0 || !(await readsPostgres(run, sql))) continue;
    const message =
      `"${name}" is a DOUBLE with more digits than that holds exactly, as a numeric from PostgreSQL becomes in a query or a view. ` +
      `Use --table, or cast it on the server: postgres_query('db', 'SELECT ${quoteName(name)}::text, ...').`;
    if (isId) throw new EnrichError('failed', `The id ${message}`);
    run.warn(`The column ${message}`);
  }
}

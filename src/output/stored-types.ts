// Other systems have fewer types than DuckDB. A column that one of them would alter becomes text instead.
import type { DuckDBConnection } from '@duckdb/node-api';
import { countRows } from '../db/query.js';
import { quoteName, quoteText } from '../db/quote.js';
import { type ColumnInfo, findColumn } from '../db/tables.js';
import { sourceColumn } from '../incremental/relation.js';
import { type Snapshot, takeSnapshot } from '../incremental/snapshot.js';
import type { OutputRequest } from './destination.js';

/** Which values a system can hold. */
export interface TypeRules {
  /** The system, for messages. */
  readonly name: string;
  /** The type in which it gives back a simple type. `within` is the column's whole type. */
  leaf(type: string, within: string): string;
  /** The simple types that it holds in part, each with a pattern for the text of the values that it would alter. */
  readonly partial: Readonly<Record<string, string>>;
  readonly refusesNul?: boolean;
  /** The names of the string columns that it takes as JSON. */
  readonly json?: readonly string[];
}

const QUOTED_NAME = /"(?:[^"]|"")*"/.source;
const ARGUMENTS = /\((?:'(?:[^']|'')*'|[\d, ])*\)/.source;
/** A field's name is followed by a space, and a nested type's by a bracket. */
const TYPE_PART = new RegExp(
  `${QUOTED_NAME}|(\\[\\d+\\])|(?<![^ (])([A-Z][A-Z\\d_]*(?: WITH TIME ZONE|${ARGUMENTS})?)(?=$|[[,)])`,
  'g',
);

/** The type, as DuckDB spells it, with each simple type in it changed, and with lists for arrays. */
export function mapLeaves(type: string, change: (leaf: string) => string): string {
  return type.replace(TYPE_PART, (part, size?: string, leaf?: string) =>
    size ? '[]' : leaf ? change(leaf) : part,
  );
}

export function leavesOf(type: string): string[] {
  return [...type.matchAll(TYPE_PART)].map(([, , leaf]) => leaf).filter(Boolean);
}

/** Whether a type is made with one of these words, such as `MAP`. */
export function hasNested(type: string, kind: string): boolean {
  return mapLeaves(type, () => '')
    .replace(new RegExp(QUOTED_NAME, 'g'), '')
    .includes(`${kind}(`);
}

/** SQL for a value with U+FFFD in place of each NUL, and for whether it has any. Null if it cannot have one. */
function withoutNul(value: string, type: string): { clean: string; has: string } | null {
  if (type === 'VARCHAR')
    return { clean: `replace(${value}, chr(0), chr(65533))`, has: `contains(${value}, chr(0))` };
  if (type === 'JSON' || !leavesOf(type).includes('VARCHAR')) return null;
  // JSON holds no control character, so one can stand in for the escaped backslashes.
  const json = `replace(to_json(${value}), '\\\\', chr(1))`;
  return {
    clean: `replace(replace(${json}, '\\u0000', '\\ufffd'), chr(1), '\\\\')::JSON::${type}`,
    has: `contains(${json}, '\\u0000')`,
  };
}

async function storedValue(
  { database: { connection }, warn }: OutputRequest,
  rules: TypeRules,
  { rows }: Snapshot,
  { name, type }: ColumnInfo,
  typeOfHistory: string | undefined,
): Promise<string> {
  const original = sourceColumn(name);
  const count = (condition: string): Promise<number> => countRows(connection, `${rows.where(condition)}`);
  // Tuples and structs without a field are types of DuckDB 2.
  const hasNoFields = leavesOf(type).some((leaf) => leaf === 'STRUCT' || leaf === 'TUPLE');
  if (hasNested(type, 'UNION') || hasNested(type, 'TUPLE') || hasNoFields) return `to_json(${original})`;
  if (type === 'VARCHAR' && rules.json?.includes(name)) {
    const unread = await count(`NOT json_valid(${original})`);
    if (unread === 0) return `${original}::JSON`;
    warn(`"${name}" is written as text, since DuckDB cannot read ${unread} of its values as JSON.`);
  }

  let stored = mapLeaves(type, (leaf) => rules.leaf(leaf, type));
  const patterns = leavesOf(type).flatMap((leaf) => rules.partial[leaf] ?? []);
  if (patterns.length > 0) {
    const asText = mapLeaves(type, (leaf) => (leaf in rules.partial ? 'VARCHAR' : rules.leaf(leaf, type)));
    const altered = await count(`regexp_matches(${original}::VARCHAR, ${quoteText(patterns.join('|'))})`);
    if (altered > 0)
      warn(`"${name}" is written as text, since ${rules.name} cannot hold ${altered} of its values exactly.`);
    if (altered > 0 || typeOfHistory === asText) stored = asText;
  }
  const value = stored === type ? original : `${original}::${stored}`;

  const nul = rules.refusesNul ? withoutNul(value, stored) : null;
  const withNul = nul ? await count(nul.has) : 0;
  if (!nul || withNul === 0) return value;
  warn(
    `"${name}" has a NUL character in ${withNul} of its values, which ${rules.name} cannot hold. U+FFFD takes its place.`,
  );
  return nul.clean;
}

async function retake(
  connection: DuckDBConnection,
  { rows, carried, roles, maxChars }: Snapshot,
  values: readonly string[],
): Promise<Snapshot> {
  const columns = carried.map(({ name }, index) => `${values[index]} AS ${quoteName(name)}`);
  return takeSnapshot(connection, { sql: `SELECT ${columns.join(', ')} FROM ${rows}`, roles }, maxChars);
}

/** The snapshot in the types and with the values that a system can hold. `before` are the output's columns. */
export async function asStored(
  request: OutputRequest,
  rules: TypeRules,
  snapshot: Snapshot,
  before: readonly ColumnInfo[] = [],
): Promise<Snapshot> {
  const values: string[] = [];
  for (const column of snapshot.carried) {
    const typeOfHistory = request.keepDeleted ? findColumn(before, column.name)?.type : undefined;
    values.push(await storedValue(request, rules, snapshot, column, typeOfHistory));
  }
  const isSame = snapshot.carried.every(({ name }, index) => values[index] === sourceColumn(name));
  return isSame ? snapshot : retake(request.database.connection, snapshot, values);
}

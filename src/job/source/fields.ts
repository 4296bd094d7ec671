import type { DuckDBConnection } from '@duckdb/node-api';
import { builtIn } from '../../db/built-in.js';
import { quoteName, quoteText } from '../../db/quote.js';
import { type ColumnInfo, describeColumns } from '../../db/tables.js';
import { EnrichError, listed, messageOf } from '../../errors.js';
import type { NameList } from '../../nlp/selection.js';
import { findNamed } from './names.js';

/** A value of each source row: a column, or what a path leads to inside one. */
export interface Field extends ColumnInfo {
  readonly sql: string;
  /** The last key of its path. */
  readonly key?: string;
  /** For a path into JSON, which only the rows can show to exist: the JSON's name, its SQL, and SQL for the pointer. */
  readonly json?: { readonly name: string; readonly sql: string; readonly pointer: string };
}

const STEP = /\.(?:"((?:[^"]|"")*)"|([^.["]+))|\[(\d+)\]/gy;

export function fieldOf({ name, type }: ColumnInfo): Field {
  return { name, type, sql: quoteName(name) };
}

/** The keys of `.a."b.c"[0]`. */
function keysOf(steps: string): string[] | undefined {
  const matches = [...steps.matchAll(STEP)];
  if (matches.map(([step]) => step).join('') !== steps) return undefined;
  return matches.map(([, quoted, bare, index]) => quoted?.replaceAll('""', '"') ?? bare ?? index);
}

/** A path as a column's name, which as an option leads to the same value. */
export function pathName(start: string, key: string): string {
  return `${start}.${/^[^.,["]+$/.test(key) ? key : quoteName(key)}`;
}

function intoJson({ name, sql }: Field, keys: readonly string[]): Field {
  const pointer = quoteText(
    keys.map((key) => `/${key.replaceAll('~', '~0').replaceAll('/', '~1')}`).join(''),
  );
  return {
    name: keys.reduce(pathName, name),
    type: 'VARCHAR',
    sql: builtIn`CASE WHEN json_valid(${sql}) THEN json_extract_string(${sql}, ${pointer}) END`,
    key: keys.at(-1),
    json: { name, sql, pointer },
  };
}

/** Lists count from 0, as they do in JSON. */
function stepSql({ sql, type }: Field, key: string): string | undefined {
  if (type.endsWith(']'))
    return /^\d{1,9}$/.test(key) ? builtIn`list_extract(${sql}, ${Number(key) + 1})` : undefined;
  if (type.startsWith('STRUCT')) return builtIn`struct_extract(${sql}, ${quoteText(key)})`;
  return type.startsWith('MAP') ? builtIn`map_extract_value(${sql}, ${quoteText(key)})` : undefined;
}

/** The names between the commas that are outside quotes. */
export function splitNames(list: string): string[] {
  return list.match(/(?:"[^"]*"|[^,])+/g) ?? [];
}

/** Finds what the names in options stand for. */
export class Fields {
  constructor(
    private readonly connection: DuckDBConnection,
    readonly columns: readonly ColumnInfo[],
  ) {}

  /** A column of that very name wins over a path. */
  async one(option: string, wanted: string): Promise<Field> {
    const column = findNamed(this.columns, wanted);
    if (column) return fieldOf(column);
    const path = wanted.trim();
    for (const { index } of [...path.matchAll(/[.[]/g)].reverse()) {
      const [start, keys] = [findNamed(this.columns, path.slice(0, index)), keysOf(path.slice(index))];
      if (start && keys) return this.#follow(fieldOf(start), keys, `${option} ${path}`);
    }
    const names = listed(this.columns.map(({ name }) => name));
    throw new EnrichError(
      'usage',
      `The source has no column ${JSON.stringify(wanted)} for ${option}. Its columns: ${names}.`,
    );
  }

  /** A comma separates names, unless it is inside quotes or the whole entry is a column's name. */
  split(list: NameList): string[] {
    return [list].flat().flatMap((entry) => (findNamed(this.columns, entry) ? [entry] : splitNames(entry)));
  }

  async all(option: string, list: NameList): Promise<Field[]> {
    const fields: Field[] = [];
    for (const name of this.split(list)) fields.push(await this.one(option, name));
    return distinct(fields);
  }

  async #follow(from: Field, keys: readonly string[], asked: string): Promise<Field> {
    if (keys.length === 0) return from;
    if (from.type === 'VARCHAR' || from.type === 'JSON') return intoJson(from, keys);
    const [key, ...rest] = keys;
    const refuse = (cause: string): never => {
      throw new EnrichError('usage', `${asked} leads nowhere: "${from.name}" ${cause}.`);
    };
    const remedy = from.type.endsWith(']') ? `. Choose an item, as in ${from.name}.0` : '';
    const sql = stepSql(from, key) ?? refuse(`is ${from.type}${remedy}`);
    const typed = stepSql({ ...from, sql: 'outer_value' }, key);
    const [{ type }] = await describeColumns(
      this.connection,
      `(SELECT ${typed} FROM (SELECT NULL::${from.type} AS outer_value))`,
    ).catch((error: unknown) => {
      if (!/Binder Error|Conversion Error/.test(messageOf(error))) throw error;
      return refuse(`has no "${key}". It is ${from.type}`);
    });
    return this.#follow({ name: pathName(from.name, key), type, sql, key }, rest, asked);
  }
}

export function distinct(fields: readonly Field[]): Field[] {
  return fields.filter((field, at) => fields.findIndex(({ name }) => name === field.name) === at);
}

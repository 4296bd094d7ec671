import type { DuckDBType } from '@duckdb/node-api';
import { DuckDBTypeId as Id } from '../../db/driver.js';
import { quoteName, quoteText, sameName } from '../../db/quote.js';
import { excerpt, fileError, printable } from '../source.js';
import { areTexts, candidatesFor, castTo, changesAs } from './scalar-types.js';

/** What one file has in a column, or at one place inside a nested column. */
export interface Values {
  readonly path: string;
  readonly type: DuckDBType;
  /** A query for each value as `v`, beside the number of its row as `n`. */
  readonly query: string;
}

/** A type for the values of several files. */
export interface CommonType {
  readonly sql: string;
  /** SQL that turns a value of this file into it. */
  convert(path: string, value: string): string;
}

export interface Inspector {
  /** The number of a row in which the condition holds for `v`, if there is one. */
  rowWhere(values: Values, condition: string): Promise<number | undefined>;
  warn(path: string, message: string): void;
}

/** Where in a column the search for a type is. */
interface Place {
  readonly inspector: Inspector;
  /** For messages: `meta.tags`. */
  readonly name: string;
  readonly depth: number;
  /** Whether the whole value ends as text, so that bytes inside it have to be decoded. */
  readonly endsAsText: boolean;
}

/** A type's own toString leaves out aliases such as JSON. */
function sqlOf(type: DuckDBType): string {
  if (type.alias) return type.alias;
  if (type.typeId === Id.LIST) return `${sqlOf(type.valueType)}[]`;
  if (type.typeId === Id.MAP) return `MAP(${sqlOf(type.keyType)}, ${sqlOf(type.valueType)})`;
  if (type.typeId !== Id.STRUCT) return String(type);
  const names = type.entryNames.includes('') ? [] : type.entryNames.map(quoteName);
  return `STRUCT(${type.entryTypes.map((entry, at) => `${names[at] ?? ''} ${sqlOf(entry)}`).join()})`;
}

function hasBytes(type: DuckDBType): boolean {
  return /\bBLOB\b/.test(String(type));
}

function inside({ path, query }: Values, type: DuckDBType, value: string): Values {
  return { path, type, query: `SELECT n, ${value} AS v FROM (${query})` };
}

function below(place: Place, field?: string): Place {
  return { ...place, depth: place.depth + 1, name: field ? `${place.name}.${field}` : place.name };
}

/** SQL that converts each item of a list. */
function eachAs(item: CommonType, path: string, list: string, { depth }: Place): string {
  return `list_transform(${list}, lambda item${depth}: ${item.convert(path, `item${depth}`)})`;
}

async function ofLists(all: readonly Values[], place: Place): Promise<CommonType> {
  const items = all.flatMap((one) =>
    one.type.typeId === Id.LIST ? inside(one, one.type.valueType, 'unnest(v)') : [],
  );
  const item = await commonAt(items, below(place));
  return { sql: `${item.sql}[]`, convert: (path, list) => eachAs(item, path, list, place) };
}

async function ofMaps(all: readonly Values[], place: Place): Promise<CommonType> {
  const sideOf = (side: 'key' | 'value'): Values[] =>
    all.flatMap((one) =>
      one.type.typeId === Id.MAP ? inside(one, one.type[`${side}Type`], `unnest(map_${side}s(v))`) : [],
    );
  const key = await commonAt(sideOf('key'), below(place));
  const value = await commonAt(sideOf('value'), below(place));
  return {
    sql: `MAP(${key.sql}, ${value.sql})`,
    convert: (path, map) =>
      `map(${eachAs(key, path, `map_keys(${map})`, place)}, ${eachAs(value, path, `map_values(${map})`, place)})`,
  };
}

function fieldOf(struct: string, name: string): string {
  return `struct_extract(${struct}, ${quoteText(name)})`;
}

/** Fields are joined by name, in the order of the struct that has the most. */
async function ofStructs(all: readonly Values[], place: Place): Promise<CommonType> {
  const structs = all.flatMap(({ type, ...rest }) => (type.typeId === Id.STRUCT ? { ...rest, type } : []));
  const ordered = structs
    .map(({ type }) => type.entryNames)
    .sort((a, b) => b.length - a.length || (a.join() < b.join() ? -1 : 1));
  const fields: { name: string; type: CommonType }[] = [];
  for (const name of new Set(ordered.flat())) {
    if (fields.some((field) => sameName(field.name, name))) continue;
    const values = structs.flatMap((one) => {
      const at = one.type.entryNames.findIndex((own) => sameName(own, name));
      return at < 0 ? [] : inside(one, one.type.entryTypes[at], fieldOf('v', name));
    });
    fields.push({ name, type: await commonAt(values, below(place, name)) });
  }
  return {
    sql: `STRUCT(${fields.map(({ name, type }) => `${quoteName(name)} ${type.sql}`).join()})`,
    convert(path, struct) {
      const packed = fields.map(
        ({ name, type }) => `${quoteName(name)} := ${type.convert(path, fieldOf(struct, name))}`,
      );
      return `CASE WHEN ${struct} IS NOT NULL THEN struct_pack(${packed.join()}) END`;
    },
  };
}

function ofNested(all: readonly Values[], place: Place): Promise<CommonType> | undefined {
  if (all.every(({ type }) => type.typeId === Id.LIST)) return ofLists(all, place);
  if (all.every(({ type }) => type.typeId === Id.MAP)) return ofMaps(all, place);
  const areStructs = all.every(({ type }) => type.typeId === Id.STRUCT && !type.entryNames.includes(''));
  return areStructs ? ofStructs(all, place) : undefined;
}

async function ofScalars(all: readonly Values[], { inspector }: Place): Promise<CommonType | undefined> {
  const fits = async (sql: string): Promise<boolean> => {
    for (const one of all.filter(({ type }) => sqlOf(type) !== sql)) {
      if ((await inspector.rowWhere(one, changesAs(sql, one.type, 'v'))) !== undefined) return false;
    }
    return true;
  };
  const types = new Map(all.map(({ path, type }) => [path, type]));
  for (const sql of candidatesFor([...types.values()])) {
    if (await fits(sql)) return { sql, convert: (path, value) => castTo(sql, types.get(path)!, value) };
  }
  return undefined;
}

/** A cast would write each byte beyond ASCII as in `\xC3`. */
async function decoded(one: Values, place: Place): Promise<CommonType['convert']> {
  if (one.type.typeId !== Id.BLOB) {
    const nested = hasBytes(one.type) && (await ofNested([one], { ...place, endsAsText: true }));
    return nested ? nested.convert : (_, value) => value;
  }
  const row = await place.inspector.rowWhere(one, 'v IS NOT NULL AND try(decode(v)) IS NULL');
  if (row === undefined) return (_, value) => `decode(${value})`;
  const cause = `${excerpt(place.name)} has to be read as text to fit the other files, but its bytes here are not UTF-8`;
  throw fileError(one.path, `row ${row}`, `${cause}. Export it as text, or read this file by itself.`);
}

async function asText(all: readonly Values[], place: Place): Promise<CommonType> {
  const converters = new Map<string, CommonType['convert']>();
  for (const one of all) converters.set(one.path, await decoded(one, place));
  const [first] = all;
  const other = all.find(({ type }) => sqlOf(type) !== sqlOf(first.type));
  if (other && !areTexts(all.map(({ type }) => type))) {
    const [own, firsts] = [other, first].map(({ type }) => sqlOf(type).replace(/\(.*"[^]*/, ''));
    const cause = `${excerpt(place.name)} has another type than in ${first.path} (${own}, not ${firsts})`;
    place.inspector.warn(
      other.path,
      printable(`${cause}. No type holds all its values, so it is read as text.`),
    );
  }
  return { sql: 'VARCHAR', convert: (path, value) => `(${converters.get(path)!(path, value)})::VARCHAR` };
}

function agree(all: readonly Values[]): boolean {
  return new Set(all.map(({ type }) => sqlOf(type))).size === 1;
}

/** The files that have a say. A writer picks any type for a column of NULLs. */
async function deciding(all: readonly Values[], { inspector }: Place): Promise<readonly Values[]> {
  if (agree(all)) return all;
  const filled: Values[] = [];
  for (const one of all) if ((await inspector.rowWhere(one, 'v IS NOT NULL')) !== undefined) filled.push(one);
  // With no value anywhere any type will do, as long as the order of the files does not choose it.
  return filled.length > 0 ? filled : [all.reduce((a, b) => (sqlOf(a.type) > sqlOf(b.type) ? a : b))];
}

async function commonAt(given: readonly Values[], place: Place): Promise<CommonType> {
  const all = await deciding(given, place);
  const hasBytesToDecode = place.endsAsText && hasBytes(all[0].type);
  const common: CommonType =
    agree(all) && !hasBytesToDecode
      ? { sql: sqlOf(all[0].type), convert: (_, value) => value }
      : ((await ofNested(all, place)) ?? (await ofScalars(all, place)) ?? (await asText(all, place)));
  const paths = new Set(all.map(({ path }) => path));
  return {
    sql: common.sql,
    convert: (path, value) => (paths.has(path) ? common.convert(path, value) : `NULL::${common.sql}`),
  };
}

/**
 * The type that holds a column's values from all these files unchanged, whatever their order; failing
 * that, text, with a warning. DuckDB's own choice would round a BIGINT to a DOUBLE.
 */
export function commonType(name: string, all: readonly Values[], inspector: Inspector): Promise<CommonType> {
  return commonAt(all, { inspector, name, depth: 0, endsAsText: false });
}

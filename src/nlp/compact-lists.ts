// Forms of a list that has an item for most tokens. They can be packed without touching a string or making an object for each.
import type { ValueOf } from './value-types.js';

/** Strings as their places in a table, which may grow but never changes. */
export class CodedList {
  constructor(
    readonly table: readonly string[],
    readonly codes: readonly number[],
  ) {}

  plain(): string[] {
    const { table, codes } = this;
    const items = new Array<string>(codes.length);
    for (let i = 0; i < items.length; i++) items[i] = table[codes[i]];
    return items;
  }
}

type FieldLists<Fields> = {
  readonly [Name in keyof Fields]: Fields[Name] extends 'VARCHAR' ? CodedList : ValueOf<Fields[Name]>[];
};

/** A list of structs as one list for each field, in the order of the fields. */
export class StructList<
  Lists extends Record<string, CodedList | unknown[]> = Record<string, CodedList | number[]>,
> {
  constructor(readonly fields: Lists) {}

  plain(): Record<string, unknown>[] {
    const blank = Object.fromEntries(Object.keys(this.fields).map((name) => [name, null]));
    let structs: Record<string, unknown>[] | undefined;
    for (const [name, list] of Object.entries(this.fields)) {
      const values = list instanceof CodedList ? list.plain() : list;
      structs ??= values.map(() => ({ ...blank }));
      for (let i = 0; i < values.length; i++) structs[i][name] = values[i];
    }
    return structs ?? [];
  }
}

/** What may stand for a value of this type. */
export type Compact<Type> = Type extends { list: 'VARCHAR' }
  ? CodedList
  : Type extends { list: { struct: infer Fields } }
    ? StructList<FieldLists<Fields>>
    : never;

export function plainValue(value: unknown): unknown {
  return value instanceof CodedList || value instanceof StructList ? value.plain() : value;
}

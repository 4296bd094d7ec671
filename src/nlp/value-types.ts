/** A column's type as data, from which the SQL, TypeScript, JSON and Arrow types are derived. */
export type ValueType =
  | 'VARCHAR'
  | 'INTEGER'
  | 'DOUBLE'
  | 'BOOLEAN'
  | { readonly nullable: ValueType }
  | { readonly list: ValueType }
  | { readonly struct: Readonly<Record<string, ValueType>> };

export type ValueOf<T> = T extends 'VARCHAR'
  ? string
  : T extends 'INTEGER' | 'DOUBLE'
    ? number
    : T extends 'BOOLEAN'
      ? boolean
      : T extends { nullable: infer Inner }
        ? ValueOf<Inner> | null
        : T extends { list: infer Item }
          ? ValueOf<Item>[]
          : T extends { struct: infer Fields }
            ? { -readonly [Name in keyof Fields]: ValueOf<Fields[Name]> }
            : never;

/** The type as DuckDB spells it. */
export function sqlType(type: ValueType): string {
  if (typeof type === 'string') return type;
  if ('nullable' in type) return sqlType(type.nullable);
  if ('list' in type) return `${sqlType(type.list)}[]`;
  const fields = Object.entries(type.struct).map(([name, field]) => `"${name}" ${sqlType(field)}`);
  return `STRUCT(${fields.join(', ')})`;
}

/** Undefined if `out` names a table. */
export function fileFormatOf(out: string): 'parquet' | 'jsonl' | undefined {
  return /\.(parquet|jsonl)$/i.exec(out)?.[1].toLowerCase() as 'parquet' | 'jsonl' | undefined;
}

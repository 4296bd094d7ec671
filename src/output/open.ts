import type { Destination, OutputRequest } from './destination.js';
import { openTable } from './duckdb/table.js';
import { openFile } from './file/file.js';
import { JSON_LINES } from './file/json-lines.js';
import { PARQUET } from './file/parquet.js';
import { fileFormatOf } from './names.js';

/** The destination that `--out` names. Throws if nothing can be written there. */
export async function openDestination(request: OutputRequest): Promise<Destination> {
  const format = fileFormatOf(request.out);
  return format ? openFile(request, { parquet: PARQUET, jsonl: JSON_LINES }[format]) : openTable(request);
}

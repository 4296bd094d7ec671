import type { DuckDBType, DuckDBValue } from '@duckdb/node-api';
import { DuckDBTypeId } from '../../db/driver.js';
import type { RowStream } from '../../db/run-script.js';
import { safeForTerminal } from '../terminal.js';
import { asJson, asText, isNumeric } from './values.js';

const NESTED = [DuckDBTypeId.LIST, DuckDBTypeId.ARRAY, DuckDBTypeId.STRUCT, DuckDBTypeId.MAP];

/** Spreadsheets run a cell that starts like this, quoted or not. An apostrophe in front makes it text. */
const FORMULA = /^[\t\r]|^\s*[=+\-@＝＋－＠]/;

function csvText(text: string, onTerminal: boolean): string {
  const inert = FORMULA.test(text) ? `'${text}` : text;
  const cell = onTerminal ? safeForTerminal(inert) : inert;
  // Semicolons and tabs are separators to spreadsheets in some regions. Quotes tell an empty text from NULL.
  return cell === '' || /[",;\t\n\r]/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell;
}

function csvWriter(type: DuckDBType, onTerminal: boolean): (value: DuckDBValue) => string {
  if (isNumeric(type)) return (value) => asText(value, type);
  const spell = NESTED.includes(type.typeId) ? asJson : asText;
  return (value) => csvText(spell(value, type), onTerminal);
}

/** CSV with a header. Lists and structs are written as JSON. */
export async function* csv(
  { names, types, batches }: RowStream,
  onTerminal: boolean,
): AsyncGenerator<string[]> {
  const writers = types.map((type) => csvWriter(type, onTerminal));
  yield [`${names.map((name) => csvText(name, onTerminal)).join()}\n`];
  for await (const rows of batches) {
    yield rows.map((row) => `${row.map((value, i) => (value === null ? '' : writers[i](value))).join()}\n`);
  }
}

/** The escapes that make text safe for a terminal are JSON's own, so they change no value. */
function objectWriter({ names, types }: RowStream): (row: DuckDBValue[]) => string {
  const keys = names.map((name) => `${JSON.stringify(name)}:`);
  return (row) => safeForTerminal(`{${row.map((value, i) => keys[i] + asJson(value, types[i])).join()}}`);
}

export async function* jsonl(result: RowStream): AsyncGenerator<string[]> {
  const objectOf = objectWriter(result);
  for await (const rows of result.batches) yield rows.map((row) => `${objectOf(row)}\n`);
}

/** One array, which stays unclosed if the query fails, so that no reader takes a part for the whole. */
export async function* json(result: RowStream): AsyncGenerator<string[]> {
  const objectOf = objectWriter(result);
  let count = 0;
  for await (const rows of result.batches) {
    yield rows.map((row) => `${count++ === 0 ? '[' : ','}\n${objectOf(row)}`);
  }
  yield [count === 0 ? '[]\n' : '\n]\n'];
}

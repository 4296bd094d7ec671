import { createReadStream, createWriteStream } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { pipeline } from 'node:stream/promises';
import { quotePath, quoteText } from '../../db/quote.js';
import { emptyTable, outputRows } from '../../incremental/relation.js';
import { COLUMN_NAMES, COLUMNS, DEFAULT_COLUMNS } from '../../nlp/columns.js';
import type { ValueType } from '../../nlp/value-types.js';
import type { FileFormat } from './format.js';

const NEWLINE = 0x0a;

function hasType(value: unknown, type: ValueType): boolean {
  if (value === null) return true;
  if (typeof type === 'string') return typeof value === (type === 'VARCHAR' ? 'string' : 'number');
  if ('nullable' in type) return hasType(value, type.nullable);
  if ('list' in type) return Array.isArray(value) && value.every((item) => hasType(item, type.list));
  const fields = value as Record<string, unknown>;
  return Object.entries(type.struct).every(([name, field]) => hasType(fields[name], field));
}

/**
 * JSON Lines have no place for a mark, and people's own files have keys such as `sentiment` too. So a
 * row must have all the default columns or just the keys `expected`, and be typed and spaced as ours are.
 */
function isOurRow(line: string, expected: readonly string[]): boolean {
  const row = JSON.parse(line) as Record<string, unknown>;
  const keys = Object.keys(row);
  const sameKeys = keys.length === expected.length && expected.every((name) => keys.includes(name));
  const last = COLUMN_NAMES.find((name) => name === keys.at(-1));
  if (!last || !(sameKeys || DEFAULT_COLUMNS.every((name) => keys.includes(name)))) return false;
  // A whole number is a label: DuckDB writes a double with a point.
  const spelling = COLUMNS[last].type === 'DOUBLE' ? '(null|[-0-9]+[.e][-.e0-9]+)}$' : '[^ ]';
  return hasType(row[last], COLUMNS[last].type) && new RegExp(`,"${last}":${spelling}`).test(line);
}

async function surveyLines(path: string): Promise<{ first: string; count: number; longest: number }> {
  const start: Buffer[] = [];
  let [count, longest, offset, lineStart] = [0, 0, 0, 0];
  for await (const chunk of createReadStream(path) as AsyncIterable<Buffer>) {
    if (count === 0) start.push(chunk);
    for (let at = chunk.indexOf(NEWLINE); at >= 0; at = chunk.indexOf(NEWLINE, at + 1), count++) {
      longest = Math.max(longest, offset + at + 1 - lineStart);
      lineStart = offset + at + 1;
    }
    offset += chunk.length;
  }
  const bytes = Buffer.concat(start);
  return { first: bytes.toString('utf8', 0, bytes.indexOf(NEWLINE) + 1 || undefined), count, longest };
}

function keysIfOurs(line: string, expected: readonly string[]): string[] | null {
  try {
    return isOurRow(line.trimEnd(), expected) ? keysOf(line) : null;
  } catch {
    return null;
  }
}

/** In the order of the line, which parsing would change for keys that are numbers. */
function keysOf(line: string): string[] {
  const start = (key: string): number => line.indexOf(`${JSON.stringify(key)}:`);
  return Object.keys(JSON.parse(line) as object).sort((a, b) => start(a) - start(b));
}

export const JSON_LINES: FileFormat = {
  doubt: ', or made it with other columns',

  /** Every value is read as text, which is enough to tell which ids the file has. */
  async recognize(_, path, expected) {
    const { first, count, longest } = await surveyLines(path);
    const keys = first === '' ? expected : keysIfOurs(first, expected);
    if (!keys) return null;
    const types = keys.map((key) => `${quoteText(key)}: 'VARCHAR'`).join(', ');
    const scan = `read_json(${quotePath(path)}, format = 'newline_delimited', columns = {${types}}, hive_partitioning = false,
      ignore_errors = true, maximum_object_size = ${Math.max(longest, 1 << 20)})`;
    const columns = keys.map((name) => ({ name, type: 'VARCHAR' }));
    return { rows: outputRows(scan, columns, 'row_number() OVER ()'), columns, count };
  },

  async create(connection, { path, table, columns }) {
    const part = `${path}.part`;
    await writeFile(path, '');
    return {
      async afterPage(): Promise<void> {
        await connection.run(`COPY ${table} TO ${quoteText(part)} (FORMAT json)`);
        await pipeline(
          createReadStream(part, { highWaterMark: 1 << 20 }),
          createWriteStream(path, { flags: 'a' }),
        );
        await emptyTable(connection, table, columns);
      },
      finish: () => Promise.resolve(),
    };
  },
};

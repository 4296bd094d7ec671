/* eslint-disable no-control-regex -- signatures are bytes, not text */
import { fileError } from './source.js';

const EXPORT = 'Save it as CSV or xlsx.';

/** Files that are no table of ours, by their first bytes. */
const REFUSED: readonly (readonly [RegExp, string])[] = [
  [/^\xd0\xcf\x11\xe0/, `this is an old Office file (.xls) or one with a password. ${EXPORT}`],
  [/^%PDF-/, 'this is a PDF file. Extract its text into a .txt file first.'],
  [
    /^(BZh\d1AY|\xfd7zXZ|\x28\xb5\x2f\xfd|7z\xbc\xaf|Rar!\W)/,
    'only gzip is unpacked. Unpack this file first.',
  ],
  [/^.{257}ustar(\0| {2}\0)/s, 'this is a tar archive. Unpack it first.'],
  [/^SQLite format 3\0/, 'this is a SQLite database. Attach it with --init and use --table.'],
  [/^.{8}DUCK.\0\0/s, 'this is a DuckDB database. Use --db and --table.'],
  [/^(\x89PNG|\xff\xd8\xff|GIF8[79]a)/, 'this is an image, not text. Leave it out.'],
];

/** The format that the first bytes show, if they show one. */
export function binaryFormat(path: string, head: Buffer): 'parquet' | 'xlsx' | undefined {
  const start = head.toString('latin1', 0, 270);
  if (/^PAR1[\x00-\x08\x0e-\x1f]/.test(start)) return 'parquet';
  if (start.startsWith('PK\x03\x04')) return 'xlsx';
  // A text may well begin with "GIF89a".
  if (/\.txt$/i.test(path) && !start.includes('\0')) return undefined;
  const refusal = REFUSED.find(([signature]) => signature.test(start))?.[1];
  if (refusal) throw fileError(path, null, refusal);
  const named = /\.(parquet|xlsx)(\.gz)?$/i.exec(path)?.[1];
  if (named)
    throw fileError(path, null, `this is not a valid ${named} file. Export it again, or correct its name.`);
  return undefined;
}

/** The format of a text file by its name, or else by how it starts. */
export function textFormat(path: string, start: string): 'csv' | 'json' | 'txt' {
  const extension = /\.(\w+)$/.exec(path.replace(/\.gz$/i, ''))?.[1].toLowerCase() ?? '';
  if (['txt', 'md'].includes(extension)) return 'txt';
  if (['json', 'jsonl', 'ndjson'].includes(extension)) return 'json';
  if (/^\s*(\[\s*)?\{\s*"/.test(start)) return 'json';
  if (/^\s*<(!doctype|html|\?xml|table)\b/i.test(start))
    throw fileError(path, 1, `this is HTML or XML. ${EXPORT}`);
  return 'csv';
}

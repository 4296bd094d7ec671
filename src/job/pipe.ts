import type { Writable } from 'node:stream';
import pLimit from 'p-limit';
import type { PipelineSpec } from '../nlp/spec.js';
import { inBatches, isTooLong, tooLongReason } from '../pool/batches.js';
import type { Pool } from '../pool/pool.js';
import { type Line, membersWithout, readLines } from './json-lines.js';

export interface PipeOptions {
  readonly spec: PipelineSpec;
  readonly pool: Pool;
  /** The key that holds the text. */
  readonly text: string;
  readonly maxChars: number;
}

interface Row {
  /** The line as a JSON object, and its keys that the answer may replace. */
  readonly object: string;
  readonly clashes: readonly string[];
  readonly text: string | null;
  readonly error?: string;
}

const ERROR_KEY = 'error';

function parseRow(line: Line, { spec, text: key, maxChars }: PipeOptions): Row {
  const unreadable = { object: '{}', clashes: [], text: null };
  if (typeof line !== 'string') return { ...unreadable, ...line };
  const object = line.trim();
  let value: Record<string, unknown>;
  try {
    value = JSON.parse(object) as typeof value;
  } catch {
    return { ...unreadable, error: object ? 'the line is not valid JSON' : 'the line is empty' };
  }
  if (!object.startsWith('{')) return { ...unreadable, error: 'the line is not a JSON object' };

  const clashes = [...spec.columns, ERROR_KEY].filter((name) => Object.hasOwn(value, name));
  const text = value[key];
  const failed = (error: string): Row => ({ object, clashes, text: null, error });
  if (!Object.hasOwn(value, key)) return failed(`the line has no key "${key}"`);
  if (text !== null && typeof text !== 'string')
    return failed(`the value of "${key}" is not a string or null`);
  return text !== null && isTooLong(text, maxChars)
    ? failed(tooLongReason(maxChars))
    : { object, clashes, text };
}

/** Joins each line to its columns as bytes, so that no list is parsed on this thread. */
async function answer(
  rows: readonly Row[],
  { spec, pool }: PipeOptions,
): Promise<{ bytes: Buffer; failed: number }> {
  const result = await pool.analyze(
    spec,
    rows.map(({ text }) => text),
    { format: 'json' },
  );
  const columns = Buffer.from(result.bytes.buffer);
  let failed = 0;
  const starts = rows.map((row, index) => {
    const error = row.error ?? result.errors.get(index);
    const members = membersWithout(
      row.object,
      error ? row.clashes : row.clashes.filter((name) => name !== ERROR_KEY),
    );
    if (error) failed++;
    return `{${members}${members && ','}${error ? `"${ERROR_KEY}":${JSON.stringify(error)},` : ''}`;
  });
  const bytes = Buffer.allocUnsafe(
    columns.length + starts.reduce((sum, start) => sum + Buffer.byteLength(start), 0),
  );
  let [written, read] = [0, 0];
  for (const start of starts) {
    const end = columns.indexOf(0x0a, read) + 1;
    written += bytes.write(start, written);
    written += columns.copy(bytes, written, read + 1, end);
    read = end;
  }
  return { bytes: bytes.subarray(0, written), failed };
}

/** Answers each line of JSON with one line, in order, without waiting for more input. Resolves to how many failed. */
export async function pipeLines(
  input: AsyncIterable<Buffer>,
  output: Writable,
  options: PipeOptions,
): Promise<number> {
  const inFlight = pLimit(2 * options.pool.size + 1);
  let written = Promise.resolve();
  let failed = 0;
  let fail!: (error: unknown) => void;
  const failure = new Promise<never>((_, reject) => (fail = reject));

  async function send(rows: readonly Row[], earlier: Promise<void>): Promise<void> {
    const [result] = await Promise.all([answer(rows, options), earlier]);
    failed += result.failed;
    await new Promise<void>((resolve, reject) =>
      output.write(result.bytes, (error) => (error ? reject(error) : resolve())),
    );
  }

  async function feed(): Promise<void> {
    for await (const lines of readLines(input)) {
      const rows = lines.map((line) => parseRow(line, options));
      for (const batch of inBatches(rows, ({ object }) => object.length)) {
        // Reading goes on only once the batch has a slot, which bounds memory when the reader is slow.
        await new Promise<void>((started) => {
          const earlier = written;
          written = inFlight(() => (started(), send(batch, earlier)));
          written.catch(fail);
        });
      }
    }
    await written;
  }

  // A failure must end the command even while its caller keeps the input open.
  await Promise.race([feed(), failure]);
  return failed;
}

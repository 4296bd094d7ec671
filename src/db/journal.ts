import { createHash } from 'node:crypto';
import type { DuckDBConnection, DuckDBValue } from '@duckdb/node-api';
import pLimit from 'p-limit';
import type { PipelineIdentity } from '../nlp/spec.js';
import { tableOf } from './bookkeeping.js';
import { duckdb } from './duckdb.js';
import { quoteTable, quoteText, type TableName } from './quote.js';
import { PACKED_ROWS } from './unpack.js';

/** Rows in the packed form. A row that failed has an empty key. */
export interface PackedBatch {
  readonly keys: string;
  readonly bytes: Uint8Array;
}

const COMMIT_EVERY_MS = 400;

/** The parameters of PACKED_ROWS. */
export function packedParameters(batches: readonly PackedBatch[]): DuckDBValue[] {
  return [
    batches.map(({ keys }) => keys).join(),
    duckdb.blobValue(Buffer.concat(batches.map(({ bytes }) => bytes))),
  ];
}

function pipelineTag(pipeline: PipelineIdentity): string {
  return quoteText(createHash('sha256').update(JSON.stringify(pipeline)).digest('hex').slice(0, 12));
}

/** A relation of what earlier runs finished with this pipeline: `ref` (a row's place), `hex_key` and `packed`. */
export function journalRows(output: TableName, pipeline: PipelineIdentity): string {
  const table = quoteTable(tableOf(output, 'journal'));
  return `(SELECT rowid AS ref, hex_key, packed FROM ${table} WHERE pipeline = ${pipelineTag(pipeline)})`;
}

export async function createJournal(connection: DuckDBConnection, output: TableName): Promise<void> {
  await connection.run(`CREATE TABLE IF NOT EXISTS ${quoteTable(tableOf(output, 'journal'))}
    (pipeline VARCHAR, hex_key VARCHAR, packed VARCHAR USING COMPRESSION uncompressed)`);
}

/** Commits finished work on a connection of its own, while the output is built in one long transaction. */
export class JournalWriter {
  readonly #oneAtATime = pLimit(1);
  readonly #insert: string;
  #pending: PackedBatch[] = [];
  #timer: NodeJS.Timeout | undefined;
  #failure: Error | undefined;

  constructor(
    private readonly connection: DuckDBConnection,
    output: TableName,
    pipeline: PipelineIdentity,
  ) {
    const table = quoteTable(tableOf(output, 'journal'));
    this.#insert = `INSERT INTO ${table} SELECT ${pipelineTag(pipeline)}, hex_key, packed FROM (${PACKED_ROWS})`;
  }

  /** Throws if an earlier commit failed. */
  add(batch: PackedBatch): void {
    if (this.#failure) throw this.#failure;
    this.#pending.push(batch);
    this.#timer ??= setTimeout(
      () => this.flush().catch((error: Error) => (this.#failure = error)),
      COMMIT_EVERY_MS,
    );
  }

  /** Resolves when all that was added is on disk. */
  flush(): Promise<void> {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    return this.#oneAtATime(async () => {
      if (this.#failure) throw this.#failure;
      const batches = this.#pending.splice(0);
      if (batches.length > 0) await this.connection.run(this.#insert, packedParameters(batches));
    });
  }
}

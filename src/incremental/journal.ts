import { createHash } from 'node:crypto';
import type { DuckDBConnection } from '@duckdb/node-api';
import pLimit from 'p-limit';
import { quoteText } from '../db/quote.js';
import { VECTOR_ROWS } from '../db/settings.js';
import { identityOf, type PipelineSpec } from '../nlp/spec.js';
import { Relation } from './relation.js';
import { PACKED_ROWS, type PackedBatch, packedParameters } from './unpack.js';

/** How much analysis was done. */
export interface Effort {
  readonly texts: number;
  readonly words: number;
}

export interface FinishedBatch extends PackedBatch, Effort {
  readonly spec: PipelineSpec;
}

const COMMIT_EVERY_MS = 400;

/** Work is not counted as done while any that is older than this waits for its commit. */
const MOST_BEHIND_MS = 1000;

/**
 * Each commit reads the whole vector that it adds to, which for long texts would be hundreds of
 * megabytes. So after this many bytes, a vector of NULL rows makes the next commit start afresh.
 */
const MOST_VECTOR_BYTES = 6_000_000;

export const JOURNAL_COLUMNS =
  'pipeline VARCHAR, hex_key VARCHAR, packed VARCHAR USING COMPRESSION uncompressed';

function pipelineTag(spec: PipelineSpec): string {
  const identity = JSON.stringify(identityOf(spec));
  return quoteText(createHash('sha256').update(identity).digest('hex').slice(0, 12));
}

/**
 * The results of runs that have not published yet, in a table of JOURNAL_COLUMNS. They are committed on a
 * connection of their own, while the output is built in one long transaction.
 */
export class Journal {
  readonly rows: Relation<'place' | 'pipeline' | 'hex_key' | 'packed'>;
  /** What this run has committed. An attempt that ran out of memory leaves this much to the next. */
  committed: Effort = { texts: 0, words: 0 };
  readonly #oneAtATime = pLimit(1);
  /** In the order of adding, with the time of that. */
  readonly #uncommitted = new Map<FinishedBatch, number>();
  #timer: NodeJS.Timeout | undefined;
  #failure: Error | undefined;
  #vectorBytes = 0;

  constructor(
    private readonly connection: DuckDBConnection,
    private readonly table: string,
  ) {
    this.rows = Relation.of(
      ['place', 'pipeline', 'hex_key', 'packed'],
      `SELECT rowid AS place, * FROM ${table}`,
    );
  }

  rowsOf(spec: PipelineSpec): Journal['rows'] {
    return this.rows.where(`pipeline = ${pipelineTag(spec)}`);
  }

  /** Rejects if a commit has failed. */
  async add(batch: FinishedBatch): Promise<void> {
    this.#uncommitted.set(batch, performance.now());
    const [oldest] = this.#uncommitted.values();
    // A huge batch is not left to be committed beside the writing of its page, which would double the memory.
    if (performance.now() - oldest > MOST_BEHIND_MS || batch.bytes.length > MOST_VECTOR_BYTES)
      await this.#commit();
    else this.#timer ??= setTimeout(() => void this.#commit(), COMMIT_EVERY_MS);
    if (this.#failure) throw this.#failure;
  }

  /** Resolves when all that was added is on disk. If it rejects, that is forgotten, and the journal can be used again. */
  async flush(): Promise<void> {
    await this.#commit();
    const failure = this.#failure;
    this.#failure = undefined;
    this.#uncommitted.clear();
    if (failure) throw failure;
  }

  #commit(): Promise<void> {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    return this.#oneAtATime(async () => {
      const batches = this.#failure ? [] : [...this.#uncommitted.keys()];
      for (const spec of new Set(batches.map(({ spec }) => spec)))
        await this.#insert(
          spec,
          batches.filter((batch) => batch.spec === spec),
        );
    }).catch((error: Error) => void (this.#failure = error));
  }

  async #insert(spec: PipelineSpec, batches: readonly FinishedBatch[]): Promise<void> {
    this.#vectorBytes += batches.reduce((sum, { bytes }) => sum + bytes.length, 0);
    const isFull = this.#vectorBytes > MOST_VECTOR_BYTES;
    if (isFull) this.#vectorBytes = 0;
    await this.connection.run(
      `INSERT INTO ${this.table} SELECT ${pipelineTag(spec)}, hex_key, packed FROM (${PACKED_ROWS})
       ${isFull ? `UNION ALL SELECT NULL, NULL, NULL FROM range(${VECTOR_ROWS})` : ''}`,
      packedParameters(this.connection, batches),
    );
    for (const batch of batches) {
      this.#uncommitted.delete(batch);
      this.committed = {
        texts: this.committed.texts + batch.texts,
        words: this.committed.words + batch.words,
      };
    }
  }
}

import { unlessAborted } from '../abort.js';
import type { Database } from '../db/open.js';
import { countRows, selectRows } from '../db/query.js';
import type { PipelineSpec } from '../nlp/spec.js';
import { inBatches } from '../pool/batches.js';
import type { Pool } from '../pool/pool.js';
import type { Checksums } from './digests.js';
import { failedRows, type Failure, storeFailedTexts } from './failures.js';
import type { Effort } from './journal.js';
import { type KeyedText, PageQueries } from './page-queries.js';
import { mostBytesRead, type Page, type PagedWork, total } from './pages.js';
import type { Relation } from './relation.js';
import { type PackedBatch, packedParameters } from './unpack.js';
import { type Target, WrittenRows } from './written.js';

export interface Advance extends Effort {
  readonly totalTexts: number;
  readonly fraction: number;
}

export interface ComputeContext {
  readonly database: Database;
  readonly pool: Pool;
  /** Whether no one else will need the pool's threads. */
  readonly ownsPool: boolean;
  readonly signal?: AbortSignal;
  /** Called at the start and after each batch. */
  onAdvance(advance: Advance): void;
}

/** Rows that were written and checked. `texts` and `words` count what was analysed without failing. */
export interface Computed extends Effort {
  readonly checksums: Checksums;
  readonly failed: {
    readonly rows: Relation<keyof Failure>;
    readonly count: number;
    readonly first: readonly Failure[];
  };
}

const FAILURES_SHOWN = 100;

/** Gives `write` each page in turn with its results, while the workers are at the next ones. */
async function analyzePages(
  { pool, ownsPool, signal, onAdvance }: ComputeContext,
  work: PagedWork,
  queries: PageQueries,
  write: (page: Page, batches: readonly PackedBatch[], anyFailed: boolean) => Promise<void>,
): Promise<Effort & { readonly reasons: ReadonlyMap<string, string> }> {
  const advance = { texts: 0, totalTexts: total(work, 'texts'), words: 0, fraction: 0 };
  const totalSize = total(work, 'bytes') + advance.totalTexts;
  const reasons = new Map<string, string>();
  let textsLeft = advance.totalTexts;
  const stopped = new AbortController();

  async function analyze(
    spec: PipelineSpec,
    batch: readonly KeyedText[],
    share: number,
  ): Promise<PackedBatch> {
    const texts = batch.map(({ text }) => text);
    const { bytes, words, errors } = await pool.analyze(spec, texts, {
      format: 'packed',
      background: true,
      signal: stopped.signal,
    });
    textsLeft -= batch.length;
    if (ownsPool && textsLeft === 0) await pool.stopIdle();
    stopped.signal.throwIfAborted();
    for (const [index, reason] of errors) reasons.set(batch[index].key, reason);
    const packed = { bytes, keys: batch.map(({ key }, index) => (errors.has(index) ? '' : key)).join() };
    await work.journal?.add({ ...packed, spec, words, texts: batch.length - errors.size });
    stopped.signal.throwIfAborted();
    advance.texts += batch.length;
    advance.words += words;
    advance.fraction = Math.min(advance.fraction + share, 1);
    onAdvance(advance);
    return packed;
  }

  function analyzePage(page: Page, texts: readonly KeyedText[]): Promise<PackedBatch[]> {
    const batches = [
      texts.filter(({ isStored }) => isStored),
      texts.filter(({ isStored }) => !isStored),
    ].flatMap((alike) => inBatches(alike, ({ text }) => text?.length ?? 0));
    const share = (page.bytes + page.texts) / totalSize / batches.length;
    const results = Promise.all(
      batches.map((batch) => analyze(batch[0].isStored ? work.missing! : work.spec, batch, share)),
    );
    // Its failure is raised when its turn to be written comes.
    results.catch(() => undefined);
    return results;
  }

  const inFlight: { page: Page; results: Promise<PackedBatch[]> }[] = [];
  const mostInFlight = 3 + Math.floor(pool.size / 4);
  async function writeOldest(): Promise<void> {
    const { page, results } = inFlight.shift()!;
    const batches = await unlessAborted(results, signal);
    await write(page, batches, reasons.size > 0);
  }

  onAdvance(advance);
  try {
    for (const page of work.pages) {
      signal?.throwIfAborted();
      inFlight.push({ page, results: analyzePage(page, await queries.readTexts(page)) });
      if (inFlight.length >= mostInFlight) await writeOldest();
    }
    while (inFlight.length > 0) await writeOldest();
  } finally {
    stopped.abort();
    await work.journal?.flush();
  }
  return { texts: advance.texts - reasons.size, words: advance.words, reasons };
}

async function writeAndCheck(
  context: ComputeContext,
  work: PagedWork,
  target: Target,
  written: WrittenRows,
): Promise<Computed> {
  const { connection, settings } = context.database;
  const queries = await PageQueries.open(connection, work);
  const earlier = work.journal?.committed ?? { texts: 0, words: 0 };

  await settings.beforePages(mostBytesRead(work));
  const { texts, words, reasons } = await analyzePages(
    context,
    work,
    queries,
    async (page, batches, anyFailed) => {
      await written.insert(
        await queries.outputRows(page, batches, anyFailed),
        packedParameters(connection, batches),
      );
      await queries.keepOriginals(page, batches);
      await target.afterPage?.();
    },
  );
  await settings.afterPages();

  const failedTexts = await storeFailedTexts(connection, work, reasons);
  const rows = failedRows(work, failedTexts);
  const anyFailed = reasons.size + total(work, 'tooLong') > 0;
  return {
    texts: earlier.texts + texts,
    words: earlier.words + words,
    checksums: await written.verify(failedTexts),
    failed: {
      rows,
      count: anyFailed ? await countRows(connection, `${rows}`) : 0,
      first: anyFailed ? await selectRows<Failure>(connection, `FROM ${rows} LIMIT ${FAILURES_SHOWN}`) : [],
    },
  };
}

/** Analyses the work's texts, writes its rows to the target in order, and checks what was written. */
export async function compute(context: ComputeContext, work: PagedWork, target: Target): Promise<Computed> {
  const written = await WrittenRows.open(context.database, work, target);
  return writeAndCheck(context, work, target, written).finally(() => written.close());
}

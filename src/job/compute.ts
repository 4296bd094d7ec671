import type { PackedBatch } from '../db/journal.js';
import { countRows } from '../db/output-table.js';
import { type KeyedText, PageStore, type Sink } from '../db/page-store.js';
import type { Page, Work } from '../db/pages.js';
import { selectRows } from '../db/query.js';
import type { Failure, RunCounts } from '../db/runs.js';
import type { Snapshot } from '../db/snapshot.js';
import { inBatches, tooLongReason } from '../pool/batches.js';
import type { Run } from './run.js';
import { warnUnlessEnglish } from './source.js';
import { unlessAborted } from './turns.js';

export interface Plan {
  readonly snapshot: Snapshot;
  readonly work: Work;
  readonly pages: readonly Page[];
  readonly deleted: number;
  readonly rebuilt: string | null;
}

export interface Outcome {
  readonly counts: RunCounts;
  /** A query for the id and reason of every row that failed, and the first of them. */
  readonly failuresSql: string;
  readonly failures: readonly Failure[];
}

const FAILURES_SHOWN = 100;

function total(pages: readonly Page[], field: 'texts' | 'bytes' | 'tooLong'): number {
  return pages.reduce((sum, page) => sum + page[field], 0);
}

function countsOf(
  { snapshot: { rows }, deleted, rebuilt }: Plan,
  computed: number,
  failed: number,
  words: number,
): RunCounts {
  return { rows, computed, reused: rows - computed - failed, failed, deleted, words, rebuilt };
}

/** What carrying out the plan would count, if no text failed but those that are too long. */
export function expectedCounts(plan: Plan): RunCounts {
  return countsOf(plan, total(plan.pages, 'texts'), total(plan.pages, 'tooLong'), 0);
}

/** Analyses the plan's texts and gives `sink` its rows, in order. `save` gets each batch as soon as it is finished. */
export async function compute(
  run: Run,
  plan: Plan,
  sink: Sink,
  save?: (batch: PackedBatch) => void,
): Promise<Outcome> {
  const { pool, spec, options } = run.job;
  const store = new PageStore(run.connection, plan.snapshot, plan.work, spec.columns);
  const progress = { texts: 0, totalTexts: total(plan.pages, 'texts'), words: 0, fraction: 0 };
  const totalSize = total(plan.pages, 'bytes') + progress.totalTexts;
  const reasons = new Map<string, string>();
  const earlier = { ...run.saved };
  const stopped = new AbortController();

  async function analyze(batch: readonly KeyedText[], share: number): Promise<PackedBatch> {
    const texts = batch.map(({ text }) => text);
    const { bytes, words, errors } = await pool.analyze(spec, texts, {
      format: 'packed',
      background: true,
      signal: stopped.signal,
    });
    stopped.signal.throwIfAborted();
    for (const [index, reason] of errors) reasons.set(batch[index].key, reason);
    const packed = { bytes, keys: batch.map(({ key }, index) => (errors.has(index) ? '' : key)).join() };
    if (save) {
      save(packed);
      run.saved.texts += batch.length - errors.size;
      run.saved.words += words;
    }
    progress.texts += batch.length;
    progress.words += words;
    progress.fraction = Math.min(progress.fraction + share, 1);
    run.report('computing', progress);
    return packed;
  }

  function analyzePage(page: Page, texts: readonly KeyedText[]): Promise<PackedBatch[]> {
    const batches = inBatches(texts, ({ text }) => text?.length ?? 0);
    const share = (page.bytes + page.texts) / totalSize / batches.length;
    const results = Promise.all(batches.map((batch) => analyze(batch, share)));
    // Its failure is raised when its turn to be written comes.
    results.catch(() => undefined);
    return results;
  }

  const inFlight: { page: Page; results: Promise<PackedBatch[]> }[] = [];
  const mostInFlight = 3 + Math.floor(pool.size / 4);
  async function writeOldest(): Promise<void> {
    const { page, results } = inFlight.shift()!;
    await store.write(page, await unlessAborted(results, options.signal), sink);
  }

  await store.open(tooLongReason(run.maxChars));
  if (progress.totalTexts > 0) await warnUnlessEnglish(run, plan.snapshot);
  await run.engine.beforePages();
  run.report('computing', progress);
  try {
    for (const page of plan.pages) {
      run.throwIfAborted();
      inFlight.push({ page, results: analyzePage(page, await store.readTexts(page)) });
      if (inFlight.length >= mostInFlight) await writeOldest();
    }
    while (inFlight.length > 0) await writeOldest();
  } finally {
    stopped.abort();
  }
  run.report('publishing', { ...progress, fraction: 1 });

  await store.addFailures(reasons);
  const anyFailed = reasons.size + total(plan.pages, 'tooLong') > 0;
  const failed = anyFailed ? await countRows(run.connection, `(${store.failures})`) : 0;
  return {
    counts: countsOf(
      plan,
      earlier.texts + progress.totalTexts - reasons.size,
      failed,
      earlier.words + progress.words,
    ),
    failuresSql: store.failures,
    failures: anyFailed
      ? await selectRows<Failure>(run.connection, `${store.failures} LIMIT ${FAILURES_SHOWN}`)
      : [],
  };
}

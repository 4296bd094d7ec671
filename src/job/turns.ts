import pLimit, { type LimitFunction } from 'p-limit';

const queues = new Map<unknown, LimitFunction>();

/** Rejects as soon as the signal aborts, without waiting for `work`. */
export function unlessAborted<T>(work: Promise<T>, signal: AbortSignal | undefined): Promise<T> {
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(signal?.reason);
    if (signal?.aborted) abort();
    signal?.addEventListener('abort', abort);
    work.then(resolve, reject).finally(() => signal?.removeEventListener('abort', abort));
  });
}

/** Runs `work` after the others of this process with the same key. DuckDB's lock only keeps processes apart. */
export async function inTurn<T>(
  key: unknown,
  signal: AbortSignal | undefined,
  work: () => Promise<T>,
): Promise<T> {
  const queue = queues.get(key) ?? pLimit(1);
  queues.set(key, queue);
  let release!: () => void;
  const released = new Promise<void>((resolve) => (release = resolve));
  const myTurn = new Promise<void>((begin) => {
    void queue(async () => {
      begin();
      await released;
      if (queue.pendingCount === 0) queues.delete(key);
    });
  });
  try {
    await unlessAborted(myTurn, signal);
    return await work();
  } finally {
    release();
  }
}

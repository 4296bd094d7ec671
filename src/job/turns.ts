import { unlessAborted } from '../abort.js';

/** For each thing that is needed, when the last job that asked for it will have ended. */
const freeAgain = new Map<unknown, Promise<unknown>>();

/**
 * Runs `work` after the earlier jobs of this process that share one of its needs. DuckDB's lock only keeps
 * processes apart. A job queues for all of its needs at once, so no two can wait for each other.
 */
export async function inTurn<T>(
  needs: readonly unknown[],
  signal: AbortSignal | undefined,
  work: () => Promise<T>,
): Promise<T> {
  const myTurn = Promise.all(needs.map((need) => freeAgain.get(need)));
  const result = unlessAborted(myTurn, signal).then(work);
  // A job that gives up waiting must not let the next one start before those ahead of it have ended.
  const ended = Promise.allSettled([myTurn, result]).then(() => {
    for (const need of needs) if (freeAgain.get(need) === ended) freeAgain.delete(need);
  });
  for (const need of needs) freeAgain.set(need, ended);
  return result;
}

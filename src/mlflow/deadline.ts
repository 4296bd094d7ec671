/** How long a server may take over a question, and over a model's bytes. */
export const PATIENCE_MS = { answer: 10_000, transfer: 120_000 };

/**
 * Gives `work` a signal that aborts after `ms`, or with `stop`. AbortSignal.any would not do: Node 20
 * collects a timeout signal that nothing else holds, and it then never fires.
 */
export async function within<Result>(
  ms: number,
  stop: AbortSignal | undefined,
  work: (signal: AbortSignal) => Promise<Result>,
): Promise<Result> {
  stop?.throwIfAborted();
  const controller = new AbortController();
  const timer = setTimeout(() => controller.abort(new Error(`no answer within ${ms / 1000} s`)), ms);
  const abort = (): void => controller.abort(stop?.reason);
  stop?.addEventListener('abort', abort);
  try {
    return await work(controller.signal);
  } finally {
    clearTimeout(timer);
    stop?.removeEventListener('abort', abort);
  }
}

import { constants } from 'node:os';

export const SIGNALS = ['SIGINT', 'SIGTERM'] as const;
const GRACE_MS = 1500;

export interface Stop {
  readonly signal: AbortSignal;
  /** 130 or 143, once a signal has come. */
  readonly exitCode: number | undefined;
}

/**
 * Turns SIGINT and SIGTERM into an abort. If the process has not ended within the grace time, or
 * the signal comes again, the signal kills it: `process.exit` would hang during a query, and a
 * run is safe to kill at any moment.
 */
export function stopOnSignals(): Stop {
  const controller = new AbortController();
  const stop = { signal: controller.signal, exitCode: undefined as number | undefined };
  function onSignal(name: (typeof SIGNALS)[number]): void {
    for (const other of SIGNALS) process.off(other, onSignal);
    stop.exitCode = 128 + constants.signals[name];
    setTimeout(() => process.kill(process.pid, name), GRACE_MS).unref();
    controller.abort();
  }
  for (const name of SIGNALS) process.on(name, onSignal);
  return stop;
}

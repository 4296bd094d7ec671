import { constants } from 'node:os';

export const SIGNALS = ['SIGINT', 'SIGTERM'] as const;
const GRACE_MS = 1500;

/** Set in the environment of a command that restart.ts has started. */
export const RESTARTED = '_ENRICH_RESTARTED';

const ignore = (): void => undefined;

/** Calls back at the first SIGINT or SIGTERM. A second one kills the process, as it would by default. */
export function onFirstSignal(callback: (name: (typeof SIGNALS)[number]) => void): void {
  function onSignal(name: (typeof SIGNALS)[number]): void {
    for (const other of SIGNALS) {
      // A signal to the whole group, such as Ctrl-C, reaches a restarted command twice.
      if (process.env[RESTARTED]) process.on(other, ignore);
      process.off(other, onSignal);
    }
    callback(name);
  }
  for (const name of SIGNALS) process.on(name, onSignal);
}

export interface Stop {
  readonly signal: AbortSignal;
  /** 130 or 143, once a signal has come. */
  readonly exitCode: number | undefined;
}

/**
 * Turns SIGINT and SIGTERM into an abort. If the process has not ended within the grace time, or
 * the signal comes again, the signal kills it: `process.exit` would hang during a query, and a
 * killed run resumes.
 */
export function stopOnSignals(): Stop {
  const controller = new AbortController();
  const stop = { signal: controller.signal, exitCode: undefined as number | undefined };
  onFirstSignal((name) => {
    stop.exitCode = 128 + constants.signals[name];
    setTimeout(() => {
      process.off(name, ignore);
      process.kill(process.pid, name);
    }, GRACE_MS).unref();
    controller.abort();
  });
  return stop;
}

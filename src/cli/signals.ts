import { constants } from 'node:os';
import { areSignalsHeld } from '../held-signals.js';

export const SIGNALS = ['SIGINT', 'SIGTERM'] as const;
type Signal = (typeof SIGNALS)[number];

const GRACE_MS = 1500;

/** Set in the environment of a command that restart.ts has started. */
export const RESTARTED = '_ENRICH_RESTARTED';

/** Ends the process by the signal, since `process.exit` would hang during a query. A checkpoint is finished first. */
function dieOf(name: Signal, lastWords?: () => void): void {
  if (areSignalsHeld()) return void setTimeout(dieOf, GRACE_MS, name, lastWords).unref();
  lastWords?.();
  process.removeAllListeners(name);
  process.kill(process.pid, name);
}

/** Calls back at the first SIGINT or SIGTERM. A second one kills the process, after `lastWords`. */
export function onFirstSignal(callback: (name: Signal) => void, lastWords?: () => void): void {
  let isFirst = true;
  function onSignal(name: Signal): void {
    if (isFirst) callback(name);
    // A signal to the whole group, such as Ctrl-C, reaches a restarted command twice.
    else if (!process.env[RESTARTED]) dieOf(name, lastWords);
    isFirst = false;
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
 * the signal comes again, the signal kills it after `lastWords`. A killed run resumes.
 */
export function stopOnSignals(lastWords?: () => void): Stop {
  const controller = new AbortController();
  const stop = { signal: controller.signal, exitCode: undefined as number | undefined };
  onFirstSignal((name) => {
    stop.exitCode = 128 + constants.signals[name];
    setTimeout(dieOf, GRACE_MS, name, lastWords).unref();
    controller.abort();
  }, lastWords);
  return stop;
}

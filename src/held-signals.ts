// A signal that ends the process can cut one of DuckDB's writes short, so during a checkpoint it has to wait.
import { setImmediate as nextTurn } from 'node:timers/promises';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

const holds = new Set<{ readonly onSignal?: () => void }>();
let waiting: NodeJS.Signals | undefined;

function putOff(name: NodeJS.Signals): void {
  waiting ??= name;
  for (const { onSignal } of holds) onSignal?.();
}

/** A program that handles a signal itself asks this before it ends the process. */
export function areSignalsHeld(): boolean {
  return holds.size > 0;
}

/**
 * Until the function that it returns is called, a signal that the program does not handle only calls `onSignal`.
 * It then ends the process, as it would have.
 */
export function holdSignals(onSignal?: () => void): () => Promise<void> {
  const hold = { onSignal };
  holds.add(hold);
  for (const name of SIGNALS) if (process.listenerCount(name) === 0) process.on(name, putOff);
  return async () => {
    // One that came while this thread was busy is delivered between two turns of the event loop.
    await nextTurn();
    await nextTurn();
    holds.delete(hold);
    if (areSignalsHeld()) return;
    for (const name of SIGNALS) process.off(name, putOff);
    if (waiting) process.kill(process.pid, waiting);
    waiting = undefined;
  };
}

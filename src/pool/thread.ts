import { Worker } from 'node:worker_threads';
import { ADDRESS_LIMIT, describeLimit } from '../address-space.js';
import { EnrichError, unquotedMessageOf } from '../errors.js';
import { identityOf, type PipelineSpec } from '../nlp/spec.js';
import { type BatchResult, type Format, NO_ROW, type Reply, type Request } from './protocol.js';

/** The text that took its thread down, and how. */
export interface Casualty {
  readonly row: number;
  readonly reason: string;
}

const TICK_MS = 250;
const MOST_PIPELINES = 16;

function crashReason(error: NodeJS.ErrnoException): string {
  return error.code === 'ERR_WORKER_OUT_OF_MEMORY' && ADDRESS_LIMIT !== undefined
    ? `its worker ran out of memory; raise ${describeLimit()}`
    : `its worker crashed: ${unquotedMessageOf(error)}`;
}

/** One worker thread, running one batch at a time under a deadline for each text. */
export class Thread {
  readonly #currentRow = new Int32Array(new SharedArrayBuffer(4)).fill(NO_ROW);
  // The parent's flags are left out: some, such as --input-type, stop a worker from starting.
  readonly #worker = new Worker(new URL('./worker.js', import.meta.url), {
    workerData: this.#currentRow,
    execArgv: [],
    resourceLimits: {
      // A quarter of the default. Next to nothing outlives its text, so collecting more often costs little.
      maxYoungGenerationSizeMb: 12,
      // By default a thread reserves 512 MB for compiled code, of which it uses a few.
      ...(ADDRESS_LIMIT !== undefined && { codeRangeSizeMb: 32 }),
    },
  });
  readonly #loaded = new Set<string>();
  #settle: ((outcome: Reply | Casualty) => void) | undefined;
  #alive = true;

  constructor() {
    this.#worker.on('message', (reply: Reply) => this.#settle?.(reply));
    this.#worker.on('error', (error) => this.#die(crashReason(error)));
    this.#worker.on('exit', (code) => this.#die(`its worker exited with code ${code}`));
  }

  get alive(): boolean {
    return this.#alive;
  }

  /** After a casualty the thread is dead. Rejects if no text is to blame, as when the model does not load. */
  async run(
    spec: PipelineSpec,
    texts: readonly (string | null)[],
    format: Format,
    deadlineMs: (text: string) => number,
  ): Promise<BatchResult | Casualty> {
    const pipeline = JSON.stringify(identityOf(spec));
    const request: Request = { pipeline, format, texts, ...this.#load(pipeline, spec) };
    const watchdog = this.#watch((row) => deadlineMs(texts[row] ?? ''));
    const outcome = await new Promise<Reply | Casualty>((resolve) => {
      this.#settle = resolve;
      this.#worker.postMessage(request);
    });
    clearInterval(watchdog);
    if ('fatal' in outcome) {
      this.#loaded.delete(pipeline);
      throw new EnrichError(outcome.fatal.code, outcome.fatal.message);
    }
    if ('row' in outcome && outcome.row === NO_ROW) {
      throw new EnrichError('failed', `A batch could not be analysed: ${outcome.reason}.`);
    }
    return outcome;
  }

  async stop(): Promise<void> {
    this.#alive = false;
    await this.#worker.terminate();
  }

  /** Keeps the pipelines that were used last. */
  #load(pipeline: string, spec: PipelineSpec): Pick<Request, 'spec' | 'forget'> {
    const known = this.#loaded.delete(pipeline);
    this.#loaded.add(pipeline);
    if (known) return {};
    const [forget] = this.#loaded.size > MOST_PIPELINES ? this.#loaded : [];
    if (forget) this.#loaded.delete(forget);
    return { spec, forget };
  }

  /** Counts ticks and not the clock, so that a suspended process fails no text when it wakes. */
  #watch(deadlineMs: (row: number) => number): NodeJS.Timeout {
    let watched = NO_ROW;
    let spentMs = 0;
    return setInterval(() => {
      const row = Atomics.load(this.#currentRow, 0);
      spentMs = row === watched ? spentMs + TICK_MS : 0;
      watched = row;
      if (row === NO_ROW || spentMs < deadlineMs(row)) return;
      this.#die(`analysis timed out after ${Math.round(spentMs / 1000)} s`, row);
      void this.stop();
    }, TICK_MS);
  }

  #die(reason: string, row = Atomics.load(this.#currentRow, 0)): void {
    this.#alive = false;
    this.#settle?.({ row, reason });
  }
}

import { addressesLeft, describeLimit, outOfAddresses, THREAD_BYTES } from '../address-space.js';
import { EnrichError } from '../errors.js';
import type { PipelineSpec } from '../nlp/spec.js';
import { ROW_CHARS } from './batches.js';
import type { BatchResult, Format } from './protocol.js';
import { defaultWorkers } from './size.js';
import { Thread } from './thread.js';

export interface PoolOptions {
  /** The most threads to run. Each starts only when there is work waiting for it. */
  readonly workers?: number;
  /** How many of them are kept free of background batches. One thread always takes those. */
  readonly reserved?: number;
  /** How long one text may take before it is given up. */
  readonly deadlineMs?: (text: string) => number;
  /** Told if a limit on addresses allows fewer threads than `workers`. */
  readonly warn?: (message: string) => void;
}

export interface BatchOptions {
  readonly format: Format;
  /** Yields to other batches: for jobs and huge texts, beside requests that someone is waiting for. */
  readonly background?: boolean;
  /** Rejects the batch if it has not started by then. */
  readonly signal?: AbortSignal;
}

interface Task extends BatchOptions {
  readonly spec: PipelineSpec;
  readonly texts: (string | null)[];
  readonly chars: number;
  /** Texts that took a thread down. They are null in `texts` by now. */
  readonly errors: Map<number, string>;
  resolve(result: BatchResult): void;
  reject(error: unknown): void;
}

/** About a hundred times what a text should take, so that a busy machine fails none. */
const defaultDeadlineMs = (text: string): number => 10_000 + text.length / 25;

/** A new thread spends as long on starting and compiling as a warm one does on this much text. */
const CHARS_WORTH_A_THREAD = 600_000;

const isWarmUp = ({ texts }: Task): boolean => texts.length === 0;

/** Worker threads that analyse batches of texts with any number of pipelines. Close it when done. */
export class Pool {
  readonly size: number;
  readonly #backgroundSlots: number;
  readonly #deadlineMs: (text: string) => number;
  readonly #foreground: Task[] = [];
  readonly #background: Task[] = [];
  readonly #running = new Map<Thread, Task>();
  #idle: Thread[] = [];
  #closed = false;

  constructor({
    workers = defaultWorkers(),
    reserved = 0,
    deadlineMs = defaultDeadlineMs,
    warn,
  }: PoolOptions = {}) {
    // The other half is for DuckDB, the main thread and long texts.
    this.size = Math.min(workers, Math.max(1, Math.floor(addressesLeft() / 2 / THREAD_BYTES)));
    if (this.size < workers)
      warn?.(
        `Only ${this.size} of ${workers} worker threads will run under ${describeLimit()}. Raise it for more.`,
      );
    this.#backgroundSlots = Math.max(1, this.size - reserved);
    this.#deadlineMs = deadlineMs;
  }

  /** How many threads have been started and are alive. */
  get threads(): number {
    return this.#running.size + this.#idle.filter(({ alive }) => alive).length;
  }

  /** How many batches wait for a thread. The queue has no limit of its own: callers bound what they send. */
  get queued(): number {
    return this.#foreground.length + this.#background.length;
  }

  /**
   * Analyses one batch (see inBatches) on one thread. A text that throws, hangs or kills its thread
   * is reported in `errors` and harms no other. Rejects only if the pipeline cannot run at all.
   */
  analyze(
    spec: PipelineSpec,
    texts: readonly (string | null)[],
    options: BatchOptions,
  ): Promise<BatchResult> {
    return new Promise((resolve, reject) => {
      this.#queueFor(options).push({
        ...options,
        spec,
        texts: [...texts],
        chars: texts.reduce((sum, text) => sum + (text?.length ?? 0) + ROW_CHARS, 0),
        errors: new Map(),
        resolve,
        reject,
      });
      this.#dispatch();
    });
  }

  /** Loads the pipeline on one thread. Calls made together load it on as many threads. */
  async warm(spec: PipelineSpec): Promise<void> {
    await this.analyze(spec, [], { format: 'json' });
  }

  /** Gives back the memory of the threads that have nothing to do. New ones start if more work comes. */
  async stopIdle(): Promise<void> {
    await Promise.all(this.#idle.splice(0).map((thread) => thread.stop()));
  }

  /** Stops the threads at once and rejects every unfinished batch. */
  async close(): Promise<void> {
    this.#closed = true;
    this.#dispatch();
    await Promise.all([...this.#idle.splice(0), ...this.#running.keys()].map((thread) => thread.stop()));
  }

  #queueFor({ background }: BatchOptions): Task[] {
    return background ? this.#background : this.#foreground;
  }

  #dispatch(): void {
    if (this.#closed) {
      const tasks = [...this.#foreground.splice(0), ...this.#background.splice(0), ...this.#running.values()];
      for (const task of tasks) task.reject(new EnrichError('interrupted', 'The workers were stopped.'));
    }
    this.#idle = this.#idle.filter((thread) => thread.alive);
    while (this.#running.size < this.size) {
      const running = [...this.#running.values()];
      const slotFree = running.filter(({ background }) => background).length < this.#backgroundSlots;
      const queue = this.#foreground.length > 0 || !slotFree ? this.#foreground : this.#background;
      const [task] = queue;
      if (!task || (this.#idle.length === 0 && !this.#worthNewThread(task, running))) return;
      const noRoom = this.#idle.length === 0 && addressesLeft() < THREAD_BYTES;
      if (noRoom && running.length > 0) return;
      queue.shift();
      if (task.signal?.aborted) task.reject(task.signal.reason);
      else if (noRoom) task.reject(outOfAddresses('a worker thread'));
      else void this.#run(this.#idle.pop() ?? new Thread(), task);
    }
  }

  #worthNewThread(task: Task, running: readonly Task[]): boolean {
    if (isWarmUp(task)) return true;
    // A thread that is warming up will be free sooner than a new one.
    if (this.queued <= running.filter(isWarmUp).length) return false;
    if (!task.background || !running.some((other) => other.background || isWarmUp(other))) return true;
    return this.#background.reduce((sum, { chars }) => sum + chars, 0) > CHARS_WORTH_A_THREAD;
  }

  async #run(thread: Thread, task: Task): Promise<void> {
    this.#running.set(thread, task);
    try {
      const outcome = await thread.run(task.spec, task.texts, task.format, this.#deadlineMs);
      if ('bytes' in outcome) {
        task.resolve({ ...outcome, errors: new Map([...outcome.errors, ...task.errors]) });
      } else if (task.texts[outcome.row] === null) {
        throw new EnrichError('failed', `A batch could not be analysed: ${outcome.reason}.`);
      } else {
        task.texts[outcome.row] = null;
        task.errors.set(outcome.row, outcome.reason);
        this.#queueFor(task).unshift(task);
      }
    } catch (error) {
      task.reject(error);
    }
    this.#running.delete(thread);
    this.#idle.push(thread);
    this.#dispatch();
  }
}

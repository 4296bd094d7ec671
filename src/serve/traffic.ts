import type { ServerResponse } from 'node:http';
import { HttpError } from './http-error.js';

/** Calls back once, when the reply has been sent or its client has gone. */
function whenOver(response: ServerResponse, callback: () => void): void {
  if (response.socket) return void response.once('close', callback);
  // A reply that waits behind another on its connection is not told when that connection closes.
  const { socket } = response.req;
  let called = false;
  const over = (): void => {
    for (const source of [response, socket]) source.off('close', over);
    if (!called) callback();
    called = true;
  };
  socket.setMaxListeners(0);
  for (const source of [response, socket]) source.once('close', over);
}

const clientGone = (): HttpError => new HttpError('bad_request', 'The connection was closed.');

type Size = 'medium' | 'large';

/** A request's place in the queue. */
interface Place {
  readonly size: Size;
  readonly gone: AbortController;
  working?: Promise<unknown>;
}

/** The requests in progress: bounds those that need a worker, and lets all of them finish before a stop. */
export class Traffic {
  readonly #places = new WeakMap<ServerResponse, Place>();
  readonly #taken = { medium: 0, large: 0 };
  /** A count, since a set of them would leave garbage in V8's old space with every request. */
  #requests = 0;
  #onEmpty: (() => void) | undefined;

  constructor(private readonly maxQueue: number) {}

  get queued(): number {
    return this.#taken.medium + this.#taken.large;
  }

  arrive(response: ServerResponse): void {
    if (this.#onEmpty) {
      throw new HttpError('stopping', 'The server is stopping. Try again.', {
        headers: { connection: 'close' },
      });
    }
    this.#requests++;
    whenOver(response, () => this.#leave(response));
  }

  /** Takes a place in the queue, or throws. Large requests get a quarter of it, and so cannot shut others out. */
  reserve(response: ServerResponse, size: Size): Place {
    // A place that is taken after the end of its request would never be given back.
    if (response.req.socket.destroyed || response.writableEnded) throw clientGone();
    const held = this.#places.get(response);
    if (held) return held;
    if (this.queued >= this.maxQueue || (size === 'large' && this.#taken.large >= this.maxQueue / 4))
      throw new HttpError('busy', 'Too many requests are waiting (--max-queue). Try again shortly.');
    this.#taken[size]++;
    const place = { size, gone: new AbortController() };
    this.#places.set(response, place);
    return place;
  }

  /** Runs `work` in a place of the queue, which is held until the reply is sent. The signal tells that the client has gone. */
  queue<T>(response: ServerResponse, size: Size, work: (signal: AbortSignal) => Promise<T>): Promise<T> {
    const place = this.reserve(response, size);
    const result = work(place.gone.signal);
    place.working = result.catch(() => undefined);
    return result;
  }

  /** Refuses new requests, and resolves when the others have been answered. */
  drain(): Promise<void> {
    return new Promise((resolve) => {
      this.#onEmpty = resolve;
      if (this.#requests === 0) resolve();
    });
  }

  #leave(response: ServerResponse): void {
    const place = this.#places.get(response);
    if (--this.#requests === 0) this.#onEmpty?.();
    if (!place) return;
    if (!response.writableFinished) place.gone.abort(clientGone());
    void Promise.resolve(place.working).then(() => this.#taken[place.size]--);
  }
}

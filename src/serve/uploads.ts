import { Readable } from 'node:stream';
import type { preParsingHookHandler } from 'fastify';
import { BATCH_CHARS } from '../pool/batches.js';
import type { Limits } from './limits.js';
import { bodyTooLarge } from './refusals.js';
import type { Traffic } from './traffic.js';

/** A body up to this size needs no place, as it costs little more than its connection does. */
const SMALL_BODY_BYTES = BATCH_CHARS;

/** Passes a body on, and calls `onLarge` before the chunk that makes it large. */
async function* watched(body: Readable, onLarge: () => void): AsyncGenerator<Buffer> {
  let bytes = 0;
  try {
    for await (const chunk of body.iterator({ destroyOnReturn: false }) as AsyncIterable<Buffer>) {
      if (bytes <= SMALL_BODY_BYTES && (bytes += chunk.length) > SMALL_BODY_BYTES) onLarge();
      yield chunk;
    }
  } finally {
    // The rest is thrown away as it comes, so that a client that is still sending gets to read the refusal.
    body.resume();
  }
}

/**
 * Bounds the memory of uploads, on every route: a large body takes a place in the queue before it is read.
 * One of unknown length does so when it turns out to be large. Bodies are never decompressed.
 */
export function queueUploads(traffic: Traffic, limits: Limits): preParsingHookHandler {
  return ({ method, headers }, reply, body, done) => {
    // Their bodies are thrown away unread.
    if (method === 'GET' || method === 'HEAD') return done();
    const reserve = (): void => void traffic.reserve(reply.raw, 'large');
    if (headers['transfer-encoding'] !== undefined) {
      // Fastify stops listening for errors once it has refused a body.
      const stream = Readable.from(watched(body, reserve), { objectMode: false }).on(
        'error',
        () => undefined,
      );
      return done(null, stream);
    }
    const bytes = Number(headers['content-length']);
    if (bytes > limits.maxBodyBytes) throw bodyTooLarge(limits);
    if (bytes > SMALL_BODY_BYTES) reserve();
    done();
  };
}

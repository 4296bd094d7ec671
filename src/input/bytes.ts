import { closeSync, fstatSync, openSync, read, readSync } from 'node:fs';
import { pipeline, Readable } from 'node:stream';
import { promisify } from 'node:util';
import { createGunzip } from 'node:zlib';
import { type EnrichError, messageOf } from '../errors.js';
import { fileError, unreadable } from './source.js';

/** A piece of a file. Every file has a first piece and a last, which may be the same and empty. */
export interface Piece {
  readonly bytes: Buffer;
  readonly isLast: boolean;
}

export interface OpenFile {
  /** The first piece's bytes, unpacked. */
  readonly head: Buffer;
  /** Whether `pieces` are the bytes on disk, so that a reader may open the path itself. */
  readonly isPlain: boolean;
  readonly isPipe: boolean;
  readonly pieces: AsyncIterable<Piece>;
  close(): Promise<void>;
}

const PIECE_BYTES = 1 << 18;
const readAsync = promisify(read);

export function isGzip(head: Buffer): boolean {
  return head[0] === 0x1f && head[1] === 0x8b;
}

export function damagedGzip(path: string, error: unknown): EnrichError {
  const cause = `the gzip data is cut short or damaged (${messageOf(error)})`;
  return fileError(path, null, `${cause}. Copy or export the file again.`);
}

async function* readChunks(fd: number, size: number | null): AsyncGenerator<Buffer> {
  // Waiting for a thread costs more than reading a small file, and folders hold many.
  const isSmall = size !== null && size < PIECE_BYTES;
  for (;;) {
    const buffer = Buffer.allocUnsafe(isSmall ? Math.max(size, 1024) : PIECE_BYTES);
    const length = isSmall
      ? readSync(fd, buffer)
      : (await readAsync(fd, buffer, 0, buffer.length, null)).bytesRead;
    if (length === 0) return;
    yield buffer.subarray(0, length);
  }
}

async function* gunzip(path: string, packed: AsyncIterable<Piece>): AsyncGenerator<Buffer> {
  const chunks = async function* (): AsyncGenerator<Buffer> {
    for await (const { bytes } of packed) yield bytes;
  };
  try {
    // An error in either stream ends the iteration, so the callback has nothing to do.
    yield* pipeline(
      Readable.from(chunks(), { objectMode: false }),
      createGunzip({ chunkSize: PIECE_BYTES }),
      () => {},
    );
  } catch (error) {
    throw (error as NodeJS.ErrnoException).code?.startsWith('Z_') ? damagedGzip(path, error) : error;
  }
}

async function* toPieces(
  path: string,
  chunks: AsyncIterable<Buffer>,
  signal?: AbortSignal,
): AsyncGenerator<Piece> {
  let held: Buffer[] = [];
  let length = 0;
  try {
    for await (const chunk of chunks) {
      signal?.throwIfAborted();
      if (length >= PIECE_BYTES) {
        yield { bytes: Buffer.concat(held), isLast: false };
        [held, length] = [[], 0];
      }
      held.push(chunk);
      length += chunk.length;
    }
  } catch (error) {
    throw signal?.aborted ? error : unreadable(path, error);
  }
  yield { bytes: Buffer.concat(held), isLast: true };
}

async function peek(rest: AsyncGenerator<Piece>): Promise<Pick<OpenFile, 'head' | 'pieces'>> {
  const first: Piece = (await rest.next()).value;
  const all = async function* (): AsyncGenerator<Piece> {
    yield first;
    yield* rest;
  };
  return { head: first.bytes, pieces: all() };
}

/** Opens a file or a pipe for one pass, unpacking gzip whatever the name. */
export async function openFile(path: string, signal?: AbortSignal): Promise<OpenFile> {
  let fd: number;
  try {
    fd = openSync(path, 'r');
  } catch (error) {
    throw unreadable(path, error);
  }
  const stats = fstatSync(fd);
  const isPipe = !stats.isFile();
  const layers = [toPieces(path, readChunks(fd, isPipe ? null : stats.size), signal)];
  const close = async (): Promise<void> => {
    for (const layer of layers) await layer.return(undefined);
    closeSync(fd);
  };
  try {
    const stored = await peek(layers[0]);
    if (!isGzip(stored.head)) return { ...stored, isPlain: !isPipe, isPipe, close };
    layers.unshift(toPieces(path, gunzip(path, stored.pieces), signal));
    return { ...(await peek(layers[0])), isPlain: false, isPipe, close };
  } catch (error) {
    await close();
    throw error;
  }
}

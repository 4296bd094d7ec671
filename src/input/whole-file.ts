import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { damagedGzip, isGzip } from './bytes.js';
import { fileError, unreadable } from './source.js';

/** A pipe has no size to ask for, so the limit is also checked while reading. */
function readAtMost(path: string, maxBytes: number): Buffer | undefined {
  const fd = openSync(path, 'r');
  try {
    const { size } = fstatSync(fd);
    if (size > maxBytes) return undefined;
    const chunks: Buffer[] = [];
    for (let total = 0; total <= maxBytes;) {
      const chunk = Buffer.allocUnsafe(Math.max(size - total, 1 << 16));
      const length = readSync(fd, chunk);
      if (length === 0) return chunks.length === 1 ? chunks[0] : Buffer.concat(chunks);
      chunks.push(length === chunk.length ? chunk : Buffer.from(chunk.subarray(0, length)));
      total += length;
    }
    return undefined;
  } finally {
    closeSync(fd);
  }
}

/** A file's bytes, unpacked if gzipped. `remedy` says what to do about one over the limit. */
export function readWholeFile(path: string, maxBytes: number, remedy: string): Buffer {
  const tooLarge = fileError(path, null, `the file is over the limit of ${maxBytes / 1e6} MB. ${remedy}`);
  let bytes: Buffer | undefined;
  try {
    bytes = readAtMost(path, maxBytes);
  } catch (error) {
    throw unreadable(path, error);
  }
  if (!bytes) throw tooLarge;
  try {
    return isGzip(bytes) ? gunzipSync(bytes, { maxOutputLength: maxBytes }) : bytes;
  } catch (error) {
    throw error instanceof RangeError ? tooLarge : damagedGzip(path, error);
  }
}

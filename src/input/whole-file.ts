import { readFileSync, statSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { damagedGzip, isGzip } from './bytes.js';
import { fileError, unreadable } from './source.js';

/** A file's bytes, unpacked if gzipped. `remedy` says what to do about one over the limit. */
export function readWholeFile(path: string, maxBytes: number, remedy: string): Buffer {
  const tooLarge = fileError(path, null, `the file is over the limit of ${maxBytes / 1e6} MB. ${remedy}`);
  let bytes: Buffer;
  try {
    if (statSync(path).size > maxBytes) throw tooLarge;
    bytes = readFileSync(path);
  } catch (error) {
    throw unreadable(path, error);
  }
  try {
    return isGzip(bytes) ? gunzipSync(bytes, { maxOutputLength: maxBytes }) : bytes;
  } catch (error) {
    throw error instanceof RangeError ? tooLarge : damagedGzip(path, error);
  }
}

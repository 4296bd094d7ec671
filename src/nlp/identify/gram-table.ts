import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { EnrichError } from '../../errors.js';

export const GRAM_TABLE = fileURLToPath(new URL('../../../model/languages.table', import.meta.url));

export interface GramTable {
  /** ISO 639-1. */
  readonly codes: readonly string[];
  /** Ascending. */
  readonly keys: Uint32Array;
  /** Where each key's pairs start in `scores`, and at last where they end. */
  readonly starts: Uint32Array;
  /** Pairs of a place in `codes` and a score. */
  readonly scores: Uint8Array;
}

// The file is a SHA-256 of the rest, the numbers of codes and of keys, and then `keys`, `starts`, `codes` and `scores`.
const [CHECKSUM_BYTES, HEADER_BYTES] = [32, 40];

const checksumOf = (body: Uint8Array): Buffer => createHash('sha256').update(body).digest();

export function encodeGramTable({ codes, keys, starts, scores }: GramTable): Buffer {
  const numbers = [Uint32Array.of(codes.length, keys.length), keys, starts];
  const body = Buffer.concat([
    ...numbers.map(({ buffer }) => Buffer.from(buffer)),
    Buffer.from(codes.join('')),
    scores,
  ]);
  return Buffer.concat([checksumOf(body), body]);
}

export function readGramTable(): GramTable {
  const file = readFileSync(GRAM_TABLE);
  if (!checksumOf(file.subarray(CHECKSUM_BYTES)).equals(file.subarray(0, CHECKSUM_BYTES)))
    throw new EnrichError('failed', `${GRAM_TABLE} is damaged. Install enrich again.`);
  const numbers = (at: number, count: number): Uint32Array =>
    new Uint32Array(file.buffer, file.byteOffset + at, count);
  const [codeCount, keyCount] = numbers(CHECKSUM_BYTES, 2);
  const codesAt = HEADER_BYTES + 8 * keyCount + 4;
  const scoresAt = codesAt + 2 * codeCount;
  return {
    keys: numbers(HEADER_BYTES, keyCount),
    starts: numbers(HEADER_BYTES + 4 * keyCount, keyCount + 1),
    codes: file.toString('latin1', codesAt, scoresAt).match(/../g) ?? [],
    scores: file.subarray(scoresAt),
  };
}

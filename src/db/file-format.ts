// What enrich has to know of the layout of a DuckDB file. All numbers are little-endian.
//
// A file is three headers and then blocks, each of which starts with a checksum of its other bytes. The first header
// never changes. A checkpoint writes the other two in turn, and the one with the higher count is in force.
import { fstatSync, readSync } from 'node:fs';

const HEADER_BYTES = 4096;
export const FIRST_BLOCK_AT = 3 * HEADER_BYTES;
export const CHECKSUM_BYTES = 8;

const MAGIC = { text: 'DUCK', at: 8 };
const MAIN_HEADER = { storageVersion: 12, flags: 20 };
const CHECKPOINT_HEADER = { count: 8, freeList: 24, blocks: 32, blockBytes: 40, serialization: 56 };
const ENCRYPTED = 1n;
const NO_POINTER = 2n ** 64n - 1n;

/** The last values that DuckDB 1.5 reads. A file that 2.0 upgrades in place shows it in the second alone. */
const NEWEST_OF_VERSION_1 = { storageVersion: 68n, serialization: 7n };

/** A block of metadata is cut into this many slots, each of which is in use or free. */
const SLOTS = 64;

/** The last checkpoint that was completed. */
export interface Checkpoint {
  readonly header: Buffer;
  readonly blocks: number;
  readonly blockBytes: number;
}

/** What a checkpoint left free for the next one to write to. */
export interface FreeSpace {
  readonly blocks: ReadonlySet<number>;
  /** For each block of metadata, a bit for each free slot. */
  readonly slots: ReadonlyMap<number, bigint>;
}

/** Past the end of the file, the bytes are zero. */
function bytesAt(descriptor: number, position: number, length: number): Buffer {
  const bytes = Buffer.alloc(length);
  readSync(descriptor, bytes, 0, length, position);
  return bytes;
}

export function isDuckDb(descriptor: number): boolean {
  return bytesAt(descriptor, MAGIC.at, MAGIC.text.length).toString() === MAGIC.text;
}

/** Whether the file ends before DuckDB has finished creating it. */
export function lacksHeaders(descriptor: number): boolean {
  const { size } = fstatSync(descriptor);
  return size === 0 || (size < FIRST_BLOCK_AT && isDuckDb(descriptor));
}

/** The checksum that a block or a header should start with. */
export function checksumOf(block: Buffer): bigint {
  let checksum = 5381n;
  for (const word of new BigUint64Array(block.buffer, block.byteOffset, block.length / 8).subarray(1))
    checksum ^= BigInt.asUintN(64, word * 0xbf58476d1ce4e5b9n);
  return checksum;
}

export function isIntact(block: Buffer): boolean {
  return block.readBigUInt64LE() === checksumOf(block);
}

/** Undefined unless this is a DuckDB file that has sound headers and is not encrypted. */
export function lastCheckpoint(descriptor: number): Checkpoint | undefined {
  const [main, ...headers] = [0, 1, 2].map((at) => bytesAt(descriptor, at * HEADER_BYTES, HEADER_BYTES));
  if (!isDuckDb(descriptor) || main.readBigUInt64LE(MAIN_HEADER.flags) & ENCRYPTED) return undefined;
  if (![main, ...headers].every(isIntact)) return undefined;
  const [first, second] = headers.map((header) => header.readBigUInt64LE(CHECKPOINT_HEADER.count));
  const header = headers[first > second ? 0 : 1];
  const blocks = Number(header.readBigUInt64LE(CHECKPOINT_HEADER.blocks));
  // Files from before the size could be chosen have 0 here.
  return {
    header,
    blocks,
    blockBytes: Number(header.readBigUInt64LE(CHECKPOINT_HEADER.blockBytes)) || 2 ** 18,
  };
}

export function needsDuckDb2(descriptor: number): boolean {
  if (!isDuckDb(descriptor)) return false;
  const numberAt = (position: number): bigint => bytesAt(descriptor, position, 8).readBigUInt64LE();
  return (
    numberAt(MAIN_HEADER.storageVersion) > NEWEST_OF_VERSION_1.storageVersion ||
    (lastCheckpoint(descriptor)?.header.readBigUInt64LE(CHECKPOINT_HEADER.serialization) ?? 0n) >
      NEWEST_OF_VERSION_1.serialization
  );
}

export function positionOf({ blockBytes }: Checkpoint, block: number): number {
  return FIRST_BLOCK_AT + block * blockBytes;
}

export function readBlock(descriptor: number, checkpoint: Checkpoint, block: number): Buffer {
  return bytesAt(descriptor, positionOf(checkpoint, block), checkpoint.blockBytes);
}

/** The slots of a block of metadata. A few bytes may be left over after them. */
export function slotsOf(block: Buffer): Buffer[] {
  const bytes = Math.floor((block.length - CHECKSUM_BYTES) / SLOTS / 8) * 8;
  return Array.from({ length: SLOTS }, (_, slot) =>
    block.subarray(CHECKSUM_BYTES + slot * bytes, CHECKSUM_BYTES + (slot + 1) * bytes),
  );
}

/** Each slot of a chain starts with a pointer to the next: a block, and in the top byte a slot. */
function readChain(descriptor: number, checkpoint: Checkpoint, start: bigint): Buffer {
  const parts = new Map<bigint, Buffer>();
  for (let pointer = start; pointer !== NO_POINTER && !parts.has(pointer);) {
    const block = readBlock(descriptor, checkpoint, Number(BigInt.asUintN(56, pointer)));
    const slot = slotsOf(block)[Number(pointer >> 56n)];
    parts.set(pointer, Buffer.from(slot.subarray(8)));
    pointer = slot.readBigUInt64LE();
  }
  return Buffer.concat([...parts.values()]);
}

/** Checks no checksum, so it reads a torn block too. Other damage makes it throw, or give nonsense. */
export function readFreeSpace(descriptor: number, checkpoint: Checkpoint): FreeSpace {
  const start = checkpoint.header.readBigUInt64LE(CHECKPOINT_HEADER.freeList);
  if (start === NO_POINTER) return { blocks: new Set(), slots: new Map() };
  const bytes = readChain(descriptor, checkpoint, start);
  let at = 0;
  const next = (): bigint => bytes.readBigUInt64LE((at += 8) - 8);
  function list<Item>(read: () => Item): Item[] {
    const items: Item[] = [];
    for (let left = next(); left > 0n; left--) items.push(read());
    return items;
  }
  const blocks = new Set(list(() => Number(next())));
  // The blocks that several columns share, each with a count of 32 bits.
  list(() => [next(), (at += 4)]);
  return { blocks, slots: new Map(list(() => [Number(next()), next()] as const)) };
}

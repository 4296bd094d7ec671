// A checkpoint puts new metadata into the free slots of blocks that are in use, and writes each such block whole.
// If a kill cuts that write short, the slots in use are unharmed but the block's checksum no longer fits, and DuckDB
// refuses the file. A record beside the file, made beforehand, is what tells such a torn block from damage.
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { type Checkpoint, isIntact, readBlock, readFreeSpace, slotsOf } from '../file-format.js';

const FORMAT_VERSION = 1;

/** A block that the next checkpoint may write again. Numbers of 64 bits are hexadecimal. */
export interface RecordedBlock {
  readonly id: number;
  readonly checksum: string;
  readonly freeSlots: string;
  /** See digestOfUsedSlots. */
  readonly digest: string;
}

/** It holds digests only, and nothing that is stored in the database. */
export interface RepairRecord {
  readonly format: typeof FORMAT_VERSION;
  /** Tells the process that wrote it from the next one to lock the file. */
  readonly pid: number;
  /** The digest of the header in force. Null if the file is about to be created. */
  readonly checkpoint: string | null;
  readonly blocks: readonly RecordedBlock[];
}

export const OF_NEW_FILE: RepairRecord = {
  format: FORMAT_VERSION,
  pid: process.pid,
  checkpoint: null,
  blocks: [],
};

export function recordPath(file: string): string {
  return `${file}.enrich-repair`;
}

export function digestOf(bytes: Buffer): string {
  return createHash('sha256').update(bytes).digest('hex');
}

export function digestOfUsedSlots(block: Buffer, freeSlots: bigint): string {
  return digestOf(Buffer.concat(slotsOf(block).filter((_, slot) => !((freeSlots >> BigInt(slot)) & 1n))));
}

/** A block that is damaged already is left out, so that no later repair vouches for it. */
export function makeRecord(descriptor: number, checkpoint: Checkpoint): RepairRecord {
  const blocks = [...readFreeSpace(descriptor, checkpoint).slots].flatMap(([id, freeSlots]) => {
    const block = freeSlots === 0n ? undefined : readBlock(descriptor, checkpoint, id);
    if (!block || !isIntact(block)) return [];
    const checksum = block.readBigUInt64LE().toString(16);
    return { id, checksum, freeSlots: freeSlots.toString(16), digest: digestOfUsedSlots(block, freeSlots) };
  });
  return { ...OF_NEW_FILE, checkpoint: digestOf(checkpoint.header), blocks };
}

/** One that a kill cut short counts as none: it is never written during a checkpoint. */
export function readRecord(file: string): RepairRecord | undefined {
  try {
    const record = JSON.parse(readFileSync(recordPath(file), 'utf8')) as RepairRecord;
    return record.format === FORMAT_VERSION ? record : undefined;
  } catch {
    return undefined;
  }
}

// Makes a file open again after a kill in one of DuckDB's writes. See record.ts.
import { closeSync, fsyncSync, openSync, rmSync, writeSync } from 'node:fs';
import { EnrichError, messageOf } from '../../errors.js';
import { databaseError } from '../failures.js';
import {
  type Checkpoint,
  CHECKSUM_BYTES,
  checksumOf,
  isIntact,
  lacksHeaders,
  lastCheckpoint,
  positionOf,
  readBlock,
  readFreeSpace,
} from '../file-format.js';
import { probeAttach } from '../instance.js';
import { isOpenInProcess, readDatabaseFile } from '../open-files.js';
import {
  digestOf,
  digestOfUsedSlots,
  readRecord,
  type RecordedBlock,
  recordPath,
  type RepairRecord,
} from './record.js';

interface Tear {
  readonly checkpoint: Checkpoint;
  /** By id, as they were found. */
  readonly blocks: ReadonlyMap<number, Buffer>;
}

/** A write begins with the new checksum, so a block that has the old one, or that with one byte changed, was not written. */
function wasRewritten(block: Buffer, { checksum }: RecordedBlock): boolean {
  const before = Buffer.alloc(CHECKSUM_BYTES);
  before.writeBigUInt64LE(BigInt(`0x${checksum}`));
  return before.filter((byte, at) => byte !== block[at]).length > 1;
}

function findTear(descriptor: number, record: RepairRecord): Tear | undefined {
  const checkpoint = lastCheckpoint(descriptor);
  if (!checkpoint || digestOf(checkpoint.header) !== record.checkpoint) return undefined;
  const blocks = new Map<number, Buffer>();
  for (const recorded of record.blocks) {
    const block = readBlock(descriptor, checkpoint, recorded.id);
    if (!wasRewritten(block, recorded) || isIntact(block)) continue;
    if (digestOfUsedSlots(block, BigInt(`0x${recorded.freeSlots}`)) === recorded.digest)
      blocks.set(recorded.id, block);
  }
  return blocks.size > 0 ? { checkpoint, blocks } : undefined;
}

/** Whether the file needs the repair that its record allows. */
export function isTorn(file: string, record: RepairRecord): boolean {
  const look = record.checkpoint === null ? lacksHeaders : (at: number) => findTear(at, record) !== undefined;
  return readDatabaseFile(file, look) ?? false;
}

function isOtherwiseIntact(descriptor: number, { checkpoint, blocks }: Tear): boolean {
  const free = readFreeSpace(descriptor, checkpoint).blocks;
  for (let id = 0; id < checkpoint.blocks; id++)
    if (!free.has(id) && !blocks.has(id) && !isIntact(readBlock(descriptor, checkpoint, id))) return false;
  return true;
}

/** A write that is going on looks torn too. Node cannot ask for the lock, but DuckDB does before it reads a block. */
async function isLocked(file: string): Promise<boolean> {
  const failure = await probeAttach(file, 'READ_ONLY');
  return failure !== null && databaseError(failure, '').code === 'locked';
}

/** Writes eight bytes a block, which no kill can tear. False if another process has been quicker. */
function writeChecksums(file: string, { checkpoint, blocks }: Tear): boolean {
  const descriptor = openSync(file, 'r+');
  try {
    for (const [id, block] of blocks) {
      const checksum = Buffer.alloc(CHECKSUM_BYTES);
      checksum.writeBigUInt64LE(checksumOf(block));
      if (!readBlock(descriptor, checkpoint, id).equals(block)) return false;
      writeSync(descriptor, checksum, 0, CHECKSUM_BYTES, positionOf(checkpoint, id));
    }
    fsyncSync(descriptor);
    return true;
  } finally {
    closeSync(descriptor);
  }
}

function repairCheckpoint(file: string, record: RepairRecord): string | undefined {
  const tear = readDatabaseFile(file, (descriptor) => findTear(descriptor, record));
  if (!tear) return undefined;
  if (!readDatabaseFile(file, (descriptor) => isOtherwiseIntact(descriptor, tear))) {
    throw new EnrichError(
      'failed',
      `Cannot open ${file}: Corrupt database file. A kill cut its last checkpoint short, but it has other damage too, so it is left untouched. Restore it from a backup.`,
    );
  }
  if (!writeChecksums(file, tear)) return undefined;
  return `Repaired ${file}, whose last checkpoint was cut short by a kill. Nothing that was committed is lost.`;
}

function removeUnfinished(file: string, record: RepairRecord): string | undefined {
  if (!isTorn(file, record)) return undefined;
  rmSync(file);
  rmSync(recordPath(file), { force: true });
  return `Repaired ${file}, whose creation was cut short by a kill. It held nothing, and starts empty.`;
}

/**
 * Repairs what a kill did to a file, and returns a sentence that says so. A file whose creation was cut short is
 * removed. One that is sound, in use or damaged in any other way is left untouched.
 */
export async function repairFile(file: string): Promise<string | undefined> {
  const record = readRecord(file);
  if (!record || isOpenInProcess(file) || !isTorn(file, record) || (await isLocked(file))) return undefined;
  try {
    return (record.checkpoint === null ? removeUnfinished : repairCheckpoint)(file, record);
  } catch (error) {
    if (error instanceof EnrichError) throw error;
    throw new EnrichError(
      'failed',
      `${file} needs a repair after a kill, and cannot be written (${messageOf(error)}). Run any enrich command on it as a user who may write it.`,
    );
  }
}

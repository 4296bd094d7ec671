import { accessSync, constants, renameSync, rmSync, writeFileSync } from 'node:fs';
import { EnrichError, messageOf } from './errors.js';

export function isWritable(path: string): boolean {
  try {
    accessSync(path, constants.W_OK);
    return true;
  } catch {
    return false;
  }
}

/** Replaces the file in one step, so that an earlier one survives a failure. */
export function writeWholeFile(path: string, content: string | Uint8Array): void {
  const draft = `${path}.${process.pid}.tmp`;
  try {
    writeFileSync(draft, content, { flush: true });
    renameSync(draft, path);
  } catch (error) {
    rmSync(draft, { force: true });
    throw new EnrichError('failed', `Cannot write ${path}: ${messageOf(error)}`);
  }
}

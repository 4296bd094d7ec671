import { renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { EnrichError, messageOf } from '../errors.js';

/** Refuses a path before any work is done. The ending keeps a slip from overwriting a database or a data file. */
export function checkReportPath(path: string): void {
  if (!/\.html?$/i.test(path)) {
    throw new EnrichError('usage', `--out must end in .html, but is ${JSON.stringify(path)}.`);
  }
  let isFolder = false;
  try {
    isFolder = statSync(dirname(path)).isDirectory();
  } catch {
    // Reported below.
  }
  if (!isFolder)
    throw new EnrichError('usage', `There is no folder ${dirname(path)}. Create it, or change --out.`);
}

/** Replaces the file in one step, so that an earlier report survives a failure. */
export function saveReport(path: string, page: string): void {
  const draft = `${path}.${process.pid}.tmp`;
  try {
    writeFileSync(draft, page, { flush: true });
    renameSync(draft, path);
  } catch (error) {
    rmSync(draft, { force: true });
    throw new EnrichError('failed', `Cannot write ${path}: ${messageOf(error)}`);
  }
}

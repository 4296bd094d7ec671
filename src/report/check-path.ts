import { statSync } from 'node:fs';
import { dirname } from 'node:path';
import { EnrichError } from '../errors.js';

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

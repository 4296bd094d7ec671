import type { EnrichError } from '../../errors.js';
import { Decoder } from '../../input/decode.js';
import { fileError } from '../../input/source.js';
import { readWholeFile } from '../../input/whole-file.js';

/** A labelled file is held in memory. */
const MAX_BYTES = 400_000_000;

export function lineError(path: string, index: number, problem: string): EnrichError {
  return fileError(path, index + 1, problem);
}

/** The lines of a text file, gzipped or not, in any encoding that `--file` recognises. */
export function readLines(path: string, warn?: (message: string) => void): string[] {
  const bytes = readWholeFile(path, MAX_BYTES, 'Split it into several files.');
  const decoder = new Decoder({
    path,
    options: {},
    hasFlags: false,
    warn: (message) => warn?.(`${path}: ${message}`),
  });
  return decoder.decode(bytes, true).split(/\r\n|\r|\n/);
}

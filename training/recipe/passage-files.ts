// The files that the teacher reads and writes: one passage a line, as training/teacher/network.py describes it.
import { renameSync, writeFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';

export interface Passage {
  readonly words: readonly string[];
  readonly gaps: readonly number[];
}

export function writePassages(path: string, passages: readonly object[]): void {
  writeFileSync(
    `${path}.partial`,
    gzipSync(passages.map((passage) => `${JSON.stringify(passage)}\n`).join('')),
  );
  renameSync(`${path}.partial`, path);
}

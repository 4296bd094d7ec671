// The files that the teacher reads and writes: one passage a line, as training/teacher/network.py describes it.
import { readdirSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { readLines } from '../../dist/learn/gold/lines.js';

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

/** All that a teacher has labelled in a folder. */
export function* readTaught<Taught>(folder: string): Generator<Taught> {
  for (const name of readdirSync(join(folder, 'taught')).sort())
    if (name.endsWith('.jsonl.gz'))
      for (const line of readLines(join(folder, 'taught', name))) if (line) yield JSON.parse(line) as Taught;
}

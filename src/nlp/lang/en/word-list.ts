import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { loading } from '../../loading.js';
import { hashText } from '../../model/hash.js';
import { placeOf } from '../../model/sorted-keys.js';

let hashes: Uint32Array | undefined;

function readHashes(): Uint32Array {
  const folder = dirname(createRequire(import.meta.url).resolve('word-list'));
  const words = readFileSync(join(folder, 'words.txt'), 'latin1').split('\n');
  return Uint32Array.from(words, (word) => hashText(word)).sort();
}

/** Whether a large list of English words has it. The list is read when it is first needed. */
export const isInWordList = (normal: string): boolean =>
  placeOf(hashText(normal), (hashes ??= loading('The list of English words', readHashes))) >= 0;

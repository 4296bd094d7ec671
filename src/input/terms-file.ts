import { readFileSync } from 'node:fs';
import type { Term } from '../nlp/spec.js';

/** Reads a dictionary: a CSV file with the columns `term`, `label` and, optionally, `id`. */
export function readTermsFile(path: string): Term[] {
  const lines = readFileSync(path, 'utf8').trim().split('\n').slice(1);
  return lines.map((line) => line.split(',')).map(([term, label, id]) => ({ term, label, id: id ?? null }));
}

import assert from 'node:assert/strict';
import { copyFileSync, rmSync } from 'node:fs';
import { editOnePercent } from './database.js';
import { measure, pathOf } from './measure.js';

export function runEnrich(db, flags = []) {
  const args = ['--db', db, '--table', 'texts', '--out', 'texts_nlp', '--json', '--quiet', ...flags];
  return measure(pathOf('../dist/cli/main.js'), args);
}

/** One measurement of each kind on a copy of `source`. Each is checked to have done the work it is named for. */
export async function round(source, flags) {
  const db = source.replace(/\.duckdb$/, '-copy.duckdb');
  copyFileSync(source, db);
  const first = runEnrich(db, flags);
  const unchanged = runEnrich(db, flags);
  await editOnePercent(db);
  const edited = runEnrich(db, flags);
  rmSync(db);
  const wink = measure(pathOf('plain-wink.js'), [source]);

  const { rows } = first.result;
  assert.equal(first.result.computed, rows);
  assert.equal(unchanged.result.reused, rows);
  assert.equal(edited.result.computed, Math.round(rows / 100));
  assert.equal(wink.result.rows, rows);
  return { first, unchanged, edited, wink };
}

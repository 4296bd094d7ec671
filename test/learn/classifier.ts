import { join } from 'node:path';
import { expect } from 'vitest';
import { createPipeline } from '../../src/index.js';
import { enrich, scratchFolder } from '../support/command.js';
import { write } from './corpus.js';
import { jsonLines } from './tickets.js';

export const PREDICTED = ['predicted_label', 'predicted_score'];
export const LABELLED = ['--text', 'body', '--label', 'category'];

/** Runs `enrich train` on the rows, in a folder of its own. */
export function attempt(rows, flags = LABELLED) {
  const cwd = scratchFolder();
  write(cwd, 'rows.jsonl', jsonLines(rows));
  const run = enrich(['train', '--file', 'rows.jsonl', '--out', 'my.model', '--quiet', ...flags], { cwd });
  return { ...run, cwd, model: join(cwd, 'my.model') };
}

export function trained(rows, flags = LABELLED) {
  const run = attempt(rows, [...flags, '--json']);
  expect(run.status, run.stderr).toBe(0);
  return { ...run, summary: JSON.parse(run.stdout) };
}

export const predictor = (model) => createPipeline({ model, columns: PREDICTED }).analyze;

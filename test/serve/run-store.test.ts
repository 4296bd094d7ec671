import { randomUUID } from 'node:crypto';
import { readdirSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { RunStore } from '../../src/serve/run-store.js';
import { scratchFolder } from '../support/command.js';

test('pruning keeps the newest runs and leaves other files alone', async () => {
  const folder = scratchFolder();
  const store = new RunStore(folder, 2);
  writeFileSync(join(folder, 'notes.json'), '{}');
  const ids = [1, 2, 3, 4].map(() => randomUUID());
  for (const [age, runId] of ids.entries()) {
    await store.save({ runId });
    utimesSync(join(folder, `${runId}.json`), 100 - age, 100 - age);
  }
  await store.prune();
  expect(readdirSync(folder).sort()).toEqual([ids[0], ids[1], 'notes'].map((id) => `${id}.json`).sort());
  expect(await store.find(ids[0])).toEqual({ runId: ids[0] });
  expect(await store.find(ids[3])).toBeUndefined();
  expect(await store.find('notes')).toBeUndefined();
});

test('a damaged record, or one of a newer format, is named as such', async () => {
  const folder = scratchFolder();
  const runId = randomUUID();
  writeFileSync(join(folder, `${runId}.json`), '{"format": 2}');
  await expect(new RunStore(folder).find(runId)).rejects.toThrow('newer enrich');
  writeFileSync(join(folder, `${runId}.json`), '{"for');
  await expect(new RunStore(folder).find(runId)).rejects.toThrow('cannot be read');
});

// Each part measures once and returns its runs by name. A run is checked to have done the work it is named for.
import assert from 'node:assert/strict';
import { copyFileSync, readFileSync, rmSync } from 'node:fs';
import { editOnePercent } from './database.js';
import { measure, pathOf } from './measure.js';

async function onCopy(source, work) {
  const db = source.replace(/\.duckdb$/, '-copy.duckdb');
  copyFileSync(source, db);
  try {
    return await work(db);
  } finally {
    rmSync(db);
  }
}

function runEnrich(db, cpus) {
  const args = ['--db', db, '--table', 'texts', '--out', 'texts_nlp', '--json', '--quiet'];
  return measure(pathOf('../dist/cli/main.js'), args, cpus);
}

function firstRun(db, cpus) {
  const run = runEnrich(db, cpus);
  assert.equal(run.result.computed, run.result.rows);
  return run;
}

function plainWink(source, { result: { rows, words } }) {
  const run = measure(pathOf('plain-wink.js'), [source]);
  assert.equal(run.result.rows, rows);
  return { ...run, result: { rows, words } };
}

/** The processors that this process may use, by number. Linux only. */
function allowedCpus() {
  const [, list] = /Cpus_allowed_list:\s*(\S+)/.exec(readFileSync('/proc/self/status', 'utf8'));
  return list.split(',').flatMap((range) => {
    const [first, last = first] = range.split('-').map(Number);
    return Array.from({ length: last - first + 1 }, (_, i) => first + i);
  });
}

/** `table(name)` gives the path of a source database. */
export const PARTS = {
  async long(table) {
    const source = await table('long');
    const runs = await onCopy(source, async (db) => {
      const long = firstRun(db);
      const unchanged = runEnrich(db);
      await editOnePercent(db);
      return { long, unchanged, edited: runEnrich(db) };
    });
    assert.equal(runs.unchanged.result.reused, runs.long.result.rows);
    assert.equal(runs.edited.result.computed, Math.round(runs.long.result.rows / 100));
    return { ...runs, longWink: plainWink(source, runs.long) };
  },

  async cores(table) {
    if (process.platform !== 'linux' || allowedCpus().length < 2) return {};
    const source = await table('long');
    const on = (count) => onCopy(source, (db) => firstRun(db, allowedCpus().slice(0, count).join()));
    return { oneCore: await on(1), twoCores: await on(2) };
  },

  async short(table) {
    const source = await table('short');
    const short = await onCopy(source, firstRun);
    return { short, shortWink: plainWink(source, short) };
  },

  async large(table) {
    return { large: await onCopy(await table('large'), firstRun) };
  },

  async tiny(table) {
    const source = await table('tiny');
    return { tiny: await onCopy(source, firstRun), startUp: measure(pathOf('start-up.js'), [source]) };
  },
};

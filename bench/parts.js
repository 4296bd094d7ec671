// Each part measures once and returns its runs by name. A run is checked to have done the work it is named for.
import assert from 'node:assert/strict';
import { copyFileSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { DICTIONARY_SIZES, madeTerms } from './corpus.js';
import { countTextBytes, countTexts, editOnePercent, runSql } from './database.js';
import { measure, pathOf, timed } from './measure.js';
import { releasedCheckout } from './release.js';

const TERMS = ['tax', 'Congress', 'United States', 'credit card', 'health care', 'interest rate'];

async function onCopy(source, work) {
  const db = source.replace(/\.duckdb$/, '-copy.duckdb');
  copyFileSync(source, db);
  try {
    return await work(db);
  } finally {
    rmSync(db);
  }
}

function runEnrich(db, flags = [], cpus = undefined, out = 'texts_nlp', checkout = pathOf('..')) {
  const args = ['--db', db, '--table', 'texts', '--out', out, '--json', '--quiet', ...flags];
  return measure(join(checkout, 'dist/cli/main.js'), args, cpus);
}

async function firstRunWith(source, flags) {
  const run = await onCopy(source, (db) => runEnrich(db, flags));
  assert.equal(run.result.computed, run.result.rows);
  return run;
}

function firstRun(db, cpus, checkout) {
  const run = runEnrich(db, [], cpus, undefined, checkout);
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
    const long = await onCopy(source, firstRun);
    return { long, longWink: plainWink(source, long) };
  },

  async versions(table, { against = releasedCheckout() }) {
    const runs = {};
    for (const shape of ['long', 'short']) {
      const source = await table(shape);
      runs[`${shape}Ours`] = await onCopy(source, firstRun);
      runs[`${shape}Theirs`] = await onCopy(source, (db) => firstRun(db, undefined, against));
    }
    return runs;
  },

  async python(table, { wheelPython }) {
    if (!wheelPython) return {};
    const inPython = (mode, source) => timed([wheelPython, pathOf('python_frame.py'), mode, source]).result;
    const runs = {};
    for (const shape of ['long', 'short']) {
      const source = await table(shape);
      const { result } = (runs[`${shape}Job`] = await onCopy(source, firstRun));
      for (const [key, mode] of [
        [`${shape}Frame`, 'frame'],
        [`${shape}Sql`, 'sql'],
      ]) {
        const { seconds, rows } = inPython(mode, source);
        assert.equal(rows, result.rows);
        runs[key] = { seconds, result };
      }
    }
    return { ...runs, analyzed: { seconds: inPython('one', await table('short')).seconds, result: {} } };
  },

  async columns(table) {
    const source = await table('long');
    const added = {
      None: '',
      Sentiment: ',sentiment',
      Masked: ',masked',
      Phrases: ',descriptions,actions',
      Parse: ',dependencies,descriptions,actions',
    };
    const runs = {};
    for (const [name, columns] of Object.entries(added))
      runs[`with${name}`] = await firstRunWith(source, ['--columns', `default${columns}`]);
    return runs;
  },

  async classifier(table, { labelled }) {
    if (!labelled) return {};
    const model = `${await table('long')}.model`;
    const args = ['train', '--file', labelled, '--label', 'label', '--out', model, '--json', '--quiet'];
    const runs = { training: measure(pathOf('../dist/cli/main.js'), args) };
    for (const shape of ['long', 'short']) {
      runs[`${shape}Plain`] = await onCopy(await table(shape), firstRun);
      runs[`${shape}Predicted`] = await onCopy(await table(shape), (db) => runEnrich(db, ['--model', model]));
      assert.equal(runs[`${shape}Predicted`].result.computed, runs[`${shape}Plain`].result.rows);
    }
    return runs;
  },

  async dictionaries(table, { data }) {
    const source = await table('long');
    const runs = { noTerms: await onCopy(source, firstRun) };
    for (const size of DICTIONARY_SIZES) {
      writeFileSync(
        `${source}.csv`,
        ['term,label', ...madeTerms(data, size).map((term) => `${term},TOPIC`)].join('\n'),
      );
      for (const mode of ['exact', 'lemma', 'fuzzy'])
        runs[`${mode}${size}`] = await firstRunWith(source, [
          '--terms',
          `${source}.csv`,
          '--terms-match',
          mode,
        ]);
    }
    return runs;
  },

  async languages(table, { foreign = [] }) {
    const runs = {};
    for (const shape of ['long', 'short']) {
      const source = await table(shape);
      runs[`${shape}English`] = await firstRunWith(source, []);
      runs[`${shape}Identified`] = await firstRunWith(source, ['--columns', 'default,language']);
    }
    for (const [code, folder] of foreign.map((given) => given.split(/=(.*)/s)))
      runs[`in_${code}`] = await firstRunWith(await table('long', folder), ['--language', code]);
    return runs;
  },

  async reruns(table) {
    return onCopy(await table('long'), async (db) => {
      const first = firstRun(db);
      const { rows } = first.result;
      const again = (computed, ...flags) => {
        const run = runEnrich(db, flags);
        assert.deepEqual([run.result.rows, run.result.computed], [rows, computed]);
        return run;
      };
      const terms = (list) => {
        writeFileSync(`${db}.csv`, `term,label\n${list.map((term) => `${term},TOPIC\n`).join('')}`);
        return ['--terms', `${db}.csv`];
      };
      const unchanged = again(0);
      await editOnePercent(db);
      return {
        first,
        unchanged,
        edited: again(Math.round(rows / 100)),
        termsAdded: again(rows, ...terms(TERMS.slice(1))),
        termAdded: again(rows, ...terms(TERMS)),
        termsDropped: again(0),
      };
    });
  },

  async patches(table) {
    const runs = {};
    for (const shape of ['notes', 'short']) {
      await onCopy(await table(shape), async (db) => {
        runs[`${shape}First`] = firstRun(db);
        const { size } = statSync(db);
        await editOnePercent(db);
        const edited = runEnrich(db);
        assert.equal(edited.result.computed, Math.round(edited.result.rows / 100));
        runs[`${shape}Edited`] = { ...edited, growth: statSync(db).size / size };
      });
    }
    return runs;
  },

  async destinations(table, { warehouses }) {
    const name = `enrich_bench_${process.pid}`;
    const outputs = {
      parquet: undefined,
      ...(warehouses && { postgres: `pg.${name}`, ducklake: `lake.${name}` }),
    };
    const runs = {};
    for (const [kind, out] of Object.entries(outputs)) {
      await onCopy(await table('long'), async (db) => {
        const flags = out ? ['--init', warehouses] : [];
        const run = () => runEnrich(db, flags, undefined, out ?? `${db}.parquet`);
        try {
          const first = run();
          await editOnePercent(db);
          const edited = run();
          const { rows } = first.result;
          assert.deepEqual([first.result.computed, edited.result.computed], [rows, Math.round(rows / 100)]);
          Object.assign(runs, { [`${kind}First`]: first, [`${kind}Edited`]: edited });
        } finally {
          if (out) await runSql(db, `${readFileSync(warehouses, 'utf8')}\n; DROP TABLE IF EXISTS ${out}`);
          else rmSync(`${db}.parquet`, { force: true });
        }
      });
    }
    return runs;
  },

  async history(table) {
    return onCopy(await table('short'), async (db) => {
      const rows = await countTexts(db);
      const day = Math.ceil(rows / 200);
      const night = (where) => runEnrich(db, ['--keep-deleted', '--where', where]);
      // A day is new rows, and ten old ones from all over the history that have to be compared.
      const after = (history) => {
        night(`id <= ${history}`);
        const old = `id <= ${history} AND id % ${Math.floor(history / 10)} = 0`;
        const run = night(`id BETWEEN ${history + 1} AND ${history + day} OR ${old}`);
        assert.deepEqual([run.result.rows, run.result.computed], [history + day, day]);
        return run;
      };
      return { shortHistory: after(Math.floor((rows - day) / 10)), longHistory: after(rows - day) };
    });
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

  async storage(table) {
    const source = await table('long');
    const textBytes = await countTextBytes(source);
    const stored = (...flags) =>
      onCopy(source, (db) => {
        const run = runEnrich(db, flags);
        assert.equal(run.result.computed, run.result.rows);
        return { ...run, growth: (statSync(db).size - statSync(source).size) / textBytes };
      });
    return {
      stored: await stored(),
      storedCompressed: await stored('--compress'),
      storedAll: await stored('--columns', 'all'),
    };
  },

  async huge(table) {
    return { huge: await onCopy(await table('huge'), firstRun) };
  },

  async tiny(table) {
    const source = await table('tiny');
    return { tiny: await onCopy(source, firstRun), startUp: measure(pathOf('start-up.js'), [source]) };
  },
};

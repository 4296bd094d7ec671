// Real builds of other Nodes, from npm, against the one that runs the tests.
import { execFileSync, spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { BIN, ROOT, scratchFolder } from '../support/command.js';
import { query } from '../support/database.js';

const { engines } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
const OLDEST = `${/^>=([\d.]+)$/.exec(engines.node)[1]}.0.0`.split('.', 3).join('.');

function installNode(version) {
  const cwd = scratchFolder();
  const name = `node-${process.platform}-${process.arch}`;
  const flags = ['--no-audit', '--no-fund', '--no-update-notifier', '--ignore-scripts'];
  execFileSync('npm', ['install', '--prefix', cwd, ...flags, `${name}@${version}`], { cwd, stdio: 'pipe' });
  return join(cwd, 'node_modules', name, 'bin/node');
}

const AWKWARD = [
  'Tim Cook paid $5.20 in İzmir on 3 May 😀 <b>cafe&#769;</b>, call +1 415 555 0100 or tim@example.com.',
  'Die Straße in München ist seit gestern für alle Autos gesperrt.',
  "L'équipe a gagné le match hier soir à Marseille, et tout le monde était très heureux.",
  'El niño compró dos manzanas en el mercado de Sevilla por la mañana.',
  '',
];
const PIPELINE = ['--columns', 'all,actions,masked,language', '--language', 'auto'];
const LIBRARY_USER = `
import { enrich } from '${pathToFileURL(join(ROOT, 'dist/index.js'))}';
await enrich({ table: 'o', text: 'text', id: 'id', out: 'library.jsonl' });`;

/** What each door gives. None may fail or print a warning. */
async function valuesOn(node) {
  const cwd = scratchFolder();
  const [db, lines] = [join(cwd, 'data.duckdb'), join(cwd, 'in.jsonl')];
  await query(
    db,
    `CREATE TABLE t AS SELECT row_number() OVER () AS id, text FROM (
       SELECT text FROM '${join(ROOT, 'examples/reviews/reviews.csv')}'
       UNION ALL SELECT unnest([${AWKWARD.map((text) => `$$${text}$$`)}]));
     COPY t TO '${lines}'`,
  );
  writeFileSync(join(cwd, 'user.mjs'), LIBRARY_USER);
  function run(...args) {
    const env = { ...process.env, ENRICH_DB: undefined };
    const options = { cwd, env, input: readFileSync(lines), encoding: 'utf8' };
    const { status, stdout, stderr } = spawnSync(node, args, options);
    expect({ args, status, stderr }).toEqual({ args, status: 0, stderr: '' });
    return stdout;
  }
  run(BIN, '--table', 't', '--out', 'o', '--quiet', ...PIPELINE);
  run(BIN, 'report', '--table', 'o');
  run('user.mjs');
  return {
    job: await query(db, 'FROM o'),
    pipe: run(BIN, 'pipe', ...PIPELINE),
    sql: run(BIN, 'sql', '--format', 'table', 'SELECT nlp(text) FROM t'),
    library: readFileSync(join(cwd, 'library.jsonl'), 'utf8'),
  };
}

let usual;

test.each([OLDEST, 'latest'])('Node %s gives the same values, and no warning', async (version) => {
  usual ??= await valuesOn(process.execPath);
  expect(new Set(usual.job.map(({ language }) => language))).toContain('de');
  expect(await valuesOn(installNode(version))).toEqual(usual);
});

test('a Node that is too old is told so', () => {
  const { status, stderr } = spawnSync(installNode('12.22.12'), [BIN, '--help'], { encoding: 'utf8' });
  expect([status, stderr]).toEqual([
    1,
    expect.stringContaining(`Node ${parseInt(OLDEST)} or later is needed`),
  ]);
});

import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { copyCheckout } from '../support/checkout.js';
import { ROOT, scratchFolder } from '../support/command.js';
import { expectFresh, workspace } from '../support/job.js';

const env = {
  ...process.env,
  npm_config_audit: 'false',
  npm_config_fund: 'false',
  npm_config_update_notifier: 'false',
  npm_config_prefer_offline: 'true',
};
const run = (cwd, program, ...args) =>
  execFileSync(program, args, { cwd, env, encoding: 'utf8', stdio: 'pipe' });

const LIBRARY_USER = `
import { createPipeline, enrich, type Summary } from 'enrich';
const nouns: string[] = createPipeline({ columns: ['nouns'] }).analyze('The dog sleeps.').nouns;
const summary: Summary = await enrich({ table: 't', out: 'out' });
console.log(JSON.stringify([nouns, summary.reused]));`;

function fromTarball() {
  const folder = scratchFolder();
  return join(folder, run(ROOT, 'npm', 'pack', '--silent', '--pack-destination', folder).trim());
}

/** A repository of the files as they are now, committed or not. npm has to build it. */
function fromGit() {
  const folder = copyCheckout(join(scratchFolder(), 'enrich'));
  run(folder, 'git', 'init');
  run(folder, 'git', 'add', '.');
  run(folder, 'git', '-c', 'user.name=test', '-c', 'user.email=test@localhost', 'commit', '-m', 'Snapshot');
  return `git+file://${folder}`;
}

test.each([
  ['npm pack', fromTarball],
  ['a git URL', fromGit],
])(
  'installed from %s outside the checkout, the command and the typed library work',
  { timeout: 1_800_000 },
  async (_, source) => {
    const space = await workspace();
    writeFileSync(join(space.cwd, 'package.json'), '{"private": true, "type": "module"}');
    run(space.cwd, 'npm', 'install', source());
    run(space.cwd, join(space.cwd, 'node_modules/.bin/enrich'), '--table', 't', '--out', 'out');
    await expectFresh(space);

    writeFileSync(join(space.cwd, 'user.ts'), LIBRARY_USER);
    const tsc = join(ROOT, 'node_modules/typescript/bin/tsc');
    run(space.cwd, process.execPath, tsc, '--strict', '--skipLibCheck', '--module', 'nodenext', 'user.ts');
    expect(JSON.parse(run(space.cwd, process.execPath, 'user.js'))).toEqual([['dog'], 3]);
  },
);

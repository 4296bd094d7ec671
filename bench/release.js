// The last release, as a peer to measure against.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, renameSync, rmSync } from 'node:fs';
import { pathOf } from './measure.js';

const RELEASE = 'cb1f26e';

/** The folder of a built copy, made from this repository's history the first time. */
export function releasedCheckout() {
  const folder = pathOf(`../.cache/release-${RELEASE}`);
  if (existsSync(folder)) return folder;
  const draft = `${folder}.partial`;
  rmSync(draft, { recursive: true, force: true });
  mkdirSync(draft, { recursive: true });
  const run = (cwd, program, ...args) => execFileSync(program, args, { cwd, stdio: ['ignore', 2, 2] });
  try {
    run(pathOf('..'), 'git', 'archive', `--output=${draft}.tar`, RELEASE);
    run(draft, 'tar', '-xf', `${draft}.tar`);
  } catch {
    throw new Error(
      `The commit ${RELEASE} is missing. Run git fetch --unshallow, or give --against CHECKOUT.`,
    );
  } finally {
    rmSync(`${draft}.tar`, { force: true });
  }
  run(draft, 'npm', 'ci', '--no-audit', '--no-fund');
  renameSync(draft, folder);
  return folder;
}

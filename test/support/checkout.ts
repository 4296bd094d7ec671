import { execFileSync } from 'node:child_process';
import { cpSync, existsSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from './command.js';

/** Copies what a fresh clone would hold, with the files as they are now, committed or not. */
export function copyCheckout(folder: string): string {
  const list = ['ls-files', '-z', '--cached', '--others', '--exclude-standard'];
  for (const file of execFileSync('git', list, { cwd: ROOT, encoding: 'utf8' }).split('\0')) {
    if (file && existsSync(join(ROOT, file)))
      cpSync(join(ROOT, file), join(folder, file), { verbatimSymlinks: true });
  }
  return folder;
}

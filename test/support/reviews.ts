import { execFileSync } from 'node:child_process';
import { copyFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { BIN, ROOT } from './command.js';

/** Runs the first `steps` commands of examples/reviews/README.md in a folder, and returns what each printed. */
export function runReviewsExample(cwd: string, steps = Infinity) {
  copyFileSync(join(ROOT, 'examples/reviews/reviews.csv'), join(cwd, 'reviews.csv'));
  const commands = [
    ...readFileSync(join(ROOT, 'examples/reviews/README.md'), 'utf8').matchAll(/```sh\n(.+)/g),
  ];
  return commands.slice(0, steps).map(([, command]) =>
    execFileSync('bash', ['-ec', `enrich() { "${process.execPath}" "${BIN}" "$@"; }\n${command}`], {
      cwd,
      env: { ...process.env, ENRICH_DB: '' },
      encoding: 'utf8',
      stdio: 'pipe',
    }),
  );
}

import { execFileSync } from 'node:child_process';
import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readConfig } from '../../dist/job/config.js';
import { BIN, enrich, ROOT, scratchFolder } from '../support/command.js';

const read = (path) => readFileSync(join(ROOT, path), 'utf8');
const firstBlock = (path, language) => new RegExp(`\`\`\`${language}\n([^]*?)\`\`\``).exec(read(path))[1];

test.each([
  ['run', 'docs/options.md'],
  ['pipe', 'docs/pipe.md'],
  ['runs', 'docs/bookkeeping.md'],
])('every flag of enrich %s is in %s', (command, page) => {
  const flags = enrich([command, '--help']).stdout.match(/(?<=^ {2})--[a-z-]+/gm);
  expect(flags.filter((flag) => !new RegExp(`\`${flag}[ \`]`).test(read(page)))).toEqual([]);
});

test('the config file in the docs is valid', () => {
  const path = join(scratchFolder(), 'enrich.json');
  writeFileSync(path, firstBlock('docs/scheduling.md', 'json'));
  expect(readConfig(path, expect.unreachable).jobs.get('reviews')).toMatchObject({
    columns: ['default', 'sentiment'],
  });
});

test('the TED example runs as its README says', () => {
  const folder = scratchFolder();
  for (const part of ['examples/ted', 'sql'])
    cpSync(join(ROOT, part), join(folder, part), {
      recursive: true,
      filter: (path) => !path.includes('.duckdb'),
    });
  const script = `enrich() { "${process.execPath}" "${BIN}" "$@"; }\n${firstBlock('examples/ted/README.md', 'sh')}`;
  const options = {
    cwd: join(folder, 'examples/ted'),
    env: { ...process.env, ENRICH_DB: '' },
    encoding: 'utf8',
    stdio: 'pipe',
  };
  expect(execFileSync('bash', ['-ec', script], options)).toMatch(
    /ted_text_nlp: 5 rows[^]*noun,occurrences\nchild,/,
  );
});

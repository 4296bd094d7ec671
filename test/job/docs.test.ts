import { execFileSync } from 'node:child_process';
import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readConfig } from '../../dist/job/config.js';
import { BIN, enrich, ROOT, scratchFolder } from '../support/command.js';

const read = (path) => readFileSync(join(ROOT, path), 'utf8');
const firstBlock = (path, language) => new RegExp(`\`\`\`${language}\n([^]*?)\`\`\``).exec(read(path))[1];

const PAGES = {
  run: ['options'],
  pipe: ['pipe'],
  sql: ['sql'],
  report: ['report'],
  runs: ['bookkeeping'],
  eval: ['training', 'classifier'],
  train: ['training', 'classifier'],
  serve: ['serve'],
};

test('every command has a page', () => {
  const others = enrich(['--help']).stdout.match(/(?<=^ {2}enrich )[a-z]+/gm);
  expect(['run', ...others]).toEqual(Object.keys(PAGES));
});

test.each(Object.entries(PAGES))('the flags of enrich %s are those of %s', (command, pages) => {
  const flags = enrich([command, '--help']).stdout.match(/(?<=^ {2})--[a-z-]+/gm);
  const text = pages.map((page) => read(`docs/${page}.md`)).join('\n');
  expect(flags.filter((flag) => !new RegExp(`\`${flag}[ \`]`).test(text))).toEqual([]);
  // The table of training.md is that of train.
  const listed = command === 'eval' ? '' : (text.match(/^\| `[^|]*/gm) ?? []).join();
  expect((listed.match(/(?<=`)--[a-z-]+/g) ?? []).filter((flag) => !flags.includes(flag))).toEqual([]);
});

test('the help of the job begins with its source and its output', () => {
  const headings = enrich(['--help']).stdout.match(/^[A-Z][a-z ]+(?=:\n {2}-)/gm);
  expect(headings).toEqual([
    'Source',
    'Output',
    'What to compute',
    'Reading files',
    'Running',
    'Reporting',
    'Options',
  ]);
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

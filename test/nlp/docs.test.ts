import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { COLUMNS } from '../../src/nlp/columns.js';
import { sqlType } from '../../src/nlp/value-types.js';

test('the table in docs/columns.md is the declaration of the columns', () => {
  const page = readFileSync(new URL('../../docs/columns.md', import.meta.url), 'utf8');
  const documented = page
    .split('\n\n')
    .find((block) => block.startsWith('| Column'))
    ?.split('\n')
    .slice(2);
  const declared = Object.entries(COLUMNS).map(
    ([name, { type, description }]) =>
      `| \`${name}\` | \`${sqlType(type).replaceAll('"', '')}\` | ${description} |`,
  );
  expect(documented?.map((row) => row.replace(/ +/g, ' '))).toEqual(declared);
});

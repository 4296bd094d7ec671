import { expect, test } from 'vitest';
import { createPipeline } from '../../src/index.js';

const all = createPipeline({ columns: 'all' });

// At this size quadratic time would run for hours, so finishing at all is the check.
test.each([
  '<',
  '<a ',
  '<a b="',
  '<a b=\'<a c="',
  '<!--',
  '<script>',
  '<x>',
  '&',
  '&amp;',
  'â€',
  'a-\n',
  'a\n',
  '. "',
  '(a ',
])('half a million characters of %j are read to the end', (unit) =>
  expect(all.analyze(`${unit.repeat(5e5 / unit.length)} end`).annotations.at(-1)?.text).toBe('end'),
);

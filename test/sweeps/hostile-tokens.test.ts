import { describe, expect, test } from 'vitest';
import { createPipeline } from '../../src/index.js';
import { HOSTILE_UNITS } from '../nlp/awkward-text.js';

describe('hostile runs', () => {
  const prefixes = [
    '',
    'http://',
    'http://abcdefgh.abcdefgh.abcdefgh.abcdefgh.abcdefgh.abcdefgh.abcdefgh.abcdefgh.abcdefgh.',
  ];

  // At this size quadratic time would run for hours, so finishing at all is the check.
  test.each(HOSTILE_UNITS)('a million characters of %j lose nothing', (unit) => {
    const everything = createPipeline({ columns: ['sentences', 'masked', 'nouns'] });
    const text = `${prefixes[HOSTILE_UNITS.indexOf(unit) % 3]}${unit.repeat(1e6 / unit.length)}x1`;
    expect(everything.analyze(text).sentences.join('').replaceAll(' ', '')).toBe(text.replaceAll(' ', ''));
  });
});

import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { createPipeline } from '../../src/index.js';
import { scratchFolder } from '../support/command.js';

function pipelineWith(rows: string[]) {
  const terms = join(scratchFolder(), 'terms.csv');
  writeFileSync(terms, ['term,label,id', ...rows].join('\n'));
  return createPipeline({ terms });
}

const matches = (rows: string[], text: string) =>
  pipelineWith(rows)
    .analyze(text)
    .terms.map((term) => term.text);

test('a match has its label, id and offsets', () => {
  expect(
    pipelineWith(['heart attack,CONDITION,007', 'aspirin,DRUG,']).analyze('😀 Aspirin after a HEART  attack')
      .terms,
  ).toEqual([
    { text: 'Aspirin', label: 'DRUG', id: null, start_char: 2, end_char: 9 },
    { text: 'HEART  attack', label: 'CONDITION', id: '007', start_char: 18, end_char: 31 },
  ]);
});

test('the longest term wins, and matches never overlap', () => {
  const rows = ['new york,A,', 'new york city,B,', 'city hall,C,', 'new york city council chamber,D,'];
  expect(matches(rows, 'New York City Hall, New York City council, New York')).toEqual([
    'New York City',
    'New York City',
    'New York',
  ]);
});

test('a term matches however its words were split', () => {
  expect(matches(['acme™ glue,A,'], 'Acme™ Glue')).toEqual(['Acme™ Glue']);
  const rows = ['lets go,A,', 'its a wonderful life,B,', 'im injection,C,'];
  expect(matches(rows, 'Lets go see Its a Wonderful Life after the IM injection or im injection')).toEqual([
    'Lets go',
    'Its a Wonderful Life',
    'IM injection',
    'im injection',
  ]);
});

test('terms match whole tokens only', () => {
  expect(matches(['cat,A,', 'ca t,B,'], "concatenate cats cat's (cat) catnip")).toEqual(['cat', 'cat']);
});

test('punctuation, apostrophes and case folding do not hide a term', () => {
  const rows = [
    'acme inc,A,',
    'acme inc.,A,',
    "mcdonald's,B,",
    'c++,C,',
    'straße,D,',
    'covid-19,E,',
    'well-being,F,',
  ];
  const found = ['ACME Inc.', 'McDonald’s', 'C++', 'STRASSE', 'Covid-19', 'Well-Being'];
  expect(matches(rows, found.join(' and '))).toEqual(found);
});

test('a term matches before a full stop that the tokenizer keeps with its last word', () => {
  expect(matches(['vitamin d,A,', 'acme corp,B,'], 'Take vitamin D. Ask Acme Corp. today.')).toEqual([
    'vitamin D',
    'Acme Corp',
  ]);
});

test('of equal terms the first counts', () => {
  expect(pipelineWith(['Apple,FIRM,', 'apple,FRUIT,']).analyze('apple').terms[0].label).toBe('FIRM');
});

test('100,000 terms that share their first word', () => {
  const rows = Array.from({ length: 100_000 }, (_, i) => `part p${i.toString(36)},PART,${i}`);
  expect(
    pipelineWith(rows)
      .analyze('Swap part Pzz for part p0, not part pzzzz.')
      .terms.map(({ id }) => id),
  ).toEqual(['1295', '0']);
});

import { describe, expect, test } from 'vitest';
import { createPipeline } from '../../src/index.js';
import { makeNamesConsistent } from '../../src/nlp/entities/consistency.js';
import { findPhoneNumbers } from '../../src/nlp/entities/phone-numbers.js';
import { Tokenizer } from '../../src/nlp/tokens/tokenizer.js';

const pipeline = createPipeline({ columns: ['entities', 'masked'] });
const entities = (text: string) =>
  pipeline.analyze(text).entities.map(({ text, label }) => `${text}=${label}`);

test.each(['as written', 'lower', 'upper'])('people, organisations and places, typed %s', (style) => {
  const retype = (text: string) =>
    style === 'lower' ? text.toLowerCase() : style === 'upper' ? text.toUpperCase() : text;
  expect(entities(retype('Sarah Johnson works for Microsoft in Chicago.'))).toEqual([
    `${retype('Sarah Johnson')}=PERSON`,
    `${retype('Microsoft')}=ORG`,
    `${retype('Chicago')}=GPE`,
  ]);
});

test.each([
  ['We met in room 2020 about order 1999.', ['2020=CARDINAL', '1999=CARDINAL']],
  ['It weighs 5 pounds.', ['5 pounds=QUANTITY']],
  ['Give me a second.', []],
  ['She came second in the race.', ['second=ORDINAL']],
  ['They raised $5k and then $2 million.', ['$5k=MONEY', '$2 million=MONEY']],
  ['Prices rose 12% in 2019.', ['12%=PERCENT', '2019=DATE']],
  ['It took 3hrs to move 40 kg.', ['3hrs=TIME', '40 kg=QUANTITY']],
  ['key:Date', []],
  ['Call (555) 010-2345 or +44 20 7946 0958.', []],
  ['Please install 2.14.1 first.', ['first=ORDINAL']],
  ['The train leaves at 10:30.', ['10:30=TIME']],
  ['It is due on Sept 21st.', ['Sept 21st=DATE']],
  ['It was shipped on 2024-03-01.', ['2024-03-01=DATE']],
  ['See www.example.com (or https://example.com/a).', ['www.example.com=URL', 'https://example.com/a=URL']],
  [
    'Write to help@example.org, @helpdesk or #support.',
    ['help@example.org=EMAIL', '@helpdesk=MENTION', '#support=HASHTAG'],
  ],
])('%j', (text, expected) => expect(entities(text)).toEqual(expected));

test('a surname takes the label of the full name', () => {
  const tokens = new Tokenizer();
  tokens.read('Ada Lincoln spoke . Lincoln left Ohio .');
  const spans = [
    { first: 0, last: 1, label: 'PERSON' },
    { first: 4, last: 4, label: 'GPE' },
    { first: 6, last: 6, label: 'GPE' },
  ];
  makeNamesConsistent(spans, tokens);
  expect(spans.map(({ label }) => label)).toEqual(['PERSON', 'PERSON', 'GPE']);
});

describe('phone numbers', () => {
  const found = (text: string) => findPhoneNumbers(text).map(({ start, end }) => text.slice(start, end));

  test.each([
    ...[
      '555-010-2345',
      '(555) 010-2345',
      '555.010.2345',
      '1-800-555-0102',
      '555-0102',
      '4155550102',
      '555 010 2345 x12',
    ],
    ...[
      '+1 555 010 2345',
      '+44 (0)20 7946 0958',
      '+4915112345678',
      '020 7946 0958',
      '07700 900123',
      '01 99 00 12 34',
    ],
  ])('%s is one', (number) => {
    expect(found(`Tel: ${number}.`)).toEqual([number]);
    expect(pipeline.analyze(`please ring ${number}, thanks`).masked).toBe('please ring <PHONE>, thanks');
  });

  test.each([
    '1990-1995',
    '2024-03-01',
    '01/02/2024',
    '$4155550102',
    '1,234,567,890',
    '3.14159265358',
    '500-1000',
    '10.0.0.1',
  ])('%s is not', (number) => expect(found(`about ${number} here`)).toEqual([]));
});

test('masked replaces who, where, when and how to reach them, and keeps the rest', () => {
  const text =
    '😀 Sarah Johnson of Microsoft paid $40 in Chicago on March 3, 2021: sj@example.org, https://example.org/sj';
  expect(pipeline.analyze(text).masked).toBe(
    '😀 <PERSON> of <ORG> paid $40 in <GPE> on <DATE>: <EMAIL>, <URL>',
  );
});

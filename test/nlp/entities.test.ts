import { describe, expect, test } from 'vitest';
import { createPipeline } from '../../src/index.js';
import { makeNamesConsistent } from '../../src/nlp/entities/consistency.js';
import { findPhoneNumbers } from '../../src/nlp/entities/phone-numbers.js';
import { quotedTitles } from '../../src/nlp/entities/titles.js';
import { tokenSpan } from '../../src/nlp/entities/token-span.js';
import { english } from '../../src/nlp/lang/en/index.js';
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
  ['My page is example.ru/anna.', ['example.ru/anna=URL']],
  ['key:Date', []],
  ['It costs 20€ or USD 40 there.', ['20€=MONEY', 'USD 40=MONEY']],
  ['We march 10 miles.', ['10 miles=QUANTITY']],
  ['Born 12-Mar-1984.', ['12-Mar-1984=DATE']],
  ...['1.2.1984', '2024.01.05', '12/31/99', '31-12-1999'].map((date) => [
    `Signed: ${date}`,
    [`${date}=DATE`],
  ]),
  ['Please install 1.2.19 or 10.0.1904.', []],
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

test.each(['Invalid 39/39/2020', 'Call 98765 43210 now'])('%j has no date', (text) =>
  expect(entities(text).join()).not.toContain('DATE'),
);

test.each([
  'Sept\n\n21 people came',
  'It costs $\n\n5k now',
  'We ran 5\n\nkm',
  'At 10:30\n\nam I late',
  'USD\n\n40',
])('no entity crosses the blank line of %j', (text) => expect(entities(text).join()).not.toContain('\n'));

test('a surname takes the label of the full name', () => {
  const tokens = new Tokenizer(english.tokens);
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
      '555\u2011010\u20112345',
      '555–010–2345',
      '555\u00A0010\u00A02345',
      '555 - 010 - 2345',
      '(555) 0102345',
      '5550102345',
      '(+44) 20 7946 0958',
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
    '250-1000',
    '325–1215',
    '10.0.0.1',
  ])('%s is not', (number) => expect(found(`about ${number} here`)).toEqual([]));

  test.each([
    ['555-010-2345/555-010-2346', '<PHONE>/<PHONE>'],
    ['555-010-2345,555-010-2346', '<PHONE>,<PHONE>'],
    ['phone #555-010-2345', 'phone #<PHONE>'],
    ['cell-555-010-2345', 'cell-<PHONE>'],
    ['please ring.020 7946 0958', 'please ring.<PHONE>'],
  ])('%s is masked without spaces around it', (text, masked) =>
    expect(pipeline.analyze(text).masked).toBe(masked),
  );
});

describe('a title in quotes', () => {
  const completed = (text: string, found: string) => {
    const tokens = new Tokenizer(english.tokens);
    tokens.read(text);
    const token = tokens.start.indexOf(text.indexOf(found));
    return quotedTitles(tokens, [tokenSpan(token, token, 'WORK_OF_ART')]).map(({ first, last }) =>
      text.slice(tokens.start[first], tokens.end[last]),
    );
  };

  test.each([
    ['She read "A Winter with the Glass Makers," twice.', 'Glass', ['A Winter with the Glass Makers']],
    ['We saw “Who Owns the Rain?” there.', 'Rain', ['Who Owns the Rain?']],
    ['He said "I really loved Dune" to us.', 'Dune', []],
    ['Both "Emma" and Dune and "Heidi" sold.', 'Dune', []],
    ['Only Dune" sold.', 'Dune', []],
  ])('%s', (text, found, titles) => expect(completed(text, found)).toEqual(titles));
});

test('masked replaces who, where, when and how to reach them, and keeps the rest', () => {
  const text =
    '😀 Sarah Johnson of Microsoft paid $40 in Chicago on March 3, 2021: sj@example.org, https://example.org/sj';
  expect(pipeline.analyze(text).masked).toBe(
    '😀 <PERSON> of <ORG> paid $40 in <GPE> on <DATE>: <EMAIL>, <URL>',
  );
});

import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { createPipeline } from '../../src/index.js';
import { readModel, SHIPPED_MODEL } from '../../src/nlp/model/model-file.js';
import { Repeats } from '../../src/nlp/personal/repeats.js';
import { WordFacts } from '../../src/nlp/personal/word-facts.js';
import { passesLuhn, passesMod97 } from '../../src/nlp/personal/checksums.js';

const pipeline = createPipeline({ columns: ['masked', 'personal_data'] });
const masked = (text: string) => pipeline.analyze(text).masked;

/** `[value|LABEL]` marks what must be replaced, and nothing else may be. */
function expectMasks(marked: string) {
  const mark = /\[([^[\]|]+)\|([A-Z]+)\]/g;
  expect(masked(marked.replace(mark, '$1'))).toBe(marked.replace(mark, '<$2>'));
}

describe.each(
  Object.entries({
    cards: [
      'It was charged to [4111 1111 1111 1111|CARD] twice.',
      'use [5555-5555-5555-4444|CARD], not [378282246310005|CARD]',
      'use [3782 822463 10005|CARD] instead',
      'use [4111 1111 1111 1111 09/27 123|CARD] instead',
      'mistyped as [4111 1111 1111 1112|CARD] there',
      'my card number is [411111111111111|CARD]',
      'wrapped as [4111 1111\n1111 1111|CARD] there',
      'in [4111\u00A01111\u00A01111\u00A01111|CARD] there',
      'billed to [**** **** **** 4242|CARD] again',
      'the card ending in [4242|CARD] was declined',
      'with cvv [737|SECRET] and exp [09/27|DATE]',
    ],
    IBANs: [
      'Pay into [GB82 WEST 1234 5698 7654 32|IBAN] please.',
      'Pay into [de89370400440532013000|IBAN] please.',
      'Pay into [FR14 2004 1010 0505 0001 3M02 606|IBAN] please.',
      'Pay into [BE68 5390 0754 7034|IBAN] when you can.',
      'Pay into [GB82 WEST 1234 5698 7654 33|IBAN] please.',
      'my iban is [DE8937040044053201300|IBAN]',
    ],
    machines: [
      'It came from [192.0.2.17:8080|IP] and [2001:db8::8a2e:370:7334|IP].',
      'the adapter [00:1B:44:11:3A:B7|ID] dropped',
      'It is under /home/[tnguyen|USERNAME]/logs and D:\\Users\\[Wei Lin|USERNAME]\\tmp.',
      'we leaked [AKIA0123456789ABCDEF|SECRET] there',
    ],
    identifiers: [
      'It says [078-05-1120|ID] and [AB 12 34 56 C|ID] there.',
      'My licence number is [D123-4567-89|ID].',
      'The policy no. [HX 20931|ID] has lapsed.',
      'It concerns applications nos. [1204/11|ID] and [88/12|ID].',
      'see ticket #[48213|ID] for more',
      '{"accountNumber": "[90817|ID]"}',
      'What is your booking number? Sure, it is [58213|ID].',
      '<tr><td>Account</td><td>[44120|ID]</td></tr>',
      'the last 4 digits are [4510|ID]',
      'they wrote [Z4410973|ID] on it',
      'the number [90817263|ID] came up, and [90817263|ID] again',
    ],
    phones: [
      'ring [06 12 34 56 78|PHONE] or [+81 3-1234-5678|PHONE]',
      'What are the last digits of your phone number?\nCustomer: Yes, it’s [4471|PHONE].',
      'my mobile is [9123 4567|PHONE]',
      'try [612 345 678|PHONE] or [(11) 91234-5678|PHONE]',
      'fax[02079460958|PHONE] works',
    ],
    addresses: [
      'Write to [1207 N. Juniper St., Apt 4B, Fort Wayne, IN 46802|ADDRESS] about it.',
      'It went to [Flat 2, 31 Tanner Row, York YO1 6JP|ADDRESS] instead.',
      'i live at [77 cedar ridge drive unit 12|ADDRESS] now',
      'Return it to [PO Box 5120, Reno, NV 89513|ADDRESS].',
      'Send it to [Lindenstraße 14, 10969 Berlin|ADDRESS], please.',
      'We are at [8 rue de la Roquette, 75011 Paris|ADDRESS] now.',
      'Deliver to:\n[410 Harbour Road\nVictoria, BC V9A 3S2|ADDRESS]\nIt is heavy.',
      'send it to [5 the green, ashford tn23 4ab|ADDRESS]',
      'It is [9 Kiln Road, Harvest|ADDRESS].',
      'my zip code is [60614|ADDRESS]',
    ],
    dates: [
      'stamped [2023-04-09T10:15:00Z|DATE] and [09APR23|DATE]',
      'it was fitted on [4/9|DATE] and failed [10/23|DATE]',
      'date of birth: [09041985|DATE]',
    ],
    credentials: [
      'My password is [sunshine|SECRET] and my username is [kbrandt|USERNAME].',
      'The password has been reset to [x7!Kq#9z|SECRET].',
      'server=db;uid=[etl|USERNAME];pwd=[s3cr;t|SECRET];timeout=5',
      'header with Bearer [9f8e7d6c5b4a|SECRET] set',
      'Your code is [482913|SECRET]. The password’s [bluebird77|SECRET].',
      '<input value="[jo&#64;example.org|EMAIL]">',
      'the PIN is [4821|SECRET]',
      'mail [jo.ng at example dot org|EMAIL] instead',
    ],
    names: [
      'Hello [Hope|PERSON], it has shipped.',
      'It has shipped.\n\nKind regards,\n[Sunny Field|PERSON]',
      'It was signed by Ms [K. Öztürk-Lane|PERSON] in person.',
      'Hello, this is [Destiny|PERSON] from support.',
      'my name is [rose|PERSON] and it broke',
      '<firstName>[Summer|PERSON]</firstName>\n\n<pin>[0042|SECRET]</pin>',
      'Dear Mr [Glass|PERSON], the glass is cracked. [Glass|PERSON] agreed.',
      '[Ingrid Halvorsen|PERSON] sent <img src="[halvorsen_2|PERSON].png"> from /srv/[ingridhalvorsen|PERSON]/out.',
    ],
    'nothing personal': [
      'It cost $1234567 or 1,250,000.50 euros, for 2500000 units.',
      'Update to version 10.2.0.1 or build 20931877, and see error 0x80070005.',
      'The SKU is 88213470 and the screen is 1920x1080.',
      'I give it 4/5, since support is 24/7 and 1/2 of it works.',
      'In this case 100 people order 200 units and claim 5000 dollars.',
      'My password is wrong, the password reset failed and my username is taken.',
      'Hi team, thanks again. The file name is wrong.',
      'It has 2 hard drive bays and 3 different way points.',
      'The ratio is 3.14159265.',
    ],
  }),
)('%s', (_, texts) => test.each(texts)('%j', expectMasks));

describe('a number with a right checksum is hidden whole, however it is grouped', () => {
  const digits = (length: number) => fc.stringMatching(new RegExp(`^[0-9]{${length}}$`));
  const inFours = (number: string, separator: string) => number.match(/.{1,4}/g)!.join(separator);
  const separator = fc.constantFrom('', ' ', '-', '  ');
  const options = { seed: 1, numRuns: 150 };

  test('the checksums are the published ones', () => {
    expect(['79927398713', '79927398710'].map(passesLuhn)).toEqual([true, false]);
    expect(['GB82WEST12345698765432', 'GB82WEST12345698765423'].map(passesMod97)).toEqual([true, false]);
  });

  test('a card', () =>
    fc.assert(
      fc.property(fc.constantFrom('4', '51', '6011'), digits(15), separator, (issuer, body, between) => {
        const start = (issuer + body).slice(0, 15);
        const card = [...'0123456789'].map((check) => start + check).find(passesLuhn)!;
        expectMasks(`they took [${inFours(card, between)}|CARD] for it`);
      }),
      options,
    ));

  test('an IBAN', () =>
    fc.assert(
      fc.property(
        fc.constantFrom('DE1234', 'NLRABO', 'GBNWBK'),
        digits(14),
        separator,
        (bank, body, between) => {
          const candidates = Array.from(
            { length: 97 },
            (_, n) => bank.slice(0, 2) + String(n + 2).padStart(2, '0') + bank.slice(2) + body,
          );
          expectMasks(`they took [${inFours(candidates.find(passesMod97)!, between)}|IBAN] for it`);
        },
      ),
      options,
    ));
});

test('personal_data lists exactly what masked replaces', () => {
  const pieces = [
    'Dear Ann Lee,',
    '😀',
    '4111 1111 1111 1111',
    '<a href="tel:+442079460958">',
    '</a>',
    '<b>',
    'Lee',
    '&eacute;',
    'pin',
    ':',
    '12 Elm St',
    '\n',
    'Ã©',
    '3 May',
    'ann@example.org',
    '𝐀',
    '.',
  ];
  fc.assert(
    fc.property(
      fc.array(fc.tuple(fc.constantFrom(...pieces), fc.constantFrom('', ' ')), { maxLength: 14 }),
      (parts) => {
        const text = parts.flat().join('');
        const { masked, personal_data } = pipeline.analyze(text);
        const points = [...text];
        let [rebuilt, at] = ['', 0];
        for (const { text: value, label, start_char, end_char } of personal_data) {
          expect(start_char).toBeGreaterThanOrEqual(at);
          expect(value).not.toBe('');
          expect(points.slice(start_char, end_char).join('')).toBe(value);
          rebuilt += `${points.slice(at, start_char).join('')}<${label}>`;
          at = end_char;
        }
        expect(rebuilt + points.slice(at).join('')).toBe(masked);
      },
    ),
    { seed: 1, numRuns: 400 },
  );
});

describe('mask', () => {
  const text = 'Sarah Johnson of 12 Elm Street, Chicago paid $40 into GB82 WEST 1234 5698 7654 32.';
  const only = (mask: string, given = text) => createPipeline({ mask }).analyze(given).masked;

  test('chooses the labels, and asks for the column', () => {
    expect(only('iban,person')).toBe('<PERSON> of 12 Elm Street, Chicago paid $40 into <IBAN>.');
    expect(only('default,MONEY')).toBe('<PERSON> of <ADDRESS> paid $<MONEY> into <IBAN>.');
  });

  test('finds a label inside one that is not chosen, but no date inside an IBAN', () => {
    expect(only('GPE,DATE,CARDINAL')).toMatch(
      /Elm Street, <GPE> paid \$40 into GB82 WEST 1234 5698 7654 32\.$/,
    );
    expect(only('CARD', 'see https://example.org/pay?n=4111111111111111')).toBe(
      'see https://example.org/pay?n=<CARD>',
    );
  });

  test('refuses a label that nothing has', () =>
    expect(() => only('NAME')).toThrow(/--mask has no "NAME". Choose from: PERSON, .*CARD/));
});

test('all keeps its columns', () =>
  expect(createPipeline({ columns: 'all' }).columns).not.toContain('personal_data'));

// At this size quadratic time would run for hours, so finishing at all is the check.
test.each([
  '1',
  '1 ',
  '1-',
  '4111 ',
  'GB82 ',
  'a:',
  'pwd=',
  'id ',
  'Mr A. ',
  '1 A St ',
  'a at b.',
  '/home/',
  '<id>1</id>',
  'Dear Ann ',
  '1–',
])('a long run of %j takes linear time', (piece) =>
  expect(masked(`${piece.repeat(Math.ceil(100_000 / piece.length))}\n\nThe end.`)).toMatch(/end\.$/),
);

test('the words of a name are hidden again, though it was first taken for a company', () => {
  const repeats = new Repeats(new WordFacts(readModel(SHIPPED_MODEL).lexicon));
  for (const label of ['ORG', 'PERSON']) repeats.learn('Zofia Wrobel', { start: 0, end: 12, label });
  expect(repeats.find('ask wrobel')).toEqual([{ start: 4, end: 10, label: 'PERSON' }]);
});

// The rules are given no guess of the model's, or a written-out one, so retraining cannot break these.
import { expect, test } from 'vitest';
import { EntityRules } from '../../src/nlp/entities/rules.js';
import { english } from '../../src/nlp/lang/en/index.js';
import { Tokenizer } from '../../src/nlp/tokens/tokenizer.js';

const tokens = new Tokenizer(english.tokens);
const rules = new EntityRules(tokens, english.amountRules(tokens));

/** `guess` is the model's, as `text=LABEL`. */
function entities(text: string, guess?: string) {
  tokens.read(text);
  const [written = '', label] = guess?.split('=') ?? [];
  const at = text.indexOf(written);
  const span = { first: tokens.start.indexOf(at), last: tokens.end.indexOf(at + written.length), label };
  return rules
    .apply(text, guess ? [span] : [])
    .map(({ first, last, label }) => `${text.slice(tokens.start[first], tokens.end[last])}=${label}`);
}

test.each(
  `US$40|R$ 1.200|€5m|20 €|£3.2 bn|₩9 trillion|Rs.750|Rs. 2 crore|RM12.50|N5,000|PHP 1,200|CHF 12.50|40USD|USD 2.5bn|120 zł
  |1.5 lakh rupees|five hundred and twenty euros|500 Swiss francs|10,000 won|80 KES|3 million naira`
    .split('|')
    .map((sum) => sum.trim()),
)('%s is money', (sum) => expect(entities(`We paid ${sum} for it`)).toEqual([`${sum}=MONEY`]));

test.each(['7 per cent', 'twenty-five per cent', '0.5 percent', '3 pct', '12%'])(
  '%s is a percentage',
  (share) => expect(entities(`Sales fell ${share} there`)).toEqual([`${share}=PERCENT`]),
);

test.each([
  'We use PHP 7',
  'Team 3 won',
  'TRY 5 times',
  'the RS232 port',
  'a 2019 Rand study',
  'it is 5m long',
  'Euro 2024',
])('%j has no money', (text) => expect(entities(text).join()).not.toContain('MONEY'));

test.each([
  ['It is ₦500', undefined, '500=MONEY'],
  ['up about 4 to 5 per cent', 'about 4 to 5 per cent=MONEY', 'about 4 to 5 per cent=PERCENT'],
  ['from $5 to $10 each', '$5 to $10=MONEY', '$5 to $10=MONEY'],
  ['on the 2nd shelf', 'the 2nd shelf=DATE', '2nd=ORDINAL'],
  ['on the 2nd we left', 'the 2nd=DATE', 'the 2nd=DATE'],
  ['in the 19th century', 'the 19th century=DATE', 'the 19th century=DATE'],
  ['the 3rd Monday', 'the 3rd Monday=DATE', 'the 3rd Monday=DATE'],
  ['Booking no. 2019 failed', '2019=DATE', '2019=CARDINAL'],
  ['It was 7731 again', '7731=DATE', '7731=CARDINAL'],
  ['at 1917 Mill Lane', '1917=DATE', '1917=CARDINAL'],
  ['Cabin 1650 is cold', '1650=DATE', '1650=CARDINAL'],
  ['built in 1650', '1650=DATE', '1650=DATE'],
  ['Have a nice day', 'a nice day=DATE', undefined],
  ['recall 14v284000', '14v284000=CARDINAL', undefined],
  ['on XX/XX/19 I rang', 'XX/XX/19=CARDINAL', 'XX/XX/19=DATE'],
  ['to elm street', 'elm street=WORK_OF_ART', 'elm street=FAC'],
  ['play Abbey Road', 'Abbey Road=WORK_OF_ART', 'Abbey Road=WORK_OF_ART'],
  ['back in 1917', '1917=DATE', '1917=DATE'],
  ['see INC-20441 now', 'INC-20441=DATE', undefined],
  ['the Times (London edition', 'Times (=ORG', 'Times=ORG'],
])('%j with the guess %s', (text, guess, expected) =>
  expect(entities(text, guess)).toEqual(expected ? [expected] : []),
);

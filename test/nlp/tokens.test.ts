import fc from 'fast-check';
import { describe, expect, test, vi } from 'vitest';
import { createPipeline } from '../../src/index.js';
import { english } from '../../src/nlp/lang/en/index.js';
import { RunSplitter } from '../../src/nlp/tokens/split-run.js';
import { Tokenizer } from '../../src/nlp/tokens/tokenizer.js';
import { awkwardText, noisyText, HOSTILE_UNITS } from './awkward-text.js';

const pipeline = createPipeline({ columns: ['annotations'] });
const tokens = (text: string) => pipeline.analyze(text).annotations.map((token) => token.text);

describe('splits as the treebanks do', () => {
  test.each([
    ['Dvořák Erdoğan ﬁnd café cafe\u0301', 'Dvořák Erdoğan ﬁnd café cafe\u0301'],
    ['note:Please key:Date FRAUD/abuse', 'note : Please key : Date FRAUD / abuse'],
    ["I'm I’m i'm im I cannot.", "I 'm I ’m i 'm i m I can not ."],
    [
      'dont, isnt. cant! wont? ive; gonna wanna gotta',
      'do nt , is nt . ca nt ! wo nt ? i ve ; gon na wan na got ta',
    ],
    [
      "don't don’t don‘t donʼt DON'T can't won't let's",
      "do n't do n’t do n‘t do nʼt DO N'T ca n't wo n't let 's",
    ],
    ["whomst'd've shouldn't've", "whomst 'd 've should n't 've"],
    ["the customer's dogs' O'Brien 'quoted'", "the customer 's dogs ' O'Brien ' quoted '"],
    [
      'Its a shame its lid broke, so lets go; she lets them',
      'It s a shame its lid broke , so let s go ; she lets them',
    ],
    ['pm..st wait... what?!', 'pm .. st wait ... what ?!'],
    [
      'well-known 5-year-old e-mail co-operate COVID-19',
      'well - known 5 - year - old e-mail co-operate COVID-19',
    ],
    ['Dr. J. Smith of AT&T, U.S.A., e.g. C++', 'Dr. J. Smith of AT&T , U.S.A. , e.g. C++'],
    [
      '$1,200.50 45% 3rd 1990s 10:30am 2024-03-01 5kg v2.1.3',
      '$ 1,200.50 45 % 3rd 1990s 10:30 am 2024-03-01 5 kg v2.1.3',
    ],
    [
      '(https://example.com/a_(b)?q=1). www.example.com,',
      '( https://example.com/a_(b)?q=1 ) . www.example.com ,',
    ],
    ['<a.b+c@example.org>. @sam_1, #Go2 #1', '< a.b+c@example.org > . @sam_1 , #Go2 # 1'],
    ['ok👩‍👩‍👧👍🏽🇫🇷🇩🇪1️⃣ :-) :D', 'ok 👩‍👩‍👧 👍🏽 🇫🇷 🇩🇪 1️⃣ :-) :D'],
    ['soft\u00adhyphen zero\u200bwidth a\0b \x1b[0m', 'soft\u00adhyphen zero\u200bwidth a \0 b \x1b [ 0 m'],
    [
      'Rs.500 RM45 USD40 40eur 2lakh RS232 rs429358 incl.',
      'Rs. 500 RM 45 USD 40 40 eur 2 lakh RS232 rs429358 incl.',
    ],
    ['日本語 Привет', '日本語 Привет'],
    ['constructor toString __proto__', 'constructor toString __ proto __'],
    ['\ufeffa\u3000b\u2028c\u2007d\fe\vf\u00a0g\r\nh\t', 'a b c d e f g h'],
  ])('%j', (text, expected) => expect(tokens(text)).toEqual(expected.split(' ')));
});

test('offsets count code points, past any amount of white space', () => {
  const [, last] = pipeline.analyze(`\ufeff😀${' '.repeat(70_000)}Monday`).annotations;
  expect(last).toMatchObject({ text: 'Monday', start_char: 70_002, end_char: 70_008 });
});

test('tokens are ordered slices of the text', () => {
  fc.assert(
    fc.property(noisyText, (text) => {
      const characters = [...text.toWellFormed()];
      let previousEnd = 0;
      for (const token of pipeline.analyze(text).annotations) {
        expect(token.text).toMatch(/^\S(?:.*[^ \t\r\n])?$/s);
        expect(token.start_char).toBeGreaterThanOrEqual(previousEnd);
        expect(characters.slice(token.start_char, (previousEnd = token.end_char)).join('')).toBe(token.text);
      }
    }),
    { seed: 1, numRuns: 3000 },
  );
});

test('with markup kept, every visible character is in exactly one token', () => {
  const plain = createPipeline({ columns: ['annotations'], markup: 'keep' });
  const visible = (text: string) => text.replace(/[\u034F\s\u00AD\u200B-\u200D\u2060]/g, '');
  fc.assert(
    fc.property(awkwardText, (text) => {
      const written = plain.analyze(text).annotations.map((token) => token.text);
      expect(visible(written.join(''))).toBe(visible(text.toWellFormed()));
    }),
    { seed: 1, numRuns: 2000 },
  );
});

test('a vocabulary that overflows starts afresh without changing a token', () => {
  const [small, large] = [new Tokenizer(english.tokens, 20), new Tokenizer(english.tokens)];
  const spellings = (tokenizer: Tokenizer, text: string) => {
    tokenizer.read(text);
    return Array.from(
      tokenizer.ids.subarray(0, tokenizer.count),
      (id) => tokenizer.vocabulary.words[id].text,
    );
  };
  for (const text of fc.sample(awkwardText, { seed: 2, numRuns: 300 })) {
    expect(spellings(small, text)).toEqual(spellings(large, text));
  }
  expect(small.vocabulary.generation).toBeGreaterThan(10);
});

describe('hostile runs', () => {
  test.each(HOSTILE_UNITS)('twice as much %j takes twice as many matches', (unit) => {
    const matches = (repeats: number) => {
      const spy = vi.spyOn(RegExp.prototype, 'test');
      new RunSplitter(english.tokens).split(unit.trim().repeat(repeats));
      const { length } = spy.mock.calls;
      spy.mockRestore();
      return length;
    };
    expect(matches(4000)).toBeLessThanOrEqual(2 * matches(2000) + 20);
  });
});

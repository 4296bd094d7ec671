import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { createPipeline } from '../../src/index.js';
import { english } from '../../src/nlp/lang/en/index.js';
import { readModel, SHIPPED_MODEL } from '../../src/nlp/model/model-file.js';
import { Reader } from '../../src/nlp/reader.js';
import { enrich } from '../support/command.js';
import { workspace } from '../support/job.js';

const reader = new Reader(english, readModel(SHIPPED_MODEL).lexicon);
const all = createPipeline({ columns: 'all' });

function meant(text: string) {
  reader.read(text);
  return reader.clean.text
    .replace(/\s*\n\n\s*/g, '¶')
    .replace(/ +/g, ' ')
    .replace(/^[¶ ]|[¶ ]$/g, '');
}

describe('what the model reads', () => {
  test.each([
    ['<p>One</p><P CLASS=x>Two<br/>Three</p>', 'One¶Two¶Three'],
    ['un<b>believ</b>able <a href="x" title="a > b">link</a>', 'unbelievable link'],
    ['<a href=/a/>Home</a><a href=/b>About</a> a<img src=x>b', 'Home About a b'],
    ['a<!-- <p>no</p> -->b<style>p { top: 0 }</style>c<SCRIPT>if (a<b) go()</script >d', 'a b c d'],
    ['<!DOCTYPE html><?xml version="1.0"?><o:p></o:p><note>Hi</note><td nowrap>x', 'Hi¶x'],
    ['isn&#39;t &#x2019; &eacute; &amp;quot; &amp;amp; &nbsp &amp;bogus;', 'isn\'t ’ é " & \u00a0 &bogus;'],
    ['&lt;b&gt;bold&lt;/b&gt;', '<b>bold</b>'],
    ['donâ€™t â€œgoâ€\x9d â€œgoâ€ cafÃ© Â£5 ðŸ˜€ Åšwiat', 'don’t “go” “go” café £5 😀 Świat'],
    ['don\xe2\x80\x99t donÃ¢â‚¬â„¢t caf&Atilde;&copy;', 'don’t don’t café'],
    ['ofﬁce cafe\u0301 com\u00adpany deliv\u200bery', 'office café company delivery'],
    [
      'inter-\nnational refer-\r\n  ring HOSPI-\nTAL com\u00ad\npany',
      'international referring HOSPITAL company',
    ],
    ['well-\nbehaved low-\ncost', 'well-behaved low-cost'],
  ])('%j is %j', (text, clean) => expect(meant(text)).toBe(clean));

  test.each([
    'a < b and c > d, x<y, I <3 it, 1<2>0',
    'if a <b and c> d',
    'List<String> and <your name> and <PERSON> <ann@example.org> <https://example.org>',
    'AT&T; R&D; ?a=1&copy=2 &#; <!-- never closed',
    'NÃO SÃO Ångström âme naïve café…” ÅSA’S',
    'می\u200cخواهم 👩\u200d👧',
    'Thanks-\nAnna, and -\nthat',
  ])('%j stays', (text) => expect(meant(text)).toBe(text));

  test('a script that is never closed hides nothing', () =>
    expect(meant('The <script> tag fails')).toBe('The tag fails'));
});

test('text fields and offsets are those of the stored text, and lemmas those of the meant one', () => {
  const text = '<p>😀 The <b>ofﬁces</b> in ZÃ¼rich aren&#39;t inter-\nnational.</p>';
  const { annotations, token_lower, entities, sentences } = all.analyze(text);
  expect(annotations.slice(2, -1).map(({ text, lemma }) => `${text}=${lemma}`)).toEqual([
    'ofﬁces=office', 'in=in', 'ZÃ¼rich=Zürich', 'are=be', 'n&#39;t=not', 'inter-\nnational=international',
  ]); // prettier-ignore
  expect(token_lower).toContain('zã¼rich');
  expect(entities).toEqual([{ text: 'ZÃ¼rich', label: 'GPE', start_char: 26, end_char: 33 }]);
  expect(sentences.join(' ')).toBe(text.slice(3, -4));
});

test('noise changes no lemma, tag or sentiment', () => {
  const text = "The first office isn't good. Staff said “definitely no” to Zoë’s café in Chicago.";
  const spoilers: ((word: string) => string)[] = [
    (word) => word,
    (word) => `<em class="x">${word}</em>`,
    (word) => [...word].map((character) => `&#${character.codePointAt(0)};`).join(''),
    (word) => Buffer.from(word).toString('latin1'),
    (word) => word.normalize('NFD').replaceAll('fi', 'ﬁ'),
    (word) => word.replace(/(?<=^[a-z]{3})(?=[a-z]{2})/, '\u00ad'),
  ];
  const meaning = (typed: string) => {
    const { annotations, sentiment, entities } = all.analyze(typed);
    const words = annotations.map(({ lemma, tag, sentence }) => [lemma, tag, sentence]);
    return [words, sentiment, entities.map(({ label }) => label)];
  };
  const words = text.split(' ');
  const choices = fc.array(fc.constantFrom(...spoilers), {
    minLength: words.length,
    maxLength: words.length,
  });
  fc.assert(
    fc.property(choices, (chosen) => {
      expect(meaning(words.map((word, i) => chosen[i](word)).join(' '))).toEqual(meaning(text));
    }),
    { seed: 1, numRuns: 300 },
  );
});

test('masked also hides what only the markup holds', () => {
  const text =
    '<a href="mailto:ann@example.org">Write</a><!-- or ring 555-010-2345 --> to Sarah <b>Johnson</b>';
  expect(all.analyze(text).masked).toBe(
    '<a href="<EMAIL>">Write</a><!-- or ring <PHONE> --> to <PERSON></b>',
  );
});

describe('--markup keep', () => {
  test('reads tags and references as characters', () => {
    const input = '{"text": "<b>x</b> &amp;"}\n';
    const flags = ['pipe', '--columns', 'token', '--pos', 'all'];
    const tokens = (...more: string[]) =>
      JSON.parse(enrich([...flags, ...more], { input }).stdout).token.join(' ');
    expect(tokens()).toBe('x &amp;');
    expect(tokens('--markup', 'keep')).toBe('< b > x < / b > &amp;');
  });

  test('makes the job compute its rows again', async () => {
    const space = await workspace(`CREATE TABLE t AS SELECT 1 AS id, '<div>Dogs bark</div>' AS text`);
    const run = (...flags: string[]) =>
      space.command(['--columns', 'token', '--pos', 'all', ...flags]).summary;
    expect(run()).toMatchObject({ computed: 1 });
    expect(run('--markup', 'skip')).toMatchObject({ computed: 0 });
    expect(run('--markup', 'keep')).toMatchObject({ computed: 1, rebuilt: 'the --markup setting changed' });
    expect((await space.rows())[0].token).toContain('div');
  });
});

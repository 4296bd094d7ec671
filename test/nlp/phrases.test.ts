import fc from 'fast-check';
import { expect, test } from 'vitest';
import { english } from '../../src/nlp/lang/en/index.js';
import { MOST_ITEMS, Phrases } from '../../src/nlp/parse/phrases.js';
import { POS } from '../../src/nlp/universal-tags.js';

const TAGS = { N: 'NOUN', M: 'PROPN', P: 'PRON', A: 'ADJ', V: 'VERB', Vn: 'VERB', x: 'X' };

/** A tree of `lemma/kind/head/relation` words. `Vn` is a past participle, and `x` any word whose tag does not matter. */
function phrasesOf(tree: string) {
  const words = tree.split(' ').map((word) => word.split('/'));
  const text = {
    trees: { count: words.length, heads: words.map((word) => word[2] - 1), relation: (i) => words[i][3] },
    pos: words.map((word) => POS[TAGS[word[1]]]),
    tag: (i) => (words[i][1] === 'Vn' ? 'VBN' : ''),
    lemma: (i) => words[i][0],
  };
  return new Phrases(text, english.phrases);
}

const written = (items) =>
  items
    .map(
      ({ negated, ...parts }) =>
        (negated ? '!' : '') +
        Object.values(parts)
          .map((part) => part ?? '-')
          .join('|'),
    )
    .join(', ');

test.each([
  ['great/A/3/amod battery/N/3/compound life/N/0/root', 'battery life|great'],
  [
    'the/x/3/det battery/N/3/compound life/N/6/nsubj be/x/6/cop not/x/6/advmod great/A/0/root',
    '!battery life|great',
  ],
  ['power/N/2/compound steering/N/3/compound pump/N/4/nsubj noisy/A/0/root', 'power steering pump|noisy'],
  ['Acme/M/3/nsubj Air/M/1/flat late/A/0/root', 'Acme Air|late'],
  [
    'bed/N/5/nsubj and/x/3/cc sofa/N/1/conj be/x/5/cop soft/A/0/root and/x/7/cc clean/A/5/conj',
    'bed|soft, sofa|soft, bed|clean, sofa|clean',
  ],
  ['cheap/A/4/amod and/x/3/cc ugly/A/1/conj case/N/0/root', 'case|cheap, case|ugly'],
  ['food/N/2/nsubj good/A/0/root and/x/5/cc staff/N/5/nsubj rude/A/2/conj', 'food|good, staff|rude'],
  [
    'room/N/3/nsubj not/x/3/advmod big/A/0/root clean/A/3/conj or/x/6/cc quiet/A/3/conj',
    '!room|big, !room|clean, !room|quiet',
  ],
  ['room/N/3/nsubj not/x/3/advmod big/A/0/root but/x/5/cc quiet/A/3/conj', '!room|big, room|quiet'],
  ['room/N/3/nsubj neither/x/3/cc:preconj big/A/0/root nor/x/5/cc quiet/A/3/conj', '!room|big, !room|quiet'],
  ['room/N/4/nsubj not/x/3/advmod only/x/4/advmod big/A/0/root', 'room|big'],
  ['app/N/4/nsubj no/x/3/advmod long/x/4/advmod fast/A/0/root', '!app|fast'],
  ['not/x/4/advmod a/x/4/det good/A/4/amod phone/N/0/root', '!phone|good'],
  ['no/x/2/det room/N/3/nsubj clean/A/0/root', '!room|clean'],
  ['dress/N/3/nsubj not/x/3/advmod look/V/0/root good/A/3/xcomp', '!dress|good'],
  ['we/P/2/nsubj find/V/0/root staff/N/2/obj rude/A/2/xcomp', 'staff|rude'],
  ['bag/N/2/nsubj arrive/V/0/root and/x/5/cc be/x/5/cop wet/A/2/conj', 'bag|wet'],
  ['lid/N/0/root that/P/4/nsubj be/x/4/cop loose/A/1/acl:relcl', 'lid|loose'],
  ['New/A/2/amod York/M/3/nsubj loud/A/0/root', 'New York|loud'],
  ['Italian/A/2/amod food/N/0/root', 'food|Italian'],
  ['it/P/2/nsubj great/A/0/root', ''],
])('%s describes %j', (tree, expected) => expect(written(phrasesOf(tree).descriptions())).toBe(expected));

test.each([
  ['courier/N/2/nsubj lose/V/0/root parcel/N/2/obj', 'courier|lose|parcel'],
  [
    'parcel/N/3/nsubj:pass be/x/3/aux:pass lose/Vn/0/root by/x/5/case courier/N/3/obl:agent',
    'courier|lose|parcel',
  ],
  ['credit/N/2/compound card/N/4/nsubj:pass be/x/4/aux:pass decline/Vn/0/root', '-|decline|credit card'],
  ['I/P/4/nsubj can/x/4/aux not/x/4/advmod log/V/0/root in/x/4/compound:prt', '!I|log in|-'],
  ['turn/V/0/root light/N/1/obj off/x/1/compound:prt', '-|turn off|light'],
  ['we/P/2/nsubj get/V/0/root no/x/4/det refund/N/2/obj', '!we|get|refund'],
  [
    'cat/N/4/nsubj and/x/3/cc dog/N/1/conj eat/V/0/root fish/N/4/obj and/x/7/cc rice/N/5/conj',
    'cat|eat|fish, cat|eat|rice, dog|eat|fish, dog|eat|rice',
  ],
  ['I/P/2/nsubj wash/V/0/root and/x/4/cc dry/V/2/conj dress/N/2/obj', 'I|wash|dress, I|dry|dress'],
  ['I/P/2/nsubj pay/V/0/root bill/N/2/obj and/x/5/cc leave/V/2/conj', 'I|pay|bill, I|leave|-'],
  ['box/N/3/nsubj:pass be/x/3/aux:pass open/Vn/0/root and/x/5/cc tape/Vn/3/conj', '-|open|box, -|tape|box'],
  [
    'I/P/3/nsubj:pass be/x/3/aux:pass charge/Vn/0/root and/x/5/cc want/V/3/conj refund/N/5/obj',
    '-|charge|I, I|want|refund',
  ],
  [
    'pump/N/2/nsubj break/V/0/root and/x/5/cc be/x/5/aux:pass replace/Vn/2/conj',
    'pump|break|-, -|replace|pump',
  ],
  ['car/N/3/nsubj not/x/3/advmod start/V/0/root or/x/5/cc move/V/3/conj', '!car|start|-, !car|move|-'],
  [
    'I/P/2/nsubj ask/V/0/root bank/N/2/iobj to/x/5/mark close/V/2/xcomp account/N/5/obj',
    'I|ask|-, bank|close|account',
  ],
  ['I/P/2/nsubj unable/A/0/root to/x/4/mark pay/V/2/xcomp', '!I|pay|-'],
  ['I/P/3/nsubj not/x/3/advmod wait/V/0/root to/x/5/mark wear/V/3/xcomp it/P/5/obj', '!I|wait|-, I|wear|it'],
  ['dress/N/0/root which/P/4/obj I/P/4/nsubj buy/V/1/acl:relcl', 'I|buy|dress'],
  ['fan/N/2/nsubj stop/V/0/root work/V/2/xcomp', 'fan|stop|-, !fan|work|-'],
  ['break/Vn/2/amod screen/N/0/root', ''],
])('%s tells of %j', (tree, expected) => expect(written(phrasesOf(tree).actions())).toBe(expected));

test('long lists give a bounded number of items', () => {
  const list = (head) => Array(200).fill(`thing/N/${head}/conj`).join(' ');
  expect(phrasesOf(`cat/N/2/nsubj eat/V/0/root fish/N/2/obj ${list(1)} ${list(3)}`).actions()).toHaveLength(
    MOST_ITEMS,
  );
});

test('any arcs are read to the end, circles too, and every item has its words', () => {
  const relations = 'conj xcomp compound nsubj nsubj:pass obj amod acl:relcl cc advmod'.split(' ');
  const word = fc.tuple(
    fc.constantFrom('or', 'not', 'that', 'w'),
    fc.constantFrom(...Object.keys(TAGS)),
    fc.nat(8),
    fc.constantFrom(...relations),
  );
  fc.assert(
    fc.property(fc.array(word, { minLength: 8, maxLength: 8 }), (words) => {
      const phrases = phrasesOf(
        words
          .map(([lemma, kind, head, relation], i) =>
            [lemma, kind, ...(head === 0 || head === i + 1 ? [0, 'root'] : [head, relation])].join('/'),
          )
          .join(' '),
      );
      expect(written([...phrases.descriptions(), ...phrases.actions()])).not.toMatch(/undefined|\|\|/);
    }),
    { seed: 1, numRuns: 2000 },
  );
});

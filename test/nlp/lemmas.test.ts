import { expect, test } from 'vitest';
import { createPipeline } from '../../src/index.js';
import { inflectionOf, Lemmatizer } from '../../src/nlp/lang/en/lemmas.js';
import { readModel, SHIPPED_MODEL } from '../../src/nlp/model/model-file.js';
import { describeWord } from '../../src/nlp/tokens/word.js';

const { lexicon, irregularLemmas } = readModel(SHIPPED_MODEL);
const lemmatizer = new Lemmatizer(lexicon, irregularLemmas);

// The tags are given, so that retraining cannot break a test of the rules.
test.each([
  [
    'NOUN',
    'NNS',
    'Dogs:dog colours:colour cheques:cheque buses:bus lenses:lens boxes:box cities:city children:child women:woman',
  ],
  [
    'NOUN',
    'NNS',
    'selfies:selfie emojis:emoji movies:movie houses:house wolves:wolf potatoes:potato shoes:shoe',
  ],
  [
    'NOUN',
    'NNS',
    'species:species physics:physics data:data media:media ramen:ramen analyses:analysis e-mails:e-mail',
  ],
  [
    'NOUN',
    'NNS',
    'chairmen:chairman menus:menu headaches:headache businesses:business cafés:café 1990s:1990s mid-1980s:mid-1980s node.js:node.js',
  ],
  ['NOUN', 'NN', 'Mum:mum Labour:labour news:news constructor:constructor'],
  ['PROPN', 'NNP', 'Africa:Africa Texas:Texas iPhone:iPhone'],
  ['PROPN', 'NNPS', 'Americans:American Philippines:Philippines Airlines:Airline CITIES:CITY'],
  [
    'VERB',
    'VBD',
    'routed:route hoped:hope hopped:hop tried:try went:go organised:organise travelled:travel agreed:agree',
  ],
  [
    'VERB',
    'VBG',
    'texting:text running:run making:make lying:lie being:be singing:sing seeing:see googling:google',
  ],
  ['VERB', 'VBZ', 'goes:go does:do uses:use flies:fly passes:pass focuses:focus'],
  ['VERB', 'VB', 'found:found saw:saw lay:lay'],
  ['AUX', 'VBP', "'m:be ’re:be 've:have being:be ca:can wo:will 'll:will"],
  ['ADJ', 'JJR', 'better:good bigger:big nicer:nice happier:happy more:more'],
  ['ADJ', 'JJ', 'Great:great American:american'],
  ['PRON', 'PRP', 'i:I I:I me:I We:we them:they'],
  ['PART', 'RB', "n't:not n’t:not nt:not"],
])('%s %s: %s', (pos, tag, pairs) => {
  const forms = pairs.split(' ').map((pair) => pair.split(':')[0]);
  expect(
    forms
      .map((form) => `${form}:${lemmatizer.lemmaOf(describeWord(form), inflectionOf(pos, tag))}`)
      .join(' '),
  ).toBe(pairs);
});

const pipeline = createPipeline();

test.each([
  ['I cannot.', { verbs: ['can'] }],
  ["I'm gonna leave.", { verbs: ['be', 'go', 'leave'], nouns: [] }],
  ["She's been ill, and he's tired.", { verbs: ['have', 'be', 'be'] }],
  ['We want a united Europe.', { nouns: ['Europe'] }],
  ['Americans love the United States.', { nouns: ['American', 'United', 'States'], adjectives: [] }],
  [
    'She writes for the Associated Press.',
    { nouns: ['Associated', 'Press'], adjectives: [], verbs: ['write'] },
  ],
  ['Two Canadians came on Mondays.', { nouns: ['Canadian', 'Monday'] }],
  ['The MRI and both DVDs need my PIN.', { nouns: ['MRI', 'DVD', 'PIN'] }],
  ['THE BAG BROKE', { nouns: ['bag'] }],
  [
    'Your {{item.shipped}} has user_deleted its order_ids.',
    { verbs: ['have'], nouns: ['item', 'shipped', 'user_deleted', 'order_ids'] },
  ],
  ['I paid XXXX XXXX on XX/XX/XXXX.', { nouns: [], noun_chunks: ['I'], entities: [] }],
  ['Cats sleep a lot.', { nouns: ['cat', 'lot'] }],
  ['Excellent food', { adjectives: ['excellent'], nouns: ['food'] }],
  ['TERRIBLE SERVICE', { adjectives: ['terrible'], nouns: ['service'] }],
])('%j in context', (text, expected) => expect(pipeline.analyze(text)).toMatchObject(expected));

// Whatever the tags.
test.each([
  ['We flew with British Airways to the Canary Islands.', ['British', 'Airways', 'Canary', 'Islands']],
  ['The price incl. the govt. tax rose.', ['incl', 'govt']],
])('%j has the lemmas %j', (text, lemmas) =>
  expect(createPipeline({ columns: ['lemmas'] }).analyze(text).lemmas).toEqual(
    expect.arrayContaining(lemmas),
  ),
);

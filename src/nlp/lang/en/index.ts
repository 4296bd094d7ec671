import type { Language } from '../../language.js';
import { EnglishAmounts } from './amounts.js';
import { uncontracted } from './lemmas.js';
import { personalRules } from './personal/index.js';
import { phraseRules } from './phrases.js';
import { sentenceRules } from './sentences.js';
import { wordListSentiment } from './sentiment.js';
import { termRules } from './terms.js';
import { tokenRules } from './tokens.js';
import { EnglishWords } from './words.js';

export const english: Language = {
  code: 'en',
  name: 'English',
  hasFineTags: true,
  tokens: tokenRules,
  sentences: sentenceRules,
  phrases: phraseRules,
  wordRules: (model) => new EnglishWords(model.lexicon, model.irregularLemmas),
  termRules,
  amountRules: (tokens) => new EnglishAmounts(tokens),
  personalRules,
  uncontracted,
  wordListSentiment,
};

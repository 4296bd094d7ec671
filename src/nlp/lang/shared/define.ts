import type { Language, PhraseRules, SentenceRules } from '../../language.js';
import { Gap } from '../../tokens/tokenizer.js';
import type { AmountWords } from './amount-words.js';
import { ListedAmounts } from './amounts.js';
import { listedPersonalRules } from './personal/index.js';
import type { PersonalWords } from './personal/personal-words.js';
import { learnedTermRules } from './terms.js';
import { type Spelling, tokenRulesOf } from './tokens.js';
import { LearnedWords, type Lemmas } from './words.js';

/** What is particular to a language, mostly as lists of words. */
export interface LanguageDefinition extends Pick<Language, 'code' | 'name'> {
  readonly spelling: Spelling;
  readonly sentences: SentenceRules;
  readonly lemmas: Lemmas;
  readonly phrases: PhraseRules;
  readonly amounts: AmountWords;
  readonly personal: PersonalWords;
}

export function defineLanguage(definition: LanguageDefinition): Language {
  const { code, name, spelling, sentences, lemmas, phrases, amounts, personal } = definition;
  return {
    code,
    name,
    hasFineTags: false,
    tokens: tokenRulesOf(spelling, amounts),
    sentences,
    phrases,
    wordRules: (model) => new LearnedWords(model, lemmas),
    termRules: learnedTermRules,
    amountRules: (tokens) =>
      new ListedAmounts(tokens, amounts, (number) =>
        Boolean(
          tokens.gaps[number + 1] === Gap.None &&
          sentences.isOrdinal?.(tokens.neighbour(number, -1), tokens.neighbour(number + 1, 1)),
        ),
      ),
    personalRules: (facts) => listedPersonalRules(personal, amounts, facts),
    uncontracted: (normal) => normal,
  };
}

import type { PhraseRules } from '../../language.js';
import { words } from '../../word-set.js';

const FAILING = words('fail refuse unable stop quit cease');

export const phraseRules: PhraseRules = {
  negations: words('not never no neither nor hardly barely scarcely'),
  afterFalseNegation: words('only'),
  alternatives: words('or nor'),
  relatives: words('that which who whom'),
  isParticiple: (tag) => tag === 'VBN',
  // Whoever "can't wait to wear it" will.
  negatesComplement: (lemma, isNegated) => isNegated !== FAILING.has(lemma) && lemma !== 'wait',
};

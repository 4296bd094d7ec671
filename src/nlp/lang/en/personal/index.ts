import type { PersonalRules } from '../../../language.js';
import type { WordFacts } from '../../../personal/word-facts.js';
import { findAddresses } from './addresses.js';
import { findAnnouncedNumbers } from './announced-numbers.js';
import { findCredentials } from './credentials.js';
import { findDates } from './dates.js';
import { NameRules } from './names.js';
import { explainsNumber } from './quantities.js';
import { findSpelledOutEmails } from './spelled-out.js';

export function personalRules(facts: WordFacts): PersonalRules {
  const names = new NameRules(facts);
  return {
    announced: (text) =>
      [
        findCredentials(text, facts),
        findAnnouncedNumbers(text, facts),
        findSpelledOutEmails(text, facts),
      ].flat(),
    addresses: (text, entities) => findAddresses(text, entities, facts),
    dates: findDates,
    names: (text, guesses) => names.find(text, guesses),
    namesInFields: (text) => names.inFields(text),
    explainsNumber,
  };
}

import { defineLanguage } from '../shared/define.js';
import { amounts } from './amounts.js';
import { personal } from './personal.js';
import { sentences, spelling } from './tokens.js';
import { lemmas, phrases } from './words.js';

export const german = defineLanguage({
  code: 'de',
  name: 'German',
  spelling,
  sentences,
  lemmas,
  phrases,
  amounts,
  personal,
});

import { defineLanguage } from '../shared/define.js';
import { amounts } from './amounts.js';
import { personal } from './personal.js';
import { sentences, spelling } from './tokens.js';
import { lemmas, phrases } from './words.js';

export const spanish = defineLanguage({
  code: 'es',
  name: 'Spanish',
  spelling,
  sentences,
  lemmas,
  phrases,
  amounts,
  personal,
});

// As in the French treebanks of Universal Dependencies, `l'` and `-il` are tokens, and other hyphens join.
import type { SentenceRules } from '../../language.js';
import { APOSTROPHE } from '../../tokens/patterns.js';
import { words } from '../../word-set.js';
import type { Spelling } from '../shared/tokens.js';

const LEADING = words('mr dr pr st ste cf ex av apr bd boul tél réf env pp');
const CLOSING = words('etc inc ltd cie janv févr avr juill oct nov déc');

const ELIDED = `(?!c${APOSTROPHE}est-à-dire)(?:[cdjlmnst]|(?:jus|lors|puis|quoi)?qu)${APOSTROPHE}`;
const WHOLE_WORDS = 'rendez|celui|celles?|ceux|par|jusque|au-de|chez';
const PRONOUNS = `(?:t-)?(?:ils?|elles?|on)|je|tu|nous|vous|ce|moi|toi|lui|ci|là|(?:les?|la|leur|y|en)(?!-(?!moi|nous|lui))`;

/** Typed without their apostrophe. */
const FUSED =
  /^(?:j(?=(?:ai|aime|adore|attends|arrive|avais|[eé]tais|esp[eè]re)$)|[cn](?=(?:est|[eé]tait)$)|qu(?=(?:ils?|elles)$))/;

export const spelling: Spelling = {
  abbreviations: new Set([...LEADING, ...CLOSING]),
  bindsHyphen: () => true,
  decimalMark: ',',
  fusedAt: (word) => FUSED.exec(word.toLowerCase())?.[0].length ?? 0,
  clitics: { leading: ELIDED, whole: `(?<=\\p{L})(?<!\\b(?:${WHOLE_WORDS}))-(?:${PRONOUNS})` },
};

export const sentences: SentenceRules = {
  neverLast:
    words(`le la les l' un une des du de d' au aux à et ou mais dans par sur chez mon ma mes votre vos notre nos
    que qu' dont très & ( [`),
  leading: new Set([...LEADING].map((word) => `${word}.`)),
  closing: new Set([...CLOSING].map((word) => `${word}.`)),
  shortened: words('p art max min vol chap fig sept juil tel ref hab éd coll app appt bât'),
  lettered: words(
    'type plan vitamine classe groupe annexe option taille bâtiment porte série permis hépatite',
  ),
};

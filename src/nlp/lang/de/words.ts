import type { PhraseRules } from '../../language.js';
import { words } from '../../word-set.js';
import type { Lemmas } from '../shared/words.js';

const declined = (stems: string, lemmaEnding = ''): string =>
  [...words(stems)]
    .map(
      (stem) =>
        `${stem}${lemmaEnding}: ${['e', 'er', 'es', 'em', 'en'].map((ending) => stem + ending).join(' ')}`,
    )
    .join(';');

const DETERMINERS = `der: die das dem den des dessen deren denen; euer: eure eurer eures eurem euren;
  ${declined('ein kein mein dein sein ihr unser viel wenig')}; ${declined('dies jen jed welch solch manch ander', 'er')};
  ${declined('all einig beid mehrer', 'e')}`;

export const lemmas: Lemmas = {
  capitalisesNouns: true,
  pronouns: `${DETERMINERS}; ich: mich mir; du: dich dir; er: ihn ihm; es: 's; wir: uns; ihr: euch; sie: ihnen; wer: wen wem`,
  determiners: DETERMINERS,
  others: `in: im ins; an: am ans; zu: zum zur; von: vom; bei: beim; für: fürs; auf: aufs; um: ums; durch: durchs; dass: daß`,
};

const FAILING = words('weigern aufhören versäumen vergessen');

export const phrases: PhraseRules = {
  negations: words('nicht nie niemals kein keineswegs weder kaum'),
  afterFalseNegation: words('nur'),
  alternatives: words('oder noch'),
  relatives: words('der welcher'),
  isParticiple: (tag) => tag === 'VERB',
  negatesComplement: (lemma, isNegated) => isNegated !== FAILING.has(lemma),
  prefixesParticles: true,
};

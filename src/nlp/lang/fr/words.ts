import type { PhraseRules } from '../../language.js';
import { words } from '../../word-set.js';
import type { Lemmas } from '../shared/words.js';

const DETERMINERS = `le: la les l'; un: une des; ce: cet cette ces c c' -ce; mon: ma mes; ton: ta tes; son: sa ses; notre: nos
  votre: vos; leur: leurs; tout: toute tous toutes; quel: quelle quels quelles; aucun: aucune; quelque: quelques
  certain: certaine certains certaines; de: d'`;

export const lemmas: Lemmas = {
  capitalisesNouns: false,
  pronouns: `${DETERMINERS}; je: j j' me m' moi -je -moi; tu: te t' toi -tu -toi; il: -il -t-il; elle: -elle -t-elle; on: -on -t-on
    nous: -nous; vous: -vous; ils: eux -ils -t-ils; elles: -elles -t-elles; lui: -lui; se: s' soi; que: qu'; le: -le -la -les
    y: -y; en: -en; celui: celle ceux celles; lequel: laquelle lesquels lesquelles; cela: ça`,
  determiners: DETERMINERS,
  others: `de: d' du des; à: au aux; ne: n n'; que: qu qu'; si: s'; jusque: jusqu'; lorsque: lorsqu'; puisque: puisqu'; là: -là; ci: -ci`,
};

const FAILING = words('refuser cesser arrêter oublier');

export const phrases: PhraseRules = {
  negations: words('ne pas jamais aucun ni guère nullement'),
  afterFalseNegation: words('seulement'),
  alternatives: words('ou ni'),
  relatives: words('qui que lequel'),
  isParticiple: (tag) => tag === 'VERB',
  negatesComplement: (lemma, isNegated) => isNegated !== FAILING.has(lemma),
};

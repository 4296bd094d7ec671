import type { PhraseRules } from '../../language.js';
import { words } from '../../word-set.js';
import type { Lemmas } from '../shared/words.js';

const declined = (stems: string): string =>
  [...words(stems)].map((stem) => `${stem}o: ${stem}a ${stem}os ${stem}as`).join(';');

const DETERMINERS = `este: esta estos estas esto; ese: esa esos esas eso; aquel: aquella aquellos aquellas aquello
  ${declined('un algun ningun otr tod much poc nuestr vuestr mism')}; uno: un; alguno: algún; ninguno: ningún; cual: cuales`;

const JOINED_PRONOUNS = '(?:(?:me|te|se|nos)(?:l[aeo]s?)?|l[aeo]s?)$';

/** A command or a gerund gains an accent with its pronouns, unless it has one syllable: "llámenme", "dame". */
const LONG_WITH_PRONOUNS = new RegExp(`^(.*[áéíóú].*?(?:[ae]n?|ndo|mos))${JOINED_PRONOUNS}`);
const SHORT_WITH_PRONOUNS = new RegExp(`^(d[aáeé]n?|d[ií]|h[aá]z|p[oó]n|t[eé]n)${JOINED_PRONOUNS}`);
const INFINITIVE_WITH_PRONOUNS = new RegExp(`^(.+[áéí]r)${JOINED_PRONOUNS}`);
const SHORT_COMMANDS: Readonly<Record<string, string>> = {
  di: 'decir',
  de: 'dar',
  haz: 'hacer',
  pon: 'poner',
  ten: 'tener',
};

function bareVerb(normal: string): string {
  const [, verb] =
    INFINITIVE_WITH_PRONOUNS.exec(normal) ??
    LONG_WITH_PRONOUNS.exec(normal) ??
    SHORT_WITH_PRONOUNS.exec(normal) ??
    [];
  if (!verb) return normal;
  const plain = verb.replace(/[áéíóú]/, (vowel) => vowel.normalize('NFD')[0]);
  return SHORT_COMMANDS[plain] ?? plain;
}

export const lemmas: Lemmas = {
  capitalisesNouns: false,
  pronouns: `${DETERMINERS}; yo: me mí conmigo; tú: te ti contigo; él: lo la los las le les ella ellos ellas ello
    nosotros: nos nosotras; vosotros: os vosotras; usted: ustedes ud. uds.; quien: quienes`,
  determiners: `${DETERMINERS}; el: la los las lo; mi: mis; tu: tus; su: sus`,
  others: 'de: del; a: al; y: e; o: u',
  bareVerb,
};

const FAILING = words('negar dejar olvidar rehusar');

export const phrases: PhraseRules = {
  negations: words('no nunca jamás ninguno ni tampoco apenas'),
  afterFalseNegation: words('solo sólo solamente'),
  alternatives: words('o ni'),
  relatives: words('que quien cual'),
  isParticiple: (tag) => tag === 'VERB',
  negatesComplement: (lemma, isNegated) => isNegated !== FAILING.has(lemma),
};

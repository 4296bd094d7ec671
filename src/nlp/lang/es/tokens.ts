// As in the Spanish treebanks of Universal Dependencies, a pronoun is split from its infinitive, and hyphens join.
import type { SentenceRules } from '../../language.js';
import { words } from '../../word-set.js';
import type { Spelling } from '../shared/tokens.js';

const LEADING = words(
  'sr sra srta sres dr dra dña lic ing prof av avda pza ctra tel tfno núm pág aprox ej sto sta vs ee',
);
const CLOSING = words(
  'etc ud uds vd vds uu inc ltda cía dpto depto izq izda dcha feb abr jun jul oct nov dic',
);

/** No infinitive has an accent before its ending, or ends in -ier or -uer. */
const WITH_PRONOUN =
  /^(?:[a-zñü]{2,}(?:ar|(?<![iu])er|[ií]r)|dar|ser|ver|ir|oír)(?=(?:se|me|te|nos|l[aeo]s?)$)/;

/** These only end like an infinitive with its pronoun. */
const WHOLE_WORDS =
  words(`aparte comparte reparte imparte departe descarte encarte estandarte baluarte contraparte
  bonaparte duarte ugarte iriarte alarme desarme rearme gendarme afirme confirme reafirme inerme alerte inerte inserte
  oferte cuadernos modernos internos externos eternos alternos paternos maternos fraternos subalternos posmodernos
  charla charlas charles chirla chirlas esquirla esquirlas madreperla disperse converse`);

export const spelling: Spelling = {
  abbreviations: new Set([...LEADING, ...CLOSING]),
  bindsHyphen: () => true,
  decimalMark: ',',
  fusedAt(word) {
    const lower = word.toLowerCase();
    return WHOLE_WORDS.has(lower) ? 0 : (WITH_PRONOUN.exec(lower)?.[0].length ?? 0);
  },
};

export const sentences: SentenceRules = {
  neverLast:
    words(`el la los las un una unos unas de del al a y e o u pero en con por para sin mi mis su sus que muy
    & ( [ ¿ ¡`),
  leading: new Set([...LEADING].map((word) => `${word}.`)),
  closing: new Set([...CLOSING].map((word) => `${word}.`)),
  shortened: words('p art máx mín vol cap fig ref ext ene mar ago sep sept cta apto nro'),
  lettered: words('tipo plan vitamina clase grupo anexo opción talla puerta bloque serie hepatitis'),
};

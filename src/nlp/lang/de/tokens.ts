// As in the German treebanks of Universal Dependencies, a hyphen parts the words of a compound.
import type { SentenceRules } from '../../language.js';
import { APOSTROPHE } from '../../tokens/patterns.js';
import { Casing } from '../../tokens/word.js';
import { words } from '../../word-set.js';
import type { Spelling } from '../shared/tokens.js';
import { amounts } from './amounts.js';

const LEADING =
  words(`dr prof hr hrn mr mrs st nr tel ca bzw vgl ggf evtl inkl exkl zzgl bzgl lt sog bspw geb gest dipl
  ing abs az kto engl lat franz ital griech z u v d`);
const CLOSING = words(
  'etc usw usf str mio mrd tsd std jh jhd inc ltd co mwst ff chr feb febr aug sept okt nov dez',
);

/** A hyphen after one of these, or after a lone letter, does not end the word: "E-Mail", "Ex-Chef". */
const PREFIXES = words('ex co anti vize');

const BEFORE_ORDINALS = words(`am im vom zum zur beim ins der die das den dem des ab bis seit jeden jedem
  mein meine meinem meinen meiner sein seine seinem seinen seiner ihr ihre ihrem ihren ihrer`);
const MONTHS = words(`${amounts.months} ${amounts.doubtfulMonths}`);

export const spelling: Spelling = {
  abbreviations: new Set([...LEADING, ...CLOSING]),
  bindsHyphen: (part) => part.length === 1 || PREFIXES.has(part),
  decimalMark: ',',
  clitics: { whole: `${APOSTROPHE}s` },
};

export const sentences: SentenceRules = {
  neverLast:
    words(`der die des dem den eine einer einem einen eines und oder aber sondern von für im am zum zur vom beim
    dass daß weil wenn ob sehr & ( [`),
  leading: new Set([...LEADING, 'z.b', 'd.h', 'u.a', 'v.a', 'i.d.r'].map((word) => `${word}.`)),
  closing: new Set([...CLOSING].map((word) => `${word}.`)),
  shortened: words(
    'art max min mind bd kap tab abb anm allg bes ehem eigtl insb mtl tägl urspr zw fr stk pos ref',
  ),
  lettered: words('typ plan vitamin klasse gruppe anlage anhang variante größe gleis halle block teil'),
  isOrdinal: (before, after) =>
    after.casing === Casing.Lower ||
    MONTHS.has(after.normal.replace(/\.$/, '')) ||
    (BEFORE_ORDINALS.has(before.normal) &&
      !/^(?:|ich|wir|sie|er|es|de[rnm]|die|das|bitte|leider|da\w*|seit\w*)$/.test(after.normal)),
};

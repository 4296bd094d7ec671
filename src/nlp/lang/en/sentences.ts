import type { SentenceRules } from '../../language.js';
import { words } from '../../word-set.js';

export const sentenceRules: SentenceRules = {
  neverLast:
    words(`the an of and or but nor to with from into than my your our their its whose because although if
    whether at by for is are was were has been very & ( [`),
  leading:
    words(`mr. mrs. dr. prof. messrs. mme. mlle. gov. sen. rep. rev. gen. col. hon. pres. lt. sgt. capt. cpl. maj.
    adm. supt. mt. vs. v. e.g. i.e. cf. viz. approx. attn. pp. vol. vols. fig. figs. tel. incl. excl. esp. tbsp. tsp.`),
  closing: words('etc. a.m. p.m. inc. ltd. esq. ft. govt. dept. appt. acct. mgr. mgmt. qty. amt. pkg.'),
  shortened:
    words(`p tab tabs cap caps max min mins est art sec secs sect para ch chap no nos ref ext fig temp avg misc ca
    circa resp abbr abbrev apt bldg fl sq cu oz lb lbs pt qt gal doz pc pcs hr hrs yr yrs mo mos wk wks mi cm mm kg ml mg
    eg ie al ed eds orig prev diff std reg ver acc bal ins admin asst assoc exec eqn nr rs`),
  lettered:
    words(`a an gate plan grade type vitamin option size class terminal room block building section exhibit
    appendix part row zone platform point group model series hepatitis drive column figure table schedule annex`),
};

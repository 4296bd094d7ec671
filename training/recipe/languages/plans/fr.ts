import type { GoldText, GoldWord } from '../../../../dist/learn/gold/gold-text.js';
import { WordClass } from '../../../../dist/nlp/model/lemma-rules.js';
import type { Plan, Reading } from '../plan.js';

/** These take « être » in the active voice, which the rebuilt treebank often calls passive. */
const ACTIVE_PARTICIPLE =
  /^(?:allé|arrivé|(?:re|de|rede|par|sur|inter)?venu|(?:re)?parti|resté|né|mort|décédé|tombé|r?entré|apparu|retourné)e?s?$/;
const JOINED_PRONOUN = /^-(?:t-)?(?:ils?|elles?|on|je|tu|nous|vous|ce|moi|toi|lui|les?|la|y|en)(?![\p{L}-])/u;

function mended(gold: GoldText): GoldText {
  const { text, words = [] } = gold;
  const mend = (word: GoldWord): GoldWord => {
    const head = words[word.head ?? -1] as GoldWord | undefined;
    if (head && word.relation?.endsWith(':pass') && ACTIVE_PARTICIPLE.test(text.slice(head.start, head.end)))
      return { ...word, relation: word.relation.split(':')[0] };
    // It also makes a word of the hyphen in « -il », and a token learns the tag of its first word.
    const after = text.slice(word.start, word.start + 10);
    if (word.pos === 'PUNCT' && /^-(?:ci|là)(?!\p{L})/u.test(after)) return { ...word, pos: 'ADV' };
    return word.pos === 'PUNCT' && JOINED_PRONOUN.test(after) ? { ...word, pos: 'PRON' } : word;
  };
  return { ...gold, words: words.map(mend) };
}

export const plan: Plan = {
  treebanks: {
    'gsd-rebuilt-train': { tagger: [52, 36], parser: [82, 62] },
    'gsd-dev': { tagger: [6, 18], parser: [10, 28] },
    'rhapsodie-train': { tagger: [3, 4], parser: [4, 5] },
    'parisstories-train': { tagger: [3, 4], parser: [4, 5] },
  },
  entityCorpora: {
    'winer-train': { tagger: [30, 34] },
    'winer-dev': { tagger: [3, 4] },
    'europeana-train': { tagger: [3, 1], isPatchy: true },
  },
  mostVectors: 60_000,
  countries: ['FR', 'BE', 'CH', 'LU'],
  naturalPlace:
    /^(?:mer|océan|mont|lac|golfe|vallée|forêt|massif|îles?|baie|côte|détroit|alpes|pyrénées|europe|asie|afrique|amérique|atlantique|pacifique|méditerranée|terre|seine|moyen-orient)(?:$| (?!d['’]ivoire))/i,
  builtPlace:
    /^(?:rue|avenue|boulevard|place|pont|gare|aéroport|stade|église|cathédrale|château|palais|musée|hôtel|hôpital|tour|porte|autoroute) /i,
  stopWords: `ne n' pas plus très aussi alors ainsi encore déjà puis ici là trop peu tout tous toute toutes même toujours jamais
    oui non comment pourquoi`,
  relativePronouns: '',
  mended,
  readingsOf(lemma, forms) {
    if (/(?:er|ir|ïr|re)$/.test(lemma) && forms.size > 6) {
      const participles = [...forms].filter(
        (form) => /[éiust]$/.test(form) && forms.has(`${form}e`) && forms.has(`${form}es`),
      );
      return [
        ...[...forms].map((form): Reading => [WordClass.Verb, form, lemma]),
        ...participles.flatMap((base) =>
          ['', 'e', 'es', base.endsWith('s') ? '' : 's'].map((ending): Reading => [
            WordClass.Adjective,
            base + ending,
            base,
          ]),
        ),
      ];
    }
    // A feminine noun is its own lemma.
    const singularOf = (form: string): string =>
      form === lemma || !/es?$/.test(form) || form === `${lemma}s` ? lemma : form.replace(/s$/, '');
    const mayBeAdjective = forms.size > 2 || /(?:ique|aire|ble|iste|oire)$/.test(lemma);
    return [...forms].flatMap((form): Reading[] => [
      [WordClass.Noun, form, singularOf(form)],
      ...(mayBeAdjective ? [[WordClass.Adjective, form, lemma] as const] : []),
    ]);
  },
};

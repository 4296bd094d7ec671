import { WordClass } from '../../../../dist/nlp/model/lemma-rules.js';
import type { Plan, Reading } from '../plan.js';

const ENDINGS = ['', 'e', 'en', 'er', 'es', 'em'];

export const plan: Plan = {
  treebanks: {
    'gsd-rebuilt-train': { tagger: [52, 44], parser: [94, 88] },
    'gsd-dev': { tagger: [3, 7], parser: [6, 12] },
  },
  entityCorpora: {
    'germeval-train': { tagger: [27, 36] },
    'germeval-dev': { tagger: [4, 6] },
    'wikiann-train': { tagger: [10, 3], isPatchy: true },
    'europeana-train': { tagger: [3, 1], isPatchy: true },
  },
  mostVectors: 54_000,
  countries: ['DE', 'AT', 'CH'],
  naturalPlace:
    /(?:meer|see|gebirge|alpen|wald|tal|ozean|inseln?|wüste|europa|asien|(?<!süd)afrika|amerika|atlantik|pazifik)s?$|^(?:rhein|donau|elbe|main|mosel|nil|erde)$/i,
  builtPlace:
    /(?:stra(?:ß|ss)e|platz|brücke|bahnhof|flughafen|kirche|stadion|allee|halle|museum|theater|schloss|dom|autobahn)\b/i,
  stopWords: `auch noch nur schon sehr so da dann doch hier dort immer wieder ja nein nun jetzt mal eben etwa also aber dabei damit
    dazu daher deshalb jedoch sogar zwar ganz wie wo warum mehr nie nicht`,
  relativePronouns: 'der die das dem den denen welche welcher welches welchem welchen',
  capitalisesNouns: true,
  straySpaces: /(?<=[\p{L}\d"]) (?=- [\p{L}\d])|(?<=[\p{L}\d"] -) (?=[\p{L}\d])(?!und |oder )/gu,
  readingsOf(lemma, forms) {
    const all = (wordClass: WordClass): Reading[] => [...forms].map((form) => [wordClass, form, lemma]);
    if (/^\p{Lu}/u.test(lemma)) return all(WordClass.Noun);
    if (!lemma.endsWith('n') || (forms.has(`${lemma}em`) && !forms.has(`${lemma}d`)))
      return forms.size > 2 ? all(WordClass.Adjective) : [];
    if (forms.size < 4) return [];
    const participles = [...forms].filter((form) => forms.has(`${form}em`) && !/(?:er|st)$/.test(form));
    const declined = participles.flatMap((base) =>
      ENDINGS.map((ending): Reading => [WordClass.Adjective, base + ending, base]),
    );
    return [
      ...all(WordClass.Verb).filter(
        ([, form]) => !/(?:e[rsm]|end.+)$/.test(form) || form.length < lemma.length,
      ),
      ...declined,
    ];
  },
};

import { WordClass } from '../../../../dist/nlp/model/lemma-rules.js';
import type { Plan, Reading } from '../plan.js';

export const plan: Plan = {
  treebanks: {
    'ancora-converted-train': { tagger: [52, 48], parser: [86, 78] },
    'ancora-dev': { tagger: [5, 10], parser: [9, 19] },
    'gsd-train': { tagger: [4, 3], parser: [3, 2] },
    'coser-train': { tagger: [1.5, 1.5], parser: [2, 1] },
  },
  entityCorpora: {
    'ancora-train': { tagger: [35, 35] },
    'ancora-dev': { tagger: [3, 3] },
  },
  mostVectors: 60_000,
  countries: ['ES', 'MX', 'AR', 'CO', 'CL', 'PE'],
  naturalPlace:
    /^(?:mar|océano|monte|lago|golfo|valle|río|sierra|islas?|bahía|costa|estrecho|alpes|pirineos?|andes|europa|asia|[aá]frica|américa|latinoamérica|atlántico|pacífico|mediterráneo|tierra|ebro|oriente)(?:$| (?!rica|de janeiro|leona))/i,
  builtPlace:
    /^(?:calle|avenida|paseo|plaza|puente|estación|aeropuerto|estadio|iglesia|catedral|castillo|palacio|palau|museo|hotel|hospital|teatro|camp) /i,
  stopWords:
    'no sí más menos muy ya también tampoco así aún aquí allí ahí tan entonces siempre nunca solo sólo además cómo cuándo dónde',
  relativePronouns: 'que quien quienes cual cuales donde',
  readingsOf(listed, forms) {
    const verb = /^(.*(?:ar|er|ir|ír))(?:se)?$/.exec(listed)?.[1];
    if (verb && (forms.size > 4 || verb !== listed)) {
      return [...forms].flatMap((form): Reading[] => [
        [WordClass.Verb, form, verb],
        ...(/(?:ad|[ií]d)[oa]s?$/.test(form)
          ? [[WordClass.Adjective, form, form.replace(/[oa]s?$/, 'o')] as const]
          : []),
      ]);
    }
    const lemma = forms.has(`${listed}o`) ? `${listed}o` : listed;
    const mayBeAdjective = forms.size > 2 || /(?:al|ar|ble|ista|nte|nse)$/.test(lemma);
    // A feminine noun is its own lemma.
    const singularOf = (form: string): string =>
      /as?$/.test(form) && form !== lemma ? form.replace(/s$/, '') : lemma;
    return [...forms].flatMap((form): Reading[] => [
      [WordClass.Noun, form, singularOf(form)],
      ...(mayBeAdjective ? [[WordClass.Adjective, form, lemma] as const] : []),
    ]);
  },
};

import model from 'wink-eng-lite-web-model';
import winkNLP, { type ItsFunction } from 'wink-nlp';
import type { Analysis, LabelledSpan, Span, Stage } from './analysis.js';
import type { PipelineSpec } from './spec.js';
import { POS, type UniversalTag } from './universal-tags.js';

let shared: ReturnType<typeof winkNLP> | undefined;

/** wink-nlp's tags, with chunks and names found by rule. */
export function createAnalyzer(_spec: PipelineSpec, stages: ReadonlySet<Stage>): (text: string) => Analysis {
  const nlp = (shared ??= winkNLP(model, ['sbd', 'negation', 'sentiment', 'pos']));
  return (text) => {
    const doc = nlp.readDoc(text);
    const tags = doc.tokens().out(nlp.its.pos);
    const values = doc.tokens().out();
    const kept = values.flatMap((value, i) => (value.trim() ? [i] : []));
    const start = new Int32Array(kept.length);
    const end = new Int32Array(kept.length);
    const pos = Uint8Array.from(kept, (i) => POS[tags[i] as UniversalTag] ?? POS.X);
    const lemmas = doc.tokens().out(nlp.its.lemma as ItsFunction<string>);
    const chunks: Span[] = [];
    const entities: LabelledSpan[] = [];
    kept.forEach((index, i) => {
      start[i] = text.indexOf(values[index], i ? end[i - 1] : 0);
      end[i] = start[i] + values[index].length;
      if (pos[i] === POS.NOUN || pos[i] === POS.PRON) chunks.push({ start: start[i], end: end[i] });
      if (pos[i] === POS.PROPN) entities.push({ start: start[i], end: end[i], label: 'PERSON' });
    });
    return {
      text, count: kept.length, start, end, pos, chunks, entities, terms: [],
      startsSentence: Uint8Array.from(kept, (_, i) => Number(i === 0 || values[kept[i - 1]] === '.')),
      sentiment: stages.has('sentiment') ? Number(doc.out(nlp.its.sentiment)) : 0,
      word: (i) => ({ text: values[kept[i]], lower: values[kept[i]].toLowerCase() }),
      tag: (i) => tags[kept[i]],
      lemma: (i) => lemmas[kept[i]] ?? values[kept[i]],
      isStopWord: (i) => pos[i] === POS.DET,
    };
  };
}

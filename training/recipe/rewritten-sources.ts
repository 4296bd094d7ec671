import type { Example } from '../../dist/learn/train/examples.js';
import type { Random } from '../../dist/learn/train/random.js';
import type { Source } from '../../dist/learn/train/schedule.js';
import { Inflection, Lemmatizer } from '../../dist/nlp/lang/en/lemmas.js';
import type { Model } from '../../dist/nlp/model/model.js';
import type { Vocabulary } from '../../dist/nlp/tokens/vocabulary.js';
import { describeWord } from '../../dist/nlp/tokens/word.js';
import { Drafts } from './drafts.js';
import type { Objectives } from './objectives.js';
import { type Form, Rewriter } from './rewrites.js';

const PARTS: Record<Form, number> = {
  question: 0.2,
  command: 0.18,
  subjectless: 0.12,
  headline: 0.2,
  contraction: 0.08,
  opener: 0.1,
  phrase: 0.12,
  name: 0.02,
};

/** A source for each form that the examples' sentences can be rewritten in. Together they have these `shares`. */
export function rewrittenSources(
  examples: readonly Example[],
  shares: Source['shares'],
  {
    objectives,
    vocabulary,
    model,
    random,
  }: { objectives: Objectives; vocabulary: Vocabulary; model: Model; random: Random },
): Source[] {
  const lemmatizer = new Lemmatizer(model.lexicon, model.irregularLemmas);
  const rewriter = new Rewriter(random, ({ text, tag }) =>
    lemmatizer.lemmaOf(describeWord(text), /VBP?$/.test(tag) ? Inflection.Verb : Inflection.InflectedVerb),
  );
  const drafts = new Drafts(objectives, vocabulary);
  const byForm = new Map(Object.keys(PARTS).map((form): [string, Example[]] => [form, []]));
  for (const example of examples) {
    for (const sentence of drafts.sentencesOf(example))
      for (const [form, draft] of rewriter.rewrite(sentence)) byForm.get(form)?.push(drafts.exampleOf(draft));
  }
  // Neighbours are read together, and those of one sentence repeat its words.
  for (const rewritten of byForm.values()) random.shuffle(rewritten);
  return Object.entries(PARTS).map(([form, part]) => ({
    examples: byForm.get(form) ?? [],
    shares: [part * shares[0], part * shares[1]],
    isList: true,
  }));
}

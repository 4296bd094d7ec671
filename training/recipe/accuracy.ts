// Prints the model card's tables: `accuracy.js DATA PYTHON [--split dev] [--model PATH]`.
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { createPipeline } from '../../dist/pipeline/create.js';
import { unitOffsets } from '../../dist/nlp/code-points.js';
import type { GoldText } from '../../dist/learn/gold/gold-text.js';
import { readGold } from '../../dist/learn/gold/read-gold.js';
import { evaluate, type Prediction, SCORE_NAMES, SCORED_COLUMNS } from '../../dist/learn/score/evaluate.js';
import { withoutDisputedEdges } from '../../dist/learn/score/entity-matching.js';
import { Tally } from '../../dist/learn/score/tally.js';
import { readRecords, SPEECHES_AND_NEWS, splitOf } from './corpora.js';
import { askPython, printTable, retyped, STYLES } from './measuring.js';

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { split: { type: 'string', default: 'test' }, model: { type: 'string' } },
});
const [data, python] = positionals;
const pipeline = createPipeline({
  columns: [...SCORED_COLUMNS, 'dependencies', 'descriptions', 'actions'],
  model: values.model,
});

type System = (texts: readonly GoldText[]) => Prediction[];

const enrich: System = (texts) => texts.map(({ text }) => pipeline.analyze(text));

const spacy: System = (texts) => askPython<Prediction>(python, 'spacy_columns.py', texts);

function f1s(system: System, texts: readonly GoldText[]): Record<string, number> {
  const predictions = system(texts);
  const { scores } = evaluate(texts, (_, index) => predictions[index]);
  return Object.fromEntries(Object.entries(scores).map(([name, { f1 }]) => [name, f1]));
}

const systems = Object.entries({ enrich, spaCy: spacy });
const treebank = readGold([join(data, `ud/ewt-${values.split}.conllu.gz`)]);
const names = readGold([join(data, `ner/uner-ewt-${values.split}.jsonl.gz`)]);
const PARSE_SCORES = ['uas', 'las', 'descriptions', 'actions'];
const columns = SCORE_NAMES.filter(
  (name) => !/^(?:entity_spans|sentiment)/.test(name) && !PARSE_SCORES.includes(name),
);
printTable(
  ['', ...columns],
  STYLES.flatMap(([style, recase]) =>
    systems.map(([name, system]) => {
      const scores = { ...f1s(system, retyped(treebank, recase)), ...f1s(system, retyped(names, recase)) };
      return [`${name}, ${style}`, ...columns.map((column) => scores[column])];
    }),
  ),
);

const unseen = ['eslspok-dev', 'atis-dev', 'ctetex-train'];
const treebanks = [
  ...STYLES.map(
    ([style, recase]) => [`\`ewt-${values.split}\`, ${style}`, retyped(treebank, recase)] as const,
  ),
  ...['gum-dev', ...unseen].map(
    (name) => [`\`${name}\``, readGold([join(data, `ud/${name}.conllu.gz`)])] as const,
  ),
];
printTable(
  ['', ...PARSE_SCORES],
  treebanks.map(([name, texts]) => {
    const scores: Partial<Record<string, number>> = f1s(enrich, texts);
    return [name, ...PARSE_SCORES.map((score) => scores[score] ?? '')];
  }),
);

const others = ['btc', 'crossner', 'gum', 'litbank', 'masc', 'redocred', 'sec', 'wnut17'];
const corpora = others.map((name) => readGold([join(data, `ner/${name}-dev.jsonl.gz`)]));
printTable(
  ['', ...others, 'mean'],
  systems.map(([name, system]) => {
    const scores = corpora.map((texts) => f1s(system, texts).entities);
    return [name, ...scores, scores.reduce((a, b) => a + b) / scores.length];
  }),
);

const THINGS: Record<string, string> = {
  product: 'PRODUCT',
  art: 'WORK_OF_ART',
  building: 'FAC',
  event: 'EVENT',
};
const fewNerd = readGold([join(data, 'ner/fewnerd-dev.jsonl.gz')]);
printTable(
  ['', ...Object.values(THINGS)],
  systems.map(([name, system]) => {
    const predictions = system(fewNerd);
    const scores = Object.entries(THINGS).map(([kind, wanted]) => {
      const tally = new Tally();
      fewNerd.forEach(({ text, entities = [] }, index) => {
        const marked = entities
          .filter(({ label }) => label.startsWith(`${kind}-`))
          .map(({ start, end }) => text.slice(start, end));
        const found = predictions[index].entities
          .filter(({ label }) => label === wanted)
          .map((entity) => entity.text);
        tally.add(marked.map(withoutDisputedEdges), found.map(withoutDisputedEdges));
      });
      return tally.score().f1;
    });
    return [name, ...scores];
  }),
);

const heldOut = SPEECHES_AND_NEWS.flatMap((corpus) =>
  [...readRecords(data, corpus)].filter(({ id }) => splitOf(corpus, id) === values.split),
);
const asSpacyLabels = spacy(heldOut).map(({ entities }, index): GoldText => {
  const { text } = heldOut[index];
  const unit = unitOffsets(text);
  return {
    text,
    entities: entities.map(({ label, start_char, end_char }) => ({
      label,
      start: unit[start_char],
      end: unit[end_char],
    })),
  };
});
const agreement = evaluate(asSpacyLabels, (text) => pipeline.analyze(text));
printTable(
  [`Agreement with spaCy on ${heldOut.length} documents`, 'F1', "spaCy's entities"],
  Object.entries({ all: agreement.scores.entity_spans, ...agreement.labels.entity_spans }).map(
    ([label, { f1, gold }]) => [label, f1, String(gold)],
  ),
);

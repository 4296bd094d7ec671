import type { Analysis, Span } from '../../nlp/analysis.js';
import { Analyzer } from '../../nlp/analyzer.js';
import { COLUMNS } from '../../nlp/columns.js';
import type { Model } from '../../nlp/model/model.js';
import { UNIVERSAL_TAGS } from '../../nlp/universal-tags.js';
import type { GoldText, GoldWord } from '../gold/gold-text.js';
import { CorpusLabels, namesOf } from './entity-matching.js';
import { type Confusion, LabelTally, type Score, Tally } from './tally.js';

export interface Evaluation {
  readonly texts: number;
  /** Only what the gold files have labels for. */
  readonly scores: Readonly<Record<string, Score>>;
  readonly labels: Readonly<Record<string, Record<string, Score>>>;
  readonly confusions: Readonly<Record<string, readonly Confusion[]>>;
}

const ORDER = [
  'tokens',
  'sentences',
  'pos',
  'tag',
  'verbs',
  'adjectives',
  'nouns',
  'noun_chunks',
  'entities',
  'entity_spans',
];
const LEMMA_COLUMNS = { verbs: ['VERB', 'AUX'], adjectives: ['ADJ'], nouns: ['NOUN', 'PROPN'] };
const CONFUSIONS_SHOWN = 10;

const placeOf = ({ start, end }: Span): string => `${start} ${end}`;

class Evaluator {
  readonly plain = new Map<string, Tally>();
  readonly labelled = new Map<string, LabelTally>();

  constructor(private readonly corpusLabels: CorpusLabels) {}

  add({ text, words, sentenceStarts, chunks, entities }: GoldText, analysis: Analysis): void {
    if (words) this.#addWords(text, words, analysis);
    if (sentenceStarts) {
      const starts = analysis.start.subarray(0, analysis.count).filter((_, i) => analysis.startsSentence[i]);
      this.#plain('sentences').add(sentenceStarts.map(String), Array.from(starts, String));
    }
    const written = (spans: readonly Span[]): string[] =>
      spans.map(({ start, end }) => text.slice(start, end));
    if (chunks) this.#plain('noun_chunks').add(written(chunks), written(analysis.chunks));
    if (entities) {
      this.#plain('entities').add(namesOf(text, entities), namesOf(text, analysis.entities));
      const [gold, predicted] = [entities, analysis.entities].map((spans) =>
        this.corpusLabels.translate(text, spans),
      );
      this.#labelled('entity_spans').add(gold, predicted);
    }
  }

  #addWords(text: string, words: readonly GoldWord[], analysis: Analysis): void {
    const predicted = Array.from({ length: analysis.count }, (_, i) => ({
      start: analysis.start[i],
      end: analysis.end[i],
      pos: UNIVERSAL_TAGS[analysis.pos[i]],
      tag: analysis.tag(i),
    }));
    this.#plain('tokens').add(words.map(placeOf), predicted.map(placeOf));
    for (const layer of ['pos', 'tag'] as const) {
      if (!words.some((word) => word[layer])) continue;
      const [gold, guesses] = [words, predicted].map((list) =>
        list.map((word) => ({
          place: placeOf(word),
          label: word[layer] ?? '_',
          text: text.slice(word.start, word.end),
        })),
      );
      this.#labelled(layer).add(gold, guesses);
    }
    if (!words.some(({ lemma, pos }) => lemma && pos)) return;
    for (const [column, tags] of Object.entries(LEMMA_COLUMNS)) {
      const gold = words
        .filter(({ pos = '' }) => tags.includes(pos))
        .map(({ lemma = '_' }) => lemma.toLowerCase());
      const lemmas = COLUMNS[column as keyof typeof LEMMA_COLUMNS].read(analysis, 0);
      this.#plain(column).add(
        gold,
        lemmas.map((lemma) => lemma.toLowerCase()),
      );
    }
  }

  #plain(name: string): Tally {
    return this.plain.get(name) ?? (this.plain.set(name, new Tally()), this.#plain(name));
  }

  #labelled(name: string): LabelTally {
    return this.labelled.get(name) ?? (this.labelled.set(name, new LabelTally()), this.#labelled(name));
  }
}

/** Runs the pipeline on each raw text, and aligns its tokens with the gold ones by character. */
export function evaluate(model: Model, texts: readonly GoldText[]): Evaluation {
  const analyzer = new Analyzer(model, new Set(['tags', 'chunks', 'sentences', 'entities']));
  const goldLabels = new Set(texts.flatMap(({ entities = [] }) => entities.map(({ label }) => label)));
  const modelLabels = model.networks.flatMap(({ heads }) => heads.label?.classes ?? []);
  const evaluator = new Evaluator(new CorpusLabels([...goldLabels], modelLabels));
  for (const gold of texts) evaluator.add(gold, analyzer.read(gold.text.toWellFormed()));

  const labelled = [...evaluator.labelled];
  const tallies = new Map([
    ...evaluator.plain,
    ...labelled.map(([name, { total }]) => [name, total] as const),
  ]);
  // A corpus without people, places or organisations is scored on its own labels.
  const spans = tallies.get('entity_spans');
  if (spans && tallies.get('entities')?.gold === 0) tallies.set('entities', spans);
  const ordered = [...tallies].sort(([a], [b]) => ORDER.indexOf(a) - ORDER.indexOf(b));
  return {
    texts: texts.length,
    scores: Object.fromEntries(ordered.map(([name, tally]) => [name, tally.score()])),
    labels: Object.fromEntries(labelled.map(([name, tally]) => [name, tally.byLabel()])),
    confusions: Object.fromEntries(
      labelled.map(([name, tally]) => [name, tally.commonestConfusions(CONFUSIONS_SHOWN)]),
    ),
  };
}

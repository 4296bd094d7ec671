import type { LabelledSpan, Span } from '../../nlp/analysis.js';
import { unitOffsets } from '../../nlp/code-points.js';
import type { ColumnName, Columns } from '../../nlp/columns.js';
import { english } from '../../nlp/lang/en/index.js';
import type { Language } from '../../nlp/language.js';
import { type GoldText, type GoldWord, hasTrees, type Sentiment, SENTIMENTS } from '../gold/gold-text.js';
import { CorpusLabels, namesOf } from './entity-matching.js';
import { arcsOf, comparablePhrase, goldPhrases } from './gold-trees.js';
import { type Confusion, type Labelled, LabelTally, type Score, Tally } from './tally.js';

export const SCORED_COLUMNS = [
  'verbs',
  'adjectives',
  'nouns',
  'noun_chunks',
  'entities',
  'annotations',
] as const;

const PARSE_COLUMNS = ['dependencies', 'descriptions', 'actions'] as const;

/** The columns that these texts can score. */
export function scoredColumns(texts: readonly GoldText[], hasParser: boolean): ColumnName[] {
  const hasSentiment = texts.some(({ sentiment }) => sentiment);
  return [
    ...SCORED_COLUMNS,
    ...(hasSentiment ? (['sentiment'] as const) : []),
    ...(hasParser && texts.some(hasTrees) ? PARSE_COLUMNS : []),
  ];
}

/** Any system's output for one text, in enrich's columns. */
export type Prediction = Pick<Columns, (typeof SCORED_COLUMNS)[number]> &
  Partial<Pick<Columns, 'sentiment' | (typeof PARSE_COLUMNS)[number]>>;

export interface Evaluation {
  readonly texts: number;
  /** Only what the gold files have labels for. */
  readonly scores: Readonly<Record<string, Score>>;
  readonly labels: Readonly<Record<string, Record<string, Score>>>;
  readonly confusions: Readonly<Record<string, readonly Confusion[]>>;
}

export const SCORE_NAMES = [
  'tokens',
  'sentences',
  'pos',
  'tag',
  'verbs',
  'adjectives',
  'nouns',
  'noun_chunks',
  'uas',
  'las',
  'descriptions',
  'actions',
  'entities',
  'entity_spans',
  'sentiment_sign',
  'sentiment',
];
const LEMMA_COLUMNS = { verbs: ['VERB', 'AUX'], adjectives: ['ADJ'], nouns: ['NOUN', 'PROPN'] };
const CONFUSIONS_SHOWN = 10;
const NEUTRAL_WITHIN = 1 / 3;

const placeOf = ({ start, end }: Span): string => `${start} ${end}`;

class Evaluator {
  readonly plain = new Map<string, Tally>();
  readonly labelled = new Map<string, LabelTally>();

  constructor(
    private readonly corpusLabels: CorpusLabels,
    private readonly language: Language,
  ) {}

  add(gold: GoldText, prediction: Prediction): void {
    const { text, words, sentenceStarts, chunks, entities, sentiment } = gold;
    const unit = unitOffsets(text);
    const inUnits = <Item extends { start_char: number; end_char: number }>(items: Item[]): (Item & Span)[] =>
      items.map((item) => ({ ...item, start: unit[item.start_char], end: unit[item.end_char] }));
    const tokens = inUnits(prediction.annotations);
    if (words) this.#addWords(text, words, tokens);
    if (words?.some(({ lemma, pos }) => lemma && pos)) this.#addLemmas(text, words, prediction);
    if (words && hasTrees(gold)) this.#addTrees(text, words, tokens, prediction);
    if (sentenceStarts) {
      const starts = tokens.filter(({ sentence }, i) => sentence !== tokens[i - 1]?.sentence);
      this.#plain('sentences').add(
        sentenceStarts.map(String),
        starts.map(({ start }) => String(start)),
      );
    }
    if (chunks)
      this.#plain('noun_chunks').add(
        chunks.map(({ start, end }) => text.slice(start, end)),
        prediction.noun_chunks,
      );
    if (entities) this.#addEntities(text, entities, inUnits(prediction.entities));
    if (sentiment && prediction.sentiment !== null)
      this.#addSentiment(text, sentiment, prediction.sentiment ?? 0);
  }

  /** A score of 0 has the wrong sign for any opinion. */
  #addSentiment(text: string, gold: Sentiment, score: number): void {
    const sign = SENTIMENTS[1 + Math.sign(score)];
    if (gold !== 'neutral') this.#plain('sentiment_sign').add([gold], [sign]);
    const label = Math.abs(score) <= NEUTRAL_WITHIN ? 'neutral' : sign;
    this.#labelled('sentiment').add([{ place: '', label: gold, text }], [{ place: '', label, text }]);
  }

  #addWords(text: string, gold: readonly GoldWord[], predicted: readonly GoldWord[]): void {
    this.#plain('tokens').add(gold.map(placeOf), predicted.map(placeOf));
    for (const layer of ['pos', 'tag'] as const) {
      if (!gold.some((word) => word[layer])) continue;
      const labelled = (words: readonly GoldWord[]): Labelled[] =>
        words.map((word) => ({
          place: placeOf(word),
          label: word[layer] ?? '_',
          text: text.slice(word.start, word.end),
        }));
      this.#labelled(layer).add(labelled(gold), labelled(predicted));
    }
  }

  #addTrees(text: string, words: readonly GoldWord[], tokens: readonly Span[], prediction: Prediction): void {
    const { dependencies, descriptions = [], actions = [] } = prediction;
    if (!dependencies || words.some(({ head }) => head === undefined)) return;
    const parsed = tokens.map((span, i) => ({
      ...span,
      head: dependencies[i].head - 1,
      relation: dependencies[i].relation,
    }));
    const [gold, found] = [words, parsed].map((tree) => arcsOf(text, tree));
    this.#plain('uas').add(
      gold.map(({ place }) => place),
      found.map(({ place }) => place),
    );
    this.#labelled('las').add(gold, found);
    if (!words.some(({ lemma, pos }) => lemma && pos)) return;
    const phrases = goldPhrases(text, words, this.language.phrases);
    this.#plain('descriptions').add(
      phrases.descriptions().map(comparablePhrase),
      descriptions.map(comparablePhrase),
    );
    this.#plain('actions').add(phrases.actions().map(comparablePhrase), actions.map(comparablePhrase));
  }

  #addLemmas(text: string, words: readonly GoldWord[], prediction: Prediction): void {
    // A name is right as written ("Airlines") and as the treebank's lemma ("Airline").
    const names = new Map(
      words
        .filter(({ pos }) => pos === 'PROPN')
        .map(({ start, end, lemma = '_' }) => [text.slice(start, end).toLowerCase(), lemma.toLowerCase()]),
    );
    for (const [column, tags] of Object.entries(LEMMA_COLUMNS)) {
      const comparable = (lemma: string): string =>
        (column === 'nouns' && names.get(lemma.toLowerCase())) || lemma.toLowerCase();
      const gold = words.filter(({ pos = '' }) => tags.includes(pos)).map(({ lemma = '_' }) => lemma);
      this.#plain(column).add(
        gold.map(comparable),
        prediction[column as keyof typeof LEMMA_COLUMNS].map(comparable),
      );
    }
  }

  #addEntities(text: string, gold: readonly LabelledSpan[], predicted: readonly LabelledSpan[]): void {
    const { corpusLabels } = this;
    this.#plain('entities').add(namesOf(text, gold), namesOf(text, predicted));
    this.#labelled('entity_spans').add(
      corpusLabels.translate(text, gold),
      corpusLabels.translate(text, predicted),
    );
  }

  #plain(name: string): Tally {
    const tally = this.plain.get(name) ?? new Tally();
    this.plain.set(name, tally);
    return tally;
  }

  #labelled(name: string): LabelTally {
    const tally = this.labelled.get(name) ?? new LabelTally();
    this.labelled.set(name, tally);
    return tally;
  }
}

/** Scores what a system makes of each raw text, aligning its tokens with the gold ones by character. */
export function evaluate(
  texts: readonly GoldText[],
  predict: (text: string, index: number) => Prediction,
  language: Language = english,
): Evaluation {
  const goldLabels = new Set(texts.flatMap(({ entities = [] }) => entities.map(({ label }) => label)));
  const evaluator = new Evaluator(new CorpusLabels([...goldLabels]), language);
  texts.forEach((gold, index) => evaluator.add(gold, predict(gold.text, index)));

  const labelled = [...evaluator.labelled];
  const tallies = new Map([
    ...evaluator.plain,
    ...labelled.map(([name, { total }]) => [name, total] as const),
  ]);
  // A corpus without people, places or organisations is scored on its own labels.
  const spans = tallies.get('entity_spans');
  if (spans && tallies.get('entities')?.gold === 0) tallies.set('entities', spans);
  const ordered = [...tallies].sort(([a], [b]) => SCORE_NAMES.indexOf(a) - SCORE_NAMES.indexOf(b));
  const scores = Object.fromEntries(ordered.map(([name, tally]) => [name, tally.score()]));
  // Most texts are neutral, so a plain share would reward a system that never has an opinion.
  const sentiments = evaluator.labelled.get('sentiment');
  if (sentiments) scores.sentiment = sentiments.meanOfLabels();
  return {
    texts: texts.length,
    scores,
    labels: Object.fromEntries(labelled.map(([name, tally]) => [name, tally.byLabel()])),
    confusions: Object.fromEntries(
      labelled.map(([name, tally]) => [name, tally.commonestConfusions(CONFUSIONS_SHOWN)]),
    ),
  };
}

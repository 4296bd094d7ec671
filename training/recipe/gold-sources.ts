import type { GoldText } from '../../dist/learn/gold/gold-text.js';
import { type Example, ExampleBuilder, type TeachingSpan } from '../../dist/learn/train/examples.js';
import type { Random } from '../../dist/learn/train/random.js';
import { tagTargets } from '../../dist/learn/train/tag-classes.js';
import type { Span } from '../../dist/nlp/analysis.js';
import type { Reader } from '../../dist/nlp/reader.js';
import {
  type EntityRecord,
  readRecords,
  readTreebank,
  SPEECHES_AND_NEWS,
  trainingRecords,
} from './corpora.js';
import { mergeWithSpacy, spacyTargets } from './entity-conventions.js';
import { THING_LABELS } from '../../dist/nlp/entities/kinds.js';
import {
  ENTITY_CORPORA,
  type Shares,
  SPACY_SHARES,
  THING_CORPORA,
  THING_SHARES,
  TREEBANKS,
} from './mixture.js';
import { type ListedName, NameSwapper, type TeachingText } from './name-swaps.js';
import { NameVotes } from './name-votes.js';
import { type Objectives, objectivesFor, relationClass } from './objectives.js';

export interface Folders {
  readonly data: string;
  /** What label_with_spacy.py wrote. */
  readonly spacy: string;
}

export interface GoldSources {
  readonly objectives: Objectives;
  readonly sources: readonly (Shares & { examples: Example[] })[];
  /** The treebanks' examples again, for rewriting. */
  readonly parsed: readonly Example[];
}

/** A treebank's sentences, each with its place in the paragraph. */
function sentencesOf({ text, sentenceStarts = [] }: GoldText): (Span & { text: string })[] {
  return sentenceStarts.map((start, i) => {
    const sentence = text.slice(start, sentenceStarts[i + 1]).trimEnd();
    return { start, end: start + sentence.length, text: sentence };
  });
}

const shifted = <Item extends Span>(spans: readonly Item[], by: number): Item[] =>
  spans.map((span) => ({ ...span, start: span.start + by, end: span.end + by }));

/** By the text of a sentence, its proper nouns. */
function properNounsOf(paragraphs: readonly GoldText[]): Map<string, Span[]> {
  const entries = paragraphs.flatMap((paragraph) => {
    const names = (paragraph.words ?? []).filter(({ pos }) => pos === 'PROPN');
    return sentencesOf(paragraph).map(({ text, start, end }): [string, Span[]] => [
      text,
      shifted(
        names.filter((word) => word.start >= start && word.end <= end),
        -start,
      ),
    ]);
  });
  return new Map(entries);
}

function readEntityCorpus(
  { data, spacy }: Folders,
  corpus: string,
  properNouns: Map<string, Span[]>,
): TeachingText[] {
  const guesses = [...readRecords<EntityRecord>(spacy, corpus)];
  return [...readRecords<EntityRecord>(data, corpus)].map((record, index) => ({
    text: record.text,
    spans: mergeWithSpacy(
      record,
      guesses[index].entities,
      ENTITY_CORPORA[corpus].coverage,
      properNouns.get(record.text),
    ),
  }));
}

/** The entities of a paragraph whose sentences are in an entity corpus. One that is not teaches nothing. */
function namesIn(paragraph: GoldText, bySentence: Map<string, readonly TeachingSpan[]>): TeachingSpan[] {
  return sentencesOf(paragraph).flatMap(({ text, start, end }) => {
    const spans = bySentence.get(text);
    return spans ? shifted(spans, start) : [{ start, end }];
  });
}

/**
 * What people labelled, in our conventions, and what spaCy adds to it. Each entity corpus is there
 * `copies` times, every second time with other names, among them `moreNames`.
 */
export function readGoldSources(
  folders: Folders,
  reader: Reader,
  random: Random,
  copies: number,
  moreNames: Iterable<ListedName> = [],
): GoldSources {
  const treebanks = Object.entries(TREEBANKS).map(([name, shares]) => ({
    ...shares,
    paragraphs: readTreebank(folders.data, name),
  }));
  const everyParagraph = treebanks.flatMap(({ paragraphs }) => paragraphs);
  const objectives = objectivesFor(everyParagraph);
  const { tag, chunk, sentence, entity, label, relation } = objectives;
  const properNouns = properNounsOf(everyParagraph);
  const corpora = new Map(
    Object.keys(ENTITY_CORPORA).map((name) => [name, readEntityCorpus(folders, name, properNouns)]),
  );
  const guessed = SPEECHES_AND_NEWS.flatMap((name) => [
    ...trainingRecords<EntityRecord>(folders.spacy, name),
  ]).map(({ text, entities }) => ({ text, spans: spacyTargets(text, entities) }));
  const votes = new NameVotes();
  for (const texts of corpora.values()) for (const text of texts) votes.add(text, 'people');
  for (const text of guessed) votes.add(text, 'spacy');
  const swapper = new NameSwapper(
    [...votes.settledNames(), ...[...moreNames].filter(({ name }) => !votes.isConfirmed(name))],
    random,
  );

  const tagOf = tagTargets(tag);
  const parsed = treebanks.map(({ paragraphs, names, teacher, model }) => {
    const bySentence = new Map(corpora.get(names ?? '')?.map(({ text, spans }) => [text, spans]));
    const examples = paragraphs.flatMap((paragraph) => {
      const { text, words = [], chunks = [], sentenceStarts = [] } = paragraph;
      const builder = new ExampleBuilder(reader, text);
      builder.addWords(tag, words, tagOf);
      builder.addWords(relation, words, (word) => relation.target([relationClass(word.relation ?? '')]));
      builder.addSpans(chunks, chunk);
      builder.addSentences(sentenceStarts, sentence);
      if (names) builder.addSpans(namesIn(paragraph, bySentence), entity, label);
      return builder.build();
    });
    return { examples, teacher, model };
  });

  const entityExamples = (texts: readonly TeachingText[]): Example[] =>
    texts.flatMap(({ text, spans }) => {
      const builder = new ExampleBuilder(reader, text);
      builder.addSpans(spans, entity, label);
      builder.addSentences([0]);
      return builder.build();
    });
  const withSwaps = (texts: readonly TeachingText[]): Example[] => {
    const asWritten = entityExamples(texts);
    return Array.from({ length: copies }, (_, copy) =>
      copy % 2 ? entityExamples(texts.map((text) => swapper.swapped(text))) : asWritten,
    ).flat();
  };
  const named = [...corpora].map(([name, texts]) => ({
    ...ENTITY_CORPORA[name],
    examples: withSwaps(texts),
  }));
  const namesAThing = ({ spans }: TeachingText): boolean =>
    spans.some(({ labels = [] }) => labels.length === 1 && [...THING_LABELS, 'FAC'].includes(labels[0]));
  const things = {
    ...THING_SHARES,
    examples: withSwaps(THING_CORPORA.flatMap((name) => corpora.get(name) ?? []).filter(namesAThing)),
  };
  const bySpacy = { ...SPACY_SHARES, examples: entityExamples(guessed.map((text) => votes.corrected(text))) };
  return {
    objectives,
    sources: [...parsed, ...named, things, bySpacy],
    parsed: parsed.flatMap(({ examples }) => examples),
  };
}

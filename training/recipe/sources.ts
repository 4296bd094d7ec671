import { CASING_SHIFT, type Lexicon } from '../../dist/nlp/model/lexicon.js';
import { PLACES } from '../../dist/nlp/model/spans.js';
import type { Tokenizer } from '../../dist/nlp/tokens/tokenizer.js';
import { type Example, ExampleBuilder } from '../../dist/learn/train/examples.js';
import { layOutObjectives, type Objective } from '../../dist/learn/train/objective.js';
import type { Random } from '../../dist/learn/train/random.js';
import type { Source } from '../../dist/learn/train/schedule.js';
import { countTagClasses, tagTargets } from '../../dist/learn/train/tag-classes.js';
import {
  type EntityRecord,
  rawCorpusNames,
  readRecords,
  readTreebank,
  type SpacyRecord,
  SPEECHES_AND_NEWS,
  splitOf,
} from './corpora.js';
import { ENTITY_LABELS, mergeWithSpacy, namedThings, NameVotes, spacyTargets } from './entity-conventions.js';
import { NameSwapper } from './name-swaps.js';

type Shares = Readonly<Record<string, Source['shares']>>;

// Each corpus's share of the tokens, in percent, at the start and at the end of training.
const TREEBANKS: Shares = { ewt: [3, 12], gum: [1.5, 6], eslspok: [0.2, 0.6] };

export const ENTITY_CORPORA: Shares = {
  'uner-ewt': [3, 14],
  masc: [2, 4],
  gum: [1, 2],
  redocred: [1.5, 2.5],
  crossner: [1.5, 2.5],
  litbank: [0.7, 1.2],
  btc: [1.5, 4],
  wnut17: [1, 2],
  sec: [0.2, 0.5],
  wikigold: [0.6, 1.2],
};

const RAW_CORPORA: Shares = {
  'presidential-speeches': [8, 4],
  sotu: [3, 2],
  wikinews: [3, 3],
  'onestop-news': [2, 2],
  'oanc-news': [1.5, 1.5],
  'oanc-government': [5, 1.5],
  'oanc-travel': [6, 1],
  'oanc-nonfiction': [2, 0.5],
  'oanc-plos': [2.5, 0.5],
  'masc-extra': [1.5, 0.5],
  'senedd-committee': [3, 1],
  stackexchange: [11, 3],
  'sgd-dialogues': [2, 0.5],
  banking77: [1, 0.5],
  wikipedia: [14, 4],
};

/** Text like that which spaCy was trained on, where its entities are good enough to teach the real head. */
const TRUSTED = [...SPEECHES_AND_NEWS, 'banking77'];

/** Corpora whose names were marked automatically, and so miss some. */
const INCOMPLETE = ['masc', 'gum'];

/** Each entity corpus is repeated this often, every second time with other names. */
const COPIES = 8;

/** With the other heads, this many tags fill three blocks of 32 scores. */
const TAG_CLASSES = 66;

/**
 * The shipped network's heads and what each corpus teaches them. The `spacy` heads imitate spaCy on
 * raw text: they shape the shared layers without imposing its conventions, and are dropped afterwards.
 */
export function prepareSources(
  data: string,
  silver: string,
  tokenizer: Tokenizer,
  lexicon: Lexicon,
  random: Random,
): { objectives: Map<string, Objective>; sources: Source[] } {
  const treebanks = Object.entries(TREEBANKS).map(([name, shares]) => ({
    texts: readTreebank(data, name),
    shares,
  }));
  const tags = countTagClasses(treebanks.flatMap(({ texts }) => texts))
    .slice(0, TAG_CLASSES)
    .map(([name]) => name);
  const objectives = layOutObjectives([
    { name: 'tag', classes: tags },
    { name: 'chunk', classes: PLACES },
    { name: 'sentence', classes: ['goes on', 'starts'], weight: 0.5 },
    { name: 'entity', classes: PLACES, weight: 1.5 },
    { name: 'label', classes: ENTITY_LABELS, weight: 1.5 },
    { name: 'spacyTag', classes: tags, weight: 0.5 },
    { name: 'spacyChunk', classes: PLACES, weight: 0.5 },
    { name: 'spacyEntity', classes: PLACES, weight: 0.7 },
    { name: 'spacyLabel', classes: ENTITY_LABELS, weight: 0.7 },
  ]);
  const [tag, chunk, sentence, entity, label, spacyTag, spacyChunk, spacyEntity, spacyLabel] =
    objectives.values();
  const [tagOf, spacyTagOf] = [tag, spacyTag].map(tagTargets);
  const sources: Source[] = [];
  const votes = new NameVotes();
  // Casing classes 1 to 3 are the words that are mostly written in lower case.
  const isOrdinaryWord = (word: string): boolean =>
    [1, 2, 3].includes((lexicon.lookUp(word.toLowerCase()) >> CASING_SHIFT) & 7);

  for (const { texts, shares } of treebanks) {
    const examples = texts.flatMap(({ text, words = [], chunks = [], sentenceStarts = [] }) => {
      const builder = new ExampleBuilder(tokenizer, text);
      builder.addWords(tag, words, tagOf);
      builder.addSpans(chunks, chunk);
      builder.addSentences(sentenceStarts, sentence);
      return builder.build();
    });
    sources.push({ examples, shares });
  }

  const things = namedThings(
    Object.keys(ENTITY_CORPORA).flatMap((name) => [...readRecords<EntityRecord>(data, `ner/${name}-train`)]),
  );
  const entityCorpora = Object.entries(ENTITY_CORPORA).map(([name, shares]) => {
    const labelled = [...readRecords<SpacyRecord>(silver, `ner/${name}-train`)];
    const texts = [...readRecords<EntityRecord>(data, `ner/${name}-train`)].map((record, index) => ({
      text: record.text,
      spans: mergeWithSpacy(record, labelled[index].entities, !INCOMPLETE.includes(name), things),
    }));
    for (const { text, spans } of texts) votes.add(text, spans, 'people');
    return { texts, shares };
  });

  const rawNames = rawCorpusNames(silver).filter((name) => name in RAW_CORPORA);
  function* trainingRecords(name: string): Generator<SpacyRecord> {
    for (const record of readRecords<SpacyRecord>(silver, `raw/${name}`))
      if (splitOf(name, record.id) === 'train') yield record;
  }
  for (const name of rawNames) {
    for (const { text, entities } of trainingRecords(name))
      votes.add(text, spacyTargets(text, entities), 'spacy');
  }
  const swapper = new NameSwapper(votes.settledNames(), random);
  for (const { texts, shares } of entityCorpora) {
    const copies = Array.from({ length: COPIES }, (_, copy) =>
      copy % 2 ? texts.map((text) => swapper.swapped(text)) : texts,
    );
    const examples = copies.flat().flatMap(({ text, spans }) => {
      const builder = new ExampleBuilder(tokenizer, text);
      builder.addSpans(spans, entity, label);
      builder.addSentences([0]);
      return builder.build();
    });
    sources.push({ examples, shares });
  }

  for (const name of rawNames) {
    const examples: Example[] = [];
    for (const { text, words, chunks, sentences, entities } of trainingRecords(name)) {
      const builder = new ExampleBuilder(tokenizer, text);
      const spans = spacyTargets(text, entities).map((span) => votes.corrected(text, span, isOrdinaryWord));
      builder.addWords(
        spacyTag,
        words.map(([start, end, pos, tag]) => ({ start, end, ...asTreebankTags(pos, tag) })),
        spacyTagOf,
      );
      builder.addSpans(
        chunks.map(([start, end]) => ({ start, end })),
        spacyChunk,
      );
      builder.addSpans(spans, spacyEntity, spacyLabel);
      if (TRUSTED.includes(name)) builder.addSpans(spans, entity, label);
      builder.addSentences(sentences, SPEECHES_AND_NEWS.includes(name) ? sentence : undefined);
      examples.push(...builder.build());
    }
    sources.push({ examples, shares: RAW_CORPORA[name] });
  }
  return { objectives, sources };

  /** spaCy calls "when" a conjunction, for one; where it pairs tags as no treebank does, only the Penn tag counts. */
  function asTreebankTags(pos: string, tag: string): { pos?: string; tag: string } {
    return tags.includes(`${pos}/${tag}`) ? { pos, tag } : { tag };
  }
}

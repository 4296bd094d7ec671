import type { Analysis, LabelledSpan, Stage } from './analysis.js';
import { codePointCounter } from './code-points.js';
import { CodedList, type Compact, StructList } from './compact-lists.js';
import { ROOT } from './parse/tree.js';
import { maskedText } from './personal/masked-text.js';
import { posMask, UNIVERSAL_TAGS } from './universal-tags.js';
import type { ValueOf, ValueType } from './value-types.js';

interface Column<Type extends ValueType> {
  readonly type: Type;
  readonly description: string;
  readonly needs: readonly Stage[];
  /** The options that its values depend on, besides the model and the code. */
  readonly options?: readonly ('pos' | 'dictionary' | 'termsMatch' | 'mask')[];
  /** Not part of `all`, which keeps the columns that it was released with. */
  readonly byNameOnly?: true;
  /** Also for a text that a model has analysed. */
  readonly mayBeNull?: true;
  /** `keptPos` is the `pos` option as a bit mask. `language` has none, since it is known before a model is chosen. */
  readonly read?: (analysis: Analysis, keptPos: number) => ValueOf<Type> | Compact<Type>;
}

function column<const Type extends ValueType>(definition: Column<Type>): Column<Type> {
  return definition;
}

const STRINGS = { list: 'VARCHAR' } as const;
const OFFSETS = { start_char: 'INTEGER', end_char: 'INTEGER' } as const;
const LABELLED_SPANS = { list: { struct: { text: 'VARCHAR', label: 'VARCHAR', ...OFFSETS } } } as const;
const PERSONAL_DATA = ['entities', 'suspects', 'personalData'] as const;
const PARSE = ['tags', 'sentences', 'parse'] as const;
const OPTIONAL = { nullable: 'VARCHAR' } as const;
const EVERY_TAG = posMask(UNIVERSAL_TAGS);
const NO_PUNCTUATION = EVERY_TAG & ~posMask(['PUNCT']);
const VERBS = posMask(['VERB', 'AUX']);
const ADJECTIVES = posMask(['ADJ']);
const NOUNS = posMask(['NOUN', 'PROPN']);

/** The tokens with these tags. A branch here would mostly be mispredicted. */
function tagged({ count, pos }: Analysis, mask: number): number[] {
  let length = 0;
  for (let i = 0; i < count; i++) length += (mask >> pos[i]) & 1;
  const tokens = new Array<number>(length);
  for (let i = 0, at = 0; at < length; at += (mask >> pos[i++]) & 1) tokens[at] = i;
  return tokens;
}

function labelledSpans(text: string, spans: readonly LabelledSpan[]): ValueOf<typeof LABELLED_SPANS> {
  const codePoint = codePointCounter(text);
  return spans.map(({ start, end, label }) => ({
    text: text.slice(start, end),
    label,
    start_char: codePoint(start),
    end_char: codePoint(end),
  }));
}

/** Every output column, declared once, in output order. */
export const COLUMNS = {
  token: column({
    type: STRINGS,
    description: 'Tokens as written whose part of speech passes `--pos`',
    needs: ['tags'],
    options: ['pos'],
    read: (analysis, keptPos) => analysis.spellings(tagged(analysis, keptPos), false),
  }),
  token_lower: column({
    type: STRINGS,
    description: 'The same, lower-cased and nothing else',
    needs: ['tags'],
    options: ['pos'],
    read: (analysis, keptPos) => analysis.spellings(tagged(analysis, keptPos), true),
  }),
  verbs: column({
    type: STRINGS,
    description: 'Lemmas of VERB and AUX',
    needs: ['tags'],
    read: (analysis) => analysis.lemmas(tagged(analysis, VERBS)),
  }),
  adjectives: column({
    type: STRINGS,
    description: 'Lemmas of ADJ',
    needs: ['tags'],
    read: (analysis) => analysis.lemmas(tagged(analysis, ADJECTIVES)),
  }),
  nouns: column({
    type: STRINGS,
    description: 'Lemmas of NOUN and PROPN',
    needs: ['tags'],
    read: (analysis) => analysis.lemmas(tagged(analysis, NOUNS)),
  }),
  noun_chunks: column({
    type: STRINGS,
    description: 'Base noun phrases as written, bare pronouns included',
    needs: ['chunks'],
    read: ({ text, chunks }) => chunks.map(({ start, end }) => text.slice(start, end)),
  }),
  entities: column({
    type: LABELLED_SPANS,
    description: 'Names, dates, amounts and addresses, in order and never overlapping',
    needs: ['entities'],
    read: ({ text, entities }) =>
      labelledSpans(
        text,
        entities.filter(({ doubtful }) => !doubtful),
      ),
  }),
  lemmas: column({
    type: STRINGS,
    description: 'Lemmas without stop words, punctuation and currency signs',
    needs: ['tags'],
    read: (analysis) =>
      analysis.lemmas(tagged(analysis, NO_PUNCTUATION).filter((token) => !analysis.isFiller(token))),
  }),
  annotations: column({
    type: {
      list: {
        struct: {
          text: 'VARCHAR',
          lemma: 'VARCHAR',
          pos: 'VARCHAR',
          tag: 'VARCHAR',
          ...OFFSETS,
          sentence: 'INTEGER',
        },
      },
    },
    description: 'Every token but white space; `pos` is Universal, `tag` is Penn, `sentence` counts from 0',
    needs: ['tags', 'sentences'],
    read(analysis) {
      const { text, pos, start, end, startsSentence } = analysis;
      const tokens = tagged(analysis, EVERY_TAG);
      const [startPoint, endPoint] = [codePointCounter(text), codePointCounter(text)];
      let sentence = -1;
      return new StructList({
        text: analysis.spellings(tokens, false),
        lemma: analysis.lemmas(tokens),
        pos: new CodedList(
          UNIVERSAL_TAGS,
          tokens.map((token) => pos[token]),
        ),
        tag: analysis.tags(tokens),
        start_char: tokens.map((token) => startPoint(start[token])),
        end_char: tokens.map((token) => endPoint(end[token])),
        sentence: tokens.map((token) => (sentence += startsSentence[token])),
      });
    },
  }),
  sentences: column({
    type: STRINGS,
    description: 'Sentences as written',
    needs: ['sentences'],
    read({ text, count, start, end, startsSentence }) {
      const values: string[] = [];
      for (let first = 0, next = 1; next <= count; next++) {
        if (next < count && !startsSentence[next]) continue;
        values.push(text.slice(start[first], end[next - 1]));
        first = next;
      }
      return values;
    },
  }),
  sentiment: column({
    type: 'DOUBLE',
    description: 'From -1 (negative) to 1 (positive); NULL in other languages than English',
    mayBeNull: true,
    needs: ['sentiment'],
    // The type of a value is that of an English text's.
    read: (analysis) => analysis.sentiment() as number,
  }),
  terms: column({
    type: {
      list: { struct: { text: 'VARCHAR', label: 'VARCHAR', id: OPTIONAL, ...OFFSETS } },
    },
    description: 'Matches of the dictionary given with `--terms`',
    needs: ['terms'],
    options: ['dictionary', 'termsMatch'],
    read({ text, terms }) {
      const codePoint = codePointCounter(text);
      return terms.map(({ start, end, label, id }) => ({
        text: text.slice(start, end),
        label,
        id,
        start_char: codePoint(start),
        end_char: codePoint(end),
      }));
    },
  }),
  masked: column({
    type: 'VARCHAR',
    description: 'The text with its personal data replaced by `<LABEL>`',
    needs: PERSONAL_DATA,
    options: ['mask'],
    read: ({ text, personalData }) => maskedText(text, personalData),
  }),
  personal_data: column({
    type: LABELLED_SPANS,
    description: 'Exactly what `masked` replaces',
    needs: PERSONAL_DATA,
    options: ['mask'],
    byNameOnly: true,
    read: ({ text, personalData }) => labelledSpans(text, personalData),
  }),
  dependencies: column({
    type: {
      list: {
        struct: {
          text: 'VARCHAR',
          lemma: 'VARCHAR',
          pos: 'VARCHAR',
          relation: 'VARCHAR',
          head: 'INTEGER',
          head_lemma: OPTIONAL,
        },
      },
    },
    description: 'An item for each of `annotations`; `head` counts from 1 in this list, and is 0 for a root',
    needs: PARSE,
    byNameOnly: true,
    read(analysis) {
      const { trees, pos } = analysis;
      const lemmas = analysis.lemmas(tagged(analysis, EVERY_TAG)).plain();
      return lemmas.map((lemma, i) => ({
        text: analysis.written(i),
        lemma,
        pos: UNIVERSAL_TAGS[pos[i]],
        relation: trees.relation(i),
        head: trees.heads[i] + 1,
        head_lemma: trees.heads[i] === ROOT ? null : lemmas[trees.heads[i]],
      }));
    },
  }),
  descriptions: column({
    type: { list: { struct: { noun: 'VARCHAR', adjective: 'VARCHAR', negated: 'BOOLEAN' } } },
    description: 'What is said about what: each adjective with the noun that it describes, as lemmas',
    needs: PARSE,
    byNameOnly: true,
    read: (analysis) => analysis.phrases().descriptions(),
  }),
  actions: column({
    type: { list: { struct: { subject: OPTIONAL, verb: 'VARCHAR', object: OPTIONAL, negated: 'BOOLEAN' } } },
    description: 'Who did what: each verb with its subject and object, as lemmas',
    needs: PARSE,
    byNameOnly: true,
    read: (analysis) => analysis.phrases().actions(),
  }),
  predicted_label: column({
    type: 'VARCHAR',
    description: 'The likeliest of your own labels, by a classifier given with `--model`',
    needs: ['classifier'],
    byNameOnly: true,
    read: (analysis) => analysis.prediction().label,
  }),
  predicted_score: column({
    type: 'DOUBLE',
    description: 'The chance that `predicted_label` is right, from 0 to 1',
    needs: ['classifier'],
    byNameOnly: true,
    read: (analysis) => analysis.prediction().score,
  }),
  language: column({
    type: OPTIONAL,
    description: 'An ISO 639-1 code such as `de`; NULL for a text that is too short to tell',
    needs: [],
    byNameOnly: true,
    mayBeNull: true,
  }),
};

export type ColumnName = keyof typeof COLUMNS;

/** The value of every column for a text. */
export type Columns = { [Name in ColumnName]: ValueOf<(typeof COLUMNS)[Name]['type']> };

export const COLUMN_NAMES = Object.keys(COLUMNS) as readonly ColumnName[];

export const DEFAULT_COLUMNS = [
  'token',
  'token_lower',
  'verbs',
  'adjectives',
  'nouns',
  'noun_chunks',
  'entities',
] as const satisfies readonly ColumnName[];

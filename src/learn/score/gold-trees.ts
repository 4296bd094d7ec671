import type { PhraseRules } from '../../nlp/language.js';
import { type Action, type Description, Phrases } from '../../nlp/parse/phrases.js';
import { ROOT } from '../../nlp/parse/tree.js';
import { POS, type UniversalTag } from '../../nlp/universal-tags.js';
import type { GoldWord } from '../gold/gold-text.js';
import type { Labelled } from './tally.js';

/** An arc's place is its word and its head. Subtypes of a relation are not scored, as in the CoNLL shared tasks. */
export function arcsOf(text: string, words: readonly GoldWord[]): Labelled[] {
  return words.map(({ start, end, head = ROOT, relation = '_' }) => ({
    place: `${start} ${end} ${words[head]?.start}`,
    label: relation.split(':')[0],
    text: text.slice(start, end),
  }));
}

/** The pipeline's own rules, on the gold tags, lemmas and trees. */
export function goldPhrases(text: string, words: readonly GoldWord[], rules: PhraseRules): Phrases {
  return new Phrases(
    {
      trees: {
        count: words.length,
        heads: words.map(({ head = ROOT }) => head),
        relation: (token) => (words[token].head === ROOT ? 'root' : (words[token].relation ?? '')),
      },
      pos: words.map(({ pos = 'X' }) => POS[pos as UniversalTag]),
      tag: (token) => words[token].tag ?? words[token].pos ?? '',
      lemma: (token) => words[token].lemma ?? text.slice(words[token].start, words[token].end),
    },
    rules,
  );
}

export const comparablePhrase = (item: Description | Action): string => JSON.stringify(item).toLowerCase();

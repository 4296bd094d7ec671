import type { GoldText, GoldWord } from '../../dist/learn/gold/gold-text.js';
import { UNKNOWN_HEAD } from '../../dist/learn/parse/aligned-trees.js';
import type { Random } from '../../dist/learn/train/random.js';
import { ROOT } from '../../dist/nlp/parse/tree.js';
import { Gap } from '../../dist/nlp/tokens/tokenizer.js';
import { type Passage, readTaught } from './passage-files.js';

interface ParsedPassage extends Passage {
  readonly heads: readonly number[];
  readonly relations: readonly string[];
}

/** A sentence's first and last states differ with a neighbour beside it, so some are given one. */
const JOINED_SHARE = 0.6;

/** What training/teacher/label_parse.py wrote into a folder, as if it were a treebank. */
export function* taughtTrees(folder: string, random: Random): Generator<GoldText> {
  let [text, words, sentenceStarts] = ['', [] as GoldWord[], [] as number[]];
  for (const { words: forms, gaps, heads, relations } of readTaught<ParsedPassage>(folder)) {
    const first = words.length;
    forms.forEach((form, i) => {
      if (text && gaps[i] !== Gap.None) text += ' ';
      const head = heads[i] === UNKNOWN_HEAD ? undefined : heads[i] === ROOT ? ROOT : first + heads[i];
      words.push({ start: text.length, end: text.length + form.length, head, relation: relations[i] });
      text += form;
    });
    sentenceStarts.push(words[first].start);
    if (/[.!?]$/.test(text) && random.chance(JOINED_SHARE)) continue;
    yield { text, words, sentenceStarts };
    [text, words, sentenceStarts] = ['', [], []];
  }
}

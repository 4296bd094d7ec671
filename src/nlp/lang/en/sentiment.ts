import type { Analysis } from '../../analysis.js';
import { uncontracted } from './lemmas.js';
import { Kind } from '../../tokens/word.js';
import { sentenceSentiment } from './wink.js';

/** A longer stretch without a sentence break is scored in parts. */
const LONGEST_SENTENCE = 200;

/** The mean over the sentences; 0 for a text without words. */
export function wordListSentiment(analysis: Analysis): number {
  let total = 0;
  let sentences = 0;
  let tokens: string[] = [];
  for (let i = 0; i < analysis.count; i++) {
    const { normal, text, kind } = analysis.word(i);
    tokens.push(
      kind === Kind.Emoji ? text.replace(/[\uFE0F\p{Emoji_Modifier}]/gu, '') : uncontracted(normal),
    );
    if (i + 1 < analysis.count && !analysis.startsSentence[i + 1] && tokens.length < LONGEST_SENTENCE)
      continue;
    total += sentenceSentiment(tokens);
    sentences++;
    tokens = [];
  }
  return Math.max(-1, Math.min(1, total / Math.max(1, sentences)));
}

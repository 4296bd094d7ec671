import { MAX_PASSAGE } from './model/scorer.js';
import { Gap, type Tokenizer } from './tokens/tokenizer.js';
import { Casing, Trait } from './tokens/word.js';

/** How sure it is that a sentence starts at this token, judged without the model; 0 for not at all. */
export function breakStrength({ ids, gaps, vocabulary: { traits } }: Tokenizer, token: number): number {
  if (gaps[token] >= Gap.Paragraph) return 3;
  if (gaps[token] === Gap.None || !(traits[ids[token - 1]] & Trait.EndsSentence)) return 0;
  return gaps[token] === Gap.Line || (traits[ids[token]] & Trait.CasingMask) === Casing.Title ? 2 : 1;
}

/** Where the passage from `first` ends. A long text is scored in passages, cut at the surest breaks. */
export function passageEnd(tokens: Tokenizer, first: number, longest = MAX_PASSAGE): number {
  if (tokens.count - first <= longest) return tokens.count;
  let best = first + longest;
  let bestStrength = 0;
  for (let token = best; token > first + longest / 2 && bestStrength < 2; token--) {
    const strength = breakStrength(tokens, token);
    if (strength > bestStrength) [best, bestStrength] = [token, strength];
  }
  return best;
}

import type { Span } from '../analysis.js';
import { balanced } from '../brackets.js';
import type { AmountRules } from '../language.js';
import type { Tokenizer } from '../tokens/tokenizer.js';
import { Kind, Trait } from '../tokens/word.js';
import { findPhoneNumbers } from './phone-numbers.js';
import { NOT_AN_ENTITY, overlay, type TokenSpan } from './token-span.js';

const ADDRESS_LABELS: Partial<Record<Kind, string>> = {
  [Kind.Url]: 'URL',
  [Kind.Email]: 'EMAIL',
  [Kind.Mention]: 'MENTION',
  [Kind.Hashtag]: 'HASHTAG',
};

/** Corrects the model where spelling alone settles what a token is. */
export class EntityRules {
  constructor(
    private readonly tokens: Tokenizer,
    private readonly amounts: AmountRules,
  ) {}

  /** The entities with addresses added, amounts mended, and no piece of a phone or version number. */
  apply(text: string, predicted: TokenSpan[]): TokenSpan[] {
    const { ids, count, vocabulary } = this.tokens;
    const { traits } = vocabulary;
    const certain: TokenSpan[] = [];
    const likely: TokenSpan[] = [];
    let covering = 0;
    let digits = 0;
    for (let token = 0; token < count; token++) {
      const trait = traits[ids[token]];
      if (!(trait & (Trait.Address | Trait.HasDigit | Trait.NumberWord))) continue;
      if (trait & Trait.Address) {
        certain.push({
          first: token,
          last: token,
          label: ADDRESS_LABELS[vocabulary.words[ids[token]].kind] ?? '',
        });
        continue;
      }
      if (trait & Trait.HasDigit) digits += vocabulary.lengths[ids[token]];
      if (token <= (likely.at(-1)?.last ?? -1)) continue;
      while (covering < predicted.length && predicted[covering].last < token) covering++;
      const current = predicted[covering]?.first <= token ? predicted[covering] : undefined;
      const span = this.amounts.spanAt(text, token, current);
      if (!span) continue;
      // The two ends of a range, such as "$5 to $10", are one sum to the model.
      const previous = likely.at(-1);
      if (!previous || span.first > previous.last) likely.push(span);
      else if (previous.label === span.label) previous.last = span.last;
    }
    const corrected = predicted.map((span) => this.#corrected(span));
    const phones = digits >= 7 ? this.#tokensOf(this.phoneNumbers(text)) : [];
    const spans = overlay(overlay(certain, phones), overlay(likely, corrected));
    return spans.filter(({ label }) => label !== NOT_AN_ENTITY);
  }

  #corrected(span: TokenSpan): TokenSpan {
    const { tokens } = this;
    const [first, last] = balanced(tokens, span.first, span.last, span.first, span.last);
    if (!tokens.hasWord(first, last)) return { ...span, label: NOT_AN_ENTITY };
    return this.amounts.corrected(
      first === span.first && last === span.last ? span : { ...span, first, last },
    );
  }

  /** Searches only around tokens with digits, since most of a text has none. */
  phoneNumbers(text: string): Span[] {
    const { ids, count, start, end, vocabulary } = this.tokens;
    const found: Span[] = [];
    for (let first = 0; first < count; first++) {
      if (!(vocabulary.traits[ids[first]] & Trait.HasDigit)) continue;
      let last = first;
      let length = 0;
      for (let next = first; next < count && next <= last + 3; next++) {
        if (!(vocabulary.traits[ids[next]] & Trait.HasDigit)) continue;
        last = next;
        length += end[next] - start[next];
      }
      if (length >= 7) {
        const around = findPhoneNumbers(text, Math.max(0, start[first] - 2), end[last] + 2);
        for (const span of around) found.push(span);
      }
      first = last;
    }
    return found;
  }

  #tokensOf(spans: readonly Span[]): TokenSpan[] {
    const { start, end, count } = this.tokens;
    let token = 0;
    return spans.flatMap((span) => {
      while (token < count && end[token] <= span.start) token++;
      const first = token;
      while (token < count && start[token] < span.end) token++;
      return token > first ? [{ first, last: token - 1, label: NOT_AN_ENTITY }] : [];
    });
  }
}

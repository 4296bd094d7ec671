import type { Span } from '../analysis.js';
import { balanced } from '../brackets.js';
import type { AmountRules } from '../language.js';
import type { Tokenizer } from '../tokens/tokenizer.js';
import { Kind, Trait } from '../tokens/word.js';
import { findPhoneNumbers } from './phone-numbers.js';
import { quotedTitles } from './titles.js';
import { NOT_AN_ENTITY, overlay, type TokenSpan, tokenSpan } from './token-span.js';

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
    const { certain, likely, digits } = this.#spelledOut(text, predicted);
    const corrected = predicted.map((span) => this.#corrected(span));
    const phones = digits >= 7 ? this.#tokensOf(this.#phoneNumbers(text)) : [];
    const named = overlay(quotedTitles(this.tokens, corrected), overlay(likely, corrected));
    return overlay(overlay(certain, phones), named).filter(({ label }) => label !== NOT_AN_ENTITY);
  }

  /** The addresses, the amounts that differ from the model's, and the length of all tokens with digits. */
  #spelledOut(
    text: string,
    predicted: readonly TokenSpan[],
  ): { certain: TokenSpan[]; likely: TokenSpan[]; digits: number } {
    const { ids, count, vocabulary } = this.tokens;
    const { traits } = vocabulary;
    const found = { certain: [] as TokenSpan[], likely: [] as TokenSpan[], digits: 0 };
    const { certain, likely } = found;
    for (let token = 0, covering = 0; token < count; token++) {
      const trait = traits[ids[token]];
      if (!(trait & (Trait.Address | Trait.HasDigit | Trait.NumberWord))) continue;
      if (trait & Trait.Address) {
        certain.push(tokenSpan(token, token, ADDRESS_LABELS[vocabulary.words[ids[token]].kind] ?? ''));
        continue;
      }
      if (trait & Trait.HasDigit) found.digits += vocabulary.lengths[ids[token]];
      const previous = likely.at(-1);
      if (previous && token <= previous.last) continue;
      while (covering < predicted.length && predicted[covering].last < token) covering++;
      const next = predicted.at(covering);
      const span = this.amounts.spanAt(text, token, next && next.first <= token ? next : undefined);
      if (!span) continue;
      // The two ends of a range, such as "$5 to $10", are one sum to the model.
      if (!previous || span.first > previous.last) likely.push(span);
      else if (previous.label === span.label) previous.last = span.last;
    }
    return found;
  }

  #corrected(span: TokenSpan): TokenSpan {
    const { tokens } = this;
    let traits = 0;
    for (let token = span.first; token <= span.last; token++) traits |= tokens.trait(token);
    if (!(traits & (Trait.Mark | Trait.Redaction))) return this.amounts.corrected(span);
    const [first, last] = balanced(tokens, span.first, span.last, span.first, span.last);
    if (!tokens.hasWord(first, last)) return tokenSpan(span.first, span.last, NOT_AN_ENTITY);
    return this.amounts.corrected(tokenSpan(first, last, span.label, span.doubtful));
  }

  /** Searches only around tokens with digits, since most of a text has none. */
  #phoneNumbers(text: string): Span[] {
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
      return token > first ? [tokenSpan(first, token - 1, NOT_AN_ENTITY)] : [];
    });
  }
}

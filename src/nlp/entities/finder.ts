import type { EntitySpan } from '../analysis.js';
import type { AmountRules } from '../language.js';
import type { Tokenizer } from '../tokens/tokenizer.js';
import { makeNamesConsistent } from './consistency.js';
import { EntityDecoder, type EntityHeads } from './decode.js';
import { nameKindOf } from './kinds.js';
import { EntityRules } from './rules.js';
import { located, overlay, type TokenSpan } from './token-span.js';

const meaningOf = (label: string): string => nameKindOf(label) ?? label;

/**
 * Gathers a text's entities passage by passage. A user's network decides the labels that it was
 * trained on; the shipped network and the rules supply all others, where there is room.
 */
export class EntityFinder {
  readonly #shipped: EntityDecoder;
  readonly #custom?: EntityDecoder;
  readonly #rules: EntityRules;
  readonly #customMeanings: ReadonlySet<string>;
  #shippedSpans: TokenSpan[] = [];
  #customSpans: TokenSpan[] = [];
  /** The shipped entities that a user's labels may cover. */
  #underCustom: TokenSpan[] = [];

  constructor(
    private readonly tokens: Tokenizer,
    amounts: AmountRules,
    shipped: EntityHeads,
    custom?: EntityHeads,
  ) {
    this.#shipped = new EntityDecoder(shipped);
    this.#custom = custom && new EntityDecoder(custom);
    this.#rules = new EntityRules(tokens, amounts);
    this.#customMeanings = new Set(custom?.label.classes.map(meaningOf));
  }

  begin(): void {
    this.#shippedSpans = [];
    this.#customSpans = [];
  }

  /** Reads the passage that was just scored. `places` is scratch space. */
  readPassage(first: number, end: number, places: Uint8Array): void {
    this.#shipped.decode(this.tokens.gaps, first, end, places, this.#shippedSpans);
    this.#custom?.decode(this.tokens.gaps, first, end, places, this.#customSpans);
  }

  finish(text: string): EntitySpan[] {
    makeNamesConsistent(this.#shippedSpans, this.tokens);
    let spans = this.#rules.apply(text, this.#shippedSpans);
    if (this.#custom) {
      this.#underCustom = spans.filter(({ label }) => !this.#customMeanings.has(meaningOf(label)));
      spans = overlay(this.#customSpans, this.#underCustom);
    }
    return located(spans, this.tokens);
  }

  /** The shipped entities of the last text, of which a user's own labels may have covered some. */
  get underCustom(): EntitySpan[] {
    return located(this.#underCustom, this.tokens);
  }
}

import { PADDING } from '../../nlp/model/shape.js';
import { Gap } from '../../nlp/tokens/tokenizer.js';
import type { Vocabulary } from '../../nlp/tokens/vocabulary.js';
import { Trait } from '../../nlp/tokens/word.js';
import { type Example, TokenRole } from './examples.js';
import type { Random } from './random.js';

export const BATCH_CAPACITY = 2048;

/** Ways of typing a text, so that the model holds on transcripts, chat and shouting. */
enum Style {
  AsWritten,
  Lower,
  /** Lower case without punctuation, as speech recognisers write. */
  Unpunctuated,
  SentenceCase,
  Upper,
}

const STYLE_SHARES = [0.79, 0.08, 0.04, 0.04, 0.05];
const UNSPOKEN = new Set([...'.,?!;:"']);

/** Passages laid end to end with padding between them, each retyped in a random style. */
export class Batch {
  count = 0;
  readonly ids = new Int32Array(BATCH_CAPACITY);
  readonly gaps = new Uint8Array(BATCH_CAPACITY);
  /** For each row, the example and the token in it that the row came from. */
  readonly examples = new Array<Example | undefined>(BATCH_CAPACITY);
  readonly tokens = new Int32Array(BATCH_CAPACITY);
  passages: { first: number; end: number }[] = [];
  paddingRows: number[] = [];
  readonly #recased = { lower: new Map<number, number>(), upper: new Map<number, number>() };

  constructor(
    private readonly vocabulary: Vocabulary,
    private readonly random: Random,
  ) {}

  clear(): void {
    this.count = 0;
    this.passages = [];
    this.paddingRows = [];
  }

  /** Adds consecutive examples as one passage. */
  add(examples: readonly Example[]): void {
    const { random } = this;
    let draw = random.next();
    const style: Style = Math.max(
      0,
      STYLE_SHARES.findIndex((share) => (draw -= share) < 0),
    );
    const sentenceGap = random.chance(0.8) ? Gap.Space : random.chance(0.6) ? Gap.Line : Gap.Paragraph;
    const wrapChance = random.chance(0.06) ? 0.09 : 0;
    const first = this.count;
    for (const example of examples) {
      let dropped = false;
      for (let token = 0; token < example.ids.length; token++) {
        const id = example.ids[token];
        const role = example.roles[token];
        if (
          style === Style.Unpunctuated &&
          !(role & TokenRole.InSpan) &&
          UNSPOKEN.has(this.vocabulary.words[id].normal)
        ) {
          dropped = true;
          continue;
        }
        const startsSentence = token === 0 || (role & TokenRole.StartsSentence) !== 0;
        let gap: Gap = token === 0 || dropped ? Gap.Space : example.gaps[token];
        if (gap === Gap.Space && startsSentence && random.chance(0.7)) gap = sentenceGap;
        else if (gap === Gap.Space && wrapChance && random.chance(wrapChance)) gap = Gap.Line;
        dropped = false;
        this.#addRow(this.#retyped(id, style, startsSentence), gap, example, token);
      }
    }
    this.passages.push({ first, end: this.count });
    for (let i = 0; i < PADDING; i++) {
      this.paddingRows.push(this.count);
      this.#addRow(0, Gap.None, undefined, 0);
    }
  }

  #addRow(id: number, gap: Gap, example: Example | undefined, token: number): void {
    const row = this.count++;
    this.ids[row] = id;
    this.gaps[row] = gap;
    this.examples[row] = example;
    this.tokens[row] = token;
  }

  #retyped(id: number, style: Style, startsSentence: boolean): number {
    const { vocabulary } = this;
    if (style === Style.AsWritten) return id;
    if (style === Style.SentenceCase && (startsSentence || vocabulary.traits[id] & Trait.CapitalByHabit))
      return id;
    const known = style === Style.Upper ? this.#recased.upper : this.#recased.lower;
    let recased = known.get(id);
    if (recased === undefined) {
      const word = vocabulary.words[id];
      known.set(
        id,
        (recased = vocabulary.idOf(style === Style.Upper ? word.text.toUpperCase() : word.lower)),
      );
    }
    return recased;
  }
}

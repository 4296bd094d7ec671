import { PADDING } from '../../nlp/model/shape.js';
import { Gap } from '../../nlp/tokens/tokenizer.js';
import type { Vocabulary } from '../../nlp/tokens/vocabulary.js';
import { Trait } from '../../nlp/tokens/word.js';
import { type Example, TokenRole } from './examples.js';
import { NO_TARGET, type Objective } from './objective.js';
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
  /** Every Word Like This. */
  Title,
}

const STYLE_SHARES = [0.81, 0.07, 0.03, 0.04, 0.03, 0.02];
const UNSPOKEN = new Set([...'.,?!;:"']);

/** With a capital, unless it has one somewhere or is the second half of a contraction. */
export function capitalised(word: string): string {
  return /^(?!n['’]t$)\p{Ll}\P{Lu}*$/u.test(word) ? word[0].toUpperCase() + word.slice(1) : word;
}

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
  /** By style, the id of each word as retyped. */
  readonly #recased = STYLE_SHARES.map(() => new Map<number, number>());

  constructor(
    private readonly vocabulary: Vocabulary,
    private readonly random: Random,
  ) {}

  clear(): void {
    this.count = 0;
    this.passages = [];
    this.paddingRows = [];
  }

  /** Adds consecutive examples as one passage; those of a list, each on its own line. */
  add(examples: readonly Example[], isList = false): void {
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
        if (isList && token === 0) gap = Math.max(sentenceGap, Gap.Line);
        else if (gap === Gap.Space && startsSentence && random.chance(0.7)) gap = sentenceGap;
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

  targetAt(row: number, objective: Objective): number {
    const example = this.examples[row];
    const head = example?.objectives.indexOf(objective) ?? -1;
    return example && head >= 0
      ? example.targets[this.tokens[row] * example.objectives.length + head]
      : NO_TARGET;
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
    const known = this.#recased[style];
    let recased = known.get(id);
    if (recased === undefined) {
      const { text, lower } = vocabulary.words[id];
      const typed =
        style === Style.Upper ? text.toUpperCase() : style === Style.Title ? capitalised(text) : lower;
      known.set(id, (recased = vocabulary.idOf(typed)));
    }
    return recased;
  }
}

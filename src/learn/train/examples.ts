import type { Span } from '../../nlp/analysis.js';
import { Place, PLACES } from '../../nlp/model/spans.js';
import type { Reader } from '../../nlp/reader.js';
import { Gap, type Tokenizer } from '../../nlp/tokens/tokenizer.js';
import { Trait } from '../../nlp/tokens/word.js';
import { NO_TARGET, type Objective } from './objective.js';

/** A sentence or a few, as the pipeline's own tokens with a target for each head that the source can teach. */
export interface Example {
  readonly ids: Int32Array;
  readonly gaps: Uint8Array;
  readonly objectives: readonly Objective[];
  /** Token by token, one target for each of `objectives`. */
  readonly targets: Int16Array;
  /** Bits of TokenRole. */
  readonly roles: Uint8Array;
}

export enum TokenRole {
  StartsSentence = 1,
  InSpan = 2,
}

/** A span with the labels it may have. With none, nothing is known about these tokens. */
export interface TeachingSpan extends Span {
  readonly labels?: readonly string[];
  /** It may be no span at all, or have other ends: only its labels are taught. */
  readonly uncertain?: boolean;
}

const SHORTEST_PIECE = 24;
const LONGEST_PIECE = 160;

/** Carries the labels of one text over to the pipeline's tokens, by character. */
export class ExampleBuilder {
  /** With their places in the text as it is stored, which labels refer to. */
  readonly #tokens: Pick<Tokenizer, 'count' | 'ids' | 'gaps' | 'vocabulary'> & Pick<Reader, 'start' | 'end'>;
  readonly #targets = new Map<Objective, Int16Array>();
  readonly #roles: Uint8Array;
  /** Spans that begin or end inside a token, and so teach nothing. */
  misalignedSpans = 0;

  constructor(reader: Reader, text: string) {
    reader.read(text);
    const { count, ids, gaps, vocabulary } = reader.tokens;
    this.#tokens = { count, ids, gaps, vocabulary, start: reader.start, end: reader.end };
    this.#roles = new Uint8Array(count);
  }

  addWords<Word extends Span>(
    objective: Objective,
    words: readonly Word[],
    targetOf: (word: Word) => number,
  ): void {
    const { start, end, count, ids, vocabulary } = this.#tokens;
    const targets = this.#targetsOf(objective, NO_TARGET);
    for (const word of words) {
      const token = this.#firstEndingAfter(word.start);
      if (token === count || start[token] !== word.start || word.start === word.end) continue;
      const isMark = vocabulary.traits[ids[token]] & Trait.Mark;
      if (end[token] === word.end || !isMark) targets[token] = targetOf(word);
      if (objective.classes === PLACES && objective.membersOf(targets[token])[0] > Place.Outside)
        this.#roles[token] |= TokenRole.InSpan;
    }
  }

  /** Without an objective, the starts only show where the text may be cut. */
  addSentences(starts: readonly number[], objective?: Objective): void {
    const targets = objective && this.#targetsOf(objective, 0);
    for (const offset of starts) {
      const token = this.#firstEndingAfter(offset);
      this.#roles[token] |= TokenRole.StartsSentence;
      if (targets) targets[token] = 1;
    }
  }

  addSpans(spans: readonly TeachingSpan[], placeObjective: Objective, labelObjective?: Objective): void {
    const { start, end, count } = this.#tokens;
    const places = this.#targetsOf(placeObjective, Place.Outside);
    const labels = labelObjective && this.#targetsOf(labelObjective, NO_TARGET);
    for (const span of spans) {
      const first = this.#firstEndingAfter(span.start);
      let last = first - 1;
      while (last + 1 < count && start[last + 1] < span.end) last++;
      // A full stop may belong to the last token in one tokenization and not in another.
      const aligned = start[first] >= span.start && end[last] <= span.end + 1;
      if (!aligned) this.misalignedSpans++;
      const known = aligned && !span.uncertain && (!labelObjective || span.labels !== undefined);
      for (let i = first; i <= last; i++) {
        const place =
          first === last ? Place.Only : i === first ? Place.First : i === last ? Place.Last : Place.Middle;
        places[i] = known ? place : NO_TARGET;
        this.#roles[i] |= TokenRole.InSpan;
        if (labels && labelObjective && span.labels) labels[i] = labelObjective.target(span.labels);
      }
    }
  }

  /** The text in short pieces, cut between sentences where possible, so that a batch mixes many sources. */
  build(): Example[] {
    const { count, ids, gaps, vocabulary } = this.#tokens;
    const objectives = [...this.#targets.keys()];
    const targets = new Int16Array(count * objectives.length);
    [...this.#targets.values()].forEach((column, head) =>
      column.forEach((target, token) => (targets[token * objectives.length + head] = target)),
    );
    const pieces: Example[] = [];
    for (let first = 0, next = 1; next <= count; next++) {
      const role = this.#roles[next];
      const followsStop = vocabulary.traits[ids[next - 1]] & Trait.EndsSentence && gaps[next] !== Gap.None;
      const length = next - first;
      const cut =
        (role & TokenRole.StartsSentence && length >= SHORTEST_PIECE) ||
        (followsStop && !(role & TokenRole.InSpan) && length >= 3 * SHORTEST_PIECE) ||
        (!(role & TokenRole.InSpan) && length >= LONGEST_PIECE - 20);
      if (!cut && next < count && length < LONGEST_PIECE) continue;
      pieces.push({
        ids: ids.slice(first, next),
        gaps: gaps.slice(first, next),
        roles: this.#roles.subarray(first, next),
        targets: targets.subarray(first * objectives.length, next * objectives.length),
        objectives,
      });
      first = next;
    }
    return pieces;
  }

  #targetsOf(objective: Objective, initial: number): Int16Array {
    const targets = new Int16Array(this.#tokens.count).fill(initial);
    this.#targets.set(objective, targets);
    return targets;
  }

  #firstEndingAfter(offset: number): number {
    let [low, high] = [0, this.#tokens.count];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (this.#tokens.end[middle] <= offset) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}

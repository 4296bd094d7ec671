import { chanceOf, oddsBelowTop } from '../model/chances.js';
import type { Head } from '../model/model.js';
import type { Scorer } from '../model/scorer.js';
import { decodePlaces, Place, PLACES } from '../model/spans.js';
import { Gap } from '../tokens/tokenizer.js';
import { nameKindOf, THING_LABELS } from './kinds.js';
import { type TokenSpan, tokenSpan } from './token-span.js';

export interface EntityHeads {
  readonly scorer: Scorer;
  readonly entity: Head;
  readonly label: Head;
}

/** A name less likely than this is more often a wrong guess than it is worth. Chosen on development data. */
const LEAST_CONFIDENCE = 0.3;

/** Reads entities off one network's scores. */
export class EntityDecoder {
  /** For each label, the first label of its kind: GPE, LOC and FAC pool their odds against PERSON or ORG. */
  readonly #kindOf: Uint8Array;
  readonly #isName: boolean[];
  readonly #totals: Float64Array;
  readonly #kindOdds: Float64Array;

  constructor(readonly heads: EntityHeads) {
    const kinds = heads.label.classes.map((label) => nameKindOf(label) ?? label);
    this.#kindOf = Uint8Array.from(kinds, (kind) => kinds.indexOf(kind));
    this.#isName = heads.label.classes.map(
      (label) => nameKindOf(label) !== undefined || THING_LABELS.includes(label),
    );
    this.#totals = new Float64Array(kinds.length);
    this.#kindOdds = new Float64Array(kinds.length);
  }

  /** Adds the entities of the passage that was just scored, the tokens from `from` to `to`. */
  decode(gaps: Uint8Array, from: number, to: number, places: Uint8Array, found: TokenSpan[]): void {
    const { scorer, entity, label } = this.heads;
    // A list of names may look like one name, which is then cut at its breaks so that none is lost.
    decodePlaces(scorer.scoresOf(entity), gaps, from, to, places, false);
    for (let last = from, first = from; last < to; last++) {
      const place = places[last];
      if (place === Place.Outside) continue;
      if (place === Place.Only || place === Place.First || gaps[last] === Gap.Break) first = last;
      if (place !== Place.Only && place !== Place.Last && gaps[last + 1] !== Gap.Break) continue;
      const [best, labelChance] = this.#label(first - from, last - from);
      const doubtful =
        this.#isName[best] &&
        labelChance * Math.min(this.#chance(first - from, places[first]), this.#chance(last - from, place)) <
          LEAST_CONFIDENCE;
      found.push(tokenSpan(first, last, label.classes[best], doubtful));
    }
  }

  /** The best label of the likeliest kind, by the mean score of these rows, and the chance of that kind. */
  #label(firstRow: number, lastRow: number): [number, number] {
    const { scores, offset, stride } = this.heads.scorer.scoresOf(this.heads.label);
    const totals = this.#totals;
    const kindOdds = this.#kindOdds;
    const kindOf = this.#kindOf;
    let top = -Infinity;
    for (let label = 0; label < totals.length; label++) {
      let total = 0;
      for (let row = firstRow; row <= lastRow; row++) total += scores[row * stride + offset + label];
      top = Math.max(top, (totals[label] = total));
      kindOdds[label] = 0;
    }
    let allOdds = 0;
    for (let label = 0; label < totals.length; label++) {
      const odds = oddsBelowTop((top - totals[label]) / (lastRow - firstRow + 1));
      kindOdds[kindOf[label]] += odds;
      allOdds += odds;
    }
    let best = 0;
    for (let label = 1; label < totals.length; label++) {
      const lead = kindOdds[kindOf[label]] - kindOdds[kindOf[best]];
      if (lead > 0 || (lead === 0 && totals[label] > totals[best])) best = label;
    }
    return [best, kindOdds[kindOf[best]] / allOdds];
  }

  #chance(row: number, place: Place): number {
    return chanceOf(this.heads.scorer.scoresOf(this.heads.entity), PLACES.length, row, place);
  }
}

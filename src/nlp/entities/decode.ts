import type { Head } from '../model/model.js';
import type { Scorer } from '../model/scorer.js';
import { decodePlaces, Place } from '../model/spans.js';
import type { TokenSpan } from './token-span.js';

export interface EntityHeads {
  readonly scorer: Scorer;
  readonly entity: Head;
  readonly label: Head;
}

/** Adds the entities of the passage that was just scored. A span takes the label its tokens favour in sum. */
export function decodeEntities(
  { scorer, entity, label }: EntityHeads,
  gaps: Uint8Array,
  from: number,
  to: number,
  places: Uint8Array,
  found: TokenSpan[],
): void {
  decodePlaces(scorer.scoresOf(entity), gaps, from, to, places);
  const { scores, offset, stride } = scorer.scoresOf(label);
  for (let last = from, first = from; last < to; last++) {
    const place = places[last];
    if (place === Place.Only || place === Place.First) first = last;
    if (place !== Place.Only && place !== Place.Last) continue;
    let best = 0;
    let bestTotal = 0;
    for (let candidate = 0; candidate < label.classes.length; candidate++) {
      let total = 0;
      for (let i = first; i <= last; i++) total += scores[(i - from) * stride + offset + candidate];
      if (candidate === 0 || total > bestTotal) {
        best = candidate;
        bestTotal = total;
      }
    }
    found.push({ first, last, label: label.classes[best] });
  }
}

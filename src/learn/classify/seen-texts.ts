// A sample of a model's training texts, as their lowest hashes. Any other texts' lowest hashes are the same sample of those.
import { hashText } from '../../nlp/model/hash.js';
import { placeOf } from '../../nlp/model/sorted-keys.js';

const KEPT = 4096;

export class SeenTexts {
  #hashes = new Set<number>();

  add(text: string): void {
    this.#hashes.add(hashText(text));
    if (this.#hashes.size === 4 * KEPT) this.#hashes = new Set(this.lowest());
  }

  lowest(): Uint32Array {
    return Uint32Array.from(this.#hashes).sort().slice(0, KEPT);
  }
}

/** Undefined for a text that the sample says nothing about. */
export function wasSeen(text: string, lowest: Uint32Array): boolean | undefined {
  const hash = hashText(text);
  return lowest.length === KEPT && hash > lowest[KEPT - 1] ? undefined : placeOf(hash, lowest) >= 0;
}

import type { Arena } from '../model/kernels.js';
import { type TextEncoder, WeightedList } from './encoder.js';
import { MEANING_WIDTH, Meanings, type MeaningsPart } from './meanings.js';
import { type ClassifierPart, HIDDEN_UNITS } from './weights.js';

/** Words whose rows are kept. A later word takes the slot of the one that many before it. */
const SLOTS = 1 << 16;
const SLOT_BYTES = HIDDEN_UNITS + MEANING_WIDTH;

/** Works out once for each word what its features add to the hidden units, and what it means. Both are kept as int8. */
export class WordRows {
  static readonly bytesFor = (meanings: MeaningsPart): number =>
    SLOTS * SLOT_BYTES + Meanings.bytesFor(meanings);
  readonly #meanings: Meanings;
  readonly #cache: number;
  /** By slot: the word that is in it, and the scales of its two rows. */
  readonly #slots = new Float32Array(3 * SLOTS);
  readonly #sum: Float32Array;
  readonly #listed = new WeightedList();
  #generation = 0;

  /** `features` is the address of the classifier's table in the arena. */
  constructor(
    private readonly arena: Arena,
    private readonly encoder: TextEncoder,
    private readonly features: number,
    private readonly scales: ClassifierPart['arrays']['featureScales'],
    meanings: MeaningsPart,
  ) {
    this.#meanings = new Meanings(arena, meanings);
    this.#cache = arena.allocate(Int8Array, SLOTS * SLOT_BYTES).byteOffset;
    this.#sum = arena.allocate(Float32Array, HIDDEN_UNITS);
  }

  /** Adds the words of the text that was just encoded to the rows at these addresses. */
  addTo(hidden: number, meaning: number): void {
    const { kernels } = this.arena;
    const { words, wordScale, generation } = this.encoder;
    const slots = this.#slots;
    if (this.#generation !== generation) slots.fill(0);
    this.#generation = generation;
    for (let at = 0; at < words.count; at++) {
      const slot = words.items[at] & (SLOTS - 1);
      if (slots[3 * slot] !== words.items[at]) this.#admit(words.items[at], slot);
      const rows = this.#cache + slot * SLOT_BYTES;
      kernels.addByteRow(hidden, rows, wordScale * words.weights[at] * slots[3 * slot + 1], HIDDEN_UNITS);
      kernels.addByteRow(
        meaning,
        rows + HIDDEN_UNITS,
        words.weights[at] * slots[3 * slot + 2],
        MEANING_WIDTH,
      );
    }
  }

  #admit(word: number, slot: number): void {
    const { kernels } = this.arena;
    const [sum, listed, normal] = [this.#sum, this.#listed, this.encoder.normals[word]];
    const rows = this.#cache + slot * SLOT_BYTES;
    this.#slots[3 * slot] = word;
    this.encoder.featuresOf(normal, listed);
    sum.fill(0);
    for (let at = 0; at < listed.count; at++) {
      const row = listed.items[at];
      kernels.addByteRow(
        sum.byteOffset,
        this.features + row * HIDDEN_UNITS,
        listed.weights[at] * this.scales[row],
        HIDDEN_UNITS,
      );
    }
    this.#slots[3 * slot + 1] = kernels.storeByteRow(rows, sum.byteOffset, HIDDEN_UNITS);
    sum.fill(0);
    for (const piece of this.#meanings.piecesOf(normal)) this.#meanings.add(piece, 1, sum);
    this.#slots[3 * slot + 2] = kernels.storeByteRow(rows + HIDDEN_UNITS, sum.byteOffset, MEANING_WIDTH);
  }
}

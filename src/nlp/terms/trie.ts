import type { Term } from '../spec.js';

const [FROM, PIECE, TO, FIELDS] = [0, 1, 2, 3];

/** Terms by their pieces, so that the cost of a text does not depend on their number. Node 0 is the root. */
export class TermTrie {
  readonly #pieceIds = new Map<string, number>();
  /** A hash table, at most half full. No edge leads to the root, so that marks a free place. */
  #edges = new Int32Array(FIELDS * 1024);
  readonly #termsAt: (Term[] | undefined)[] = [undefined];

  add(pieces: readonly string[], term: Term): void {
    let node = 0;
    for (const piece of pieces) {
      const id = this.#pieceIds.get(piece) ?? this.#pieceIds.set(piece, this.#pieceIds.size).size - 1;
      const next = this.after(node, id);
      node = next >= 0 ? next : this.#link(node, id, this.#termsAt.push(undefined) - 1);
      if (2 * FIELDS * this.#termsAt.length > this.#edges.length) this.#grow();
    }
    if (node !== 0 && !this.#termsAt[node]?.push(term)) this.#termsAt[node] = [term];
  }

  get pieceIds(): ReadonlyMap<string, number> {
    return this.#pieceIds;
  }

  /** -1 for a piece that no term has. */
  idOf(piece: string): number {
    return this.#pieceIds.get(piece) ?? -1;
  }

  /** -1 if no term goes on that way. */
  after(node: number, pieceId: number): number {
    return pieceId < 0 ? -1 : this.#edges[this.#placeFor(node, pieceId) + TO] || -1;
  }

  /** The terms that end here, in the order in which they were added. */
  termsAt(node: number): readonly Term[] | undefined {
    return this.#termsAt[node];
  }

  #placeFor(node: number, pieceId: number): number {
    const edges = this.#edges;
    const mask = edges.length / FIELDS - 1;
    const mixed = Math.imul(Math.imul(node, 0x9e3779b1) ^ pieceId, 0x85ebca6b);
    for (let place = mixed ^ (mixed >>> 15); ; place++) {
      const at = FIELDS * (place & mask);
      if (edges[at + TO] === 0 || (edges[at + FROM] === node && edges[at + PIECE] === pieceId)) return at;
    }
  }

  #link(node: number, pieceId: number, next: number): number {
    this.#edges.set([node, pieceId, next], this.#placeFor(node, pieceId));
    return next;
  }

  #grow(): void {
    const old = this.#edges;
    this.#edges = new Int32Array(2 * old.length);
    for (let at = 0; at < old.length; at += FIELDS)
      if (old[at + TO] !== 0) this.#link(old[at + FROM], old[at + PIECE], old[at + TO]);
  }
}

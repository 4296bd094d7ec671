import type { Term } from '../spec.js';

/** Terms by their pieces, so that the cost of a text does not depend on their number. Node 0 is the root. */
export class TermTrie {
  readonly #pieceIds = new Map<string, number>();
  /** By piece id, the node that each node leads to. */
  readonly #edges: Map<number, number>[] = [];
  readonly #termsAt: (Term[] | undefined)[] = [undefined];

  add(pieces: readonly string[], term: Term): void {
    let node = 0;
    for (const piece of pieces) {
      let id = this.#pieceIds.get(piece);
      if (id === undefined) this.#pieceIds.set(piece, (id = this.#edges.push(new Map()) - 1));
      let next = this.#edges[id].get(node);
      if (next === undefined) this.#edges[id].set(node, (next = this.#termsAt.push(undefined) - 1));
      node = next;
    }
    if (node !== 0) (this.#termsAt[node] ??= []).push(term);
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
    return pieceId < 0 ? -1 : (this.#edges[pieceId].get(node) ?? -1);
  }

  /** The terms that end here, in the order in which they were added. */
  termsAt(node: number): readonly Term[] | undefined {
    return this.#termsAt[node];
  }
}

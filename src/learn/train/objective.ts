import type { Head } from '../../nlp/model/model.js';

/** The target of a token that says nothing about a head. */
export const NO_TARGET = -1;

/** How finely a blend divides its chance between its two classes. It keeps targets few. */
const BLEND_STEPS = 10;

interface Target {
  readonly members: readonly number[];
  /** In a blend, the chance of the second member. */
  readonly doubt?: number;
}

/**
 * A head in training. A target is a set of acceptable classes, since a corpus may say only that a
 * word is some NOUN or that a name is some kind of place; or a blend of two, from an unsure teacher.
 */
export class Objective implements Head {
  readonly #targets: Target[] = [];
  readonly #targetIds = new Map<string, number>();
  readonly #odds: Float64Array;

  constructor(
    readonly offset: number,
    readonly classes: readonly string[],
    readonly weight: number,
  ) {
    this.#odds = new Float64Array(classes.length);
    // A single class's target is its index.
    for (const name of classes) this.target([name]);
  }

  /** The target that accepts any of these classes that the head has. */
  target(names: readonly string[]): number {
    const key = names.join('\n');
    let id = this.#targetIds.get(key);
    if (id === undefined) {
      const members = names.map((name) => this.classes.indexOf(name)).filter((index) => index >= 0);
      id = members.length > 0 ? this.#targets.push({ members }) - 1 : NO_TARGET;
      this.#targetIds.set(key, id);
    }
    return id;
  }

  /** The target that gives the class `second` the chance `doubt`, and `best` the rest. */
  blend(best: number, second: number, doubt: number): number {
    const steps = Math.round(doubt * BLEND_STEPS);
    if (steps === 0) return best;
    const key = `\t${best} ${second} ${steps}`;
    let id = this.#targetIds.get(key);
    if (id === undefined) {
      id = this.#targets.push({ members: [best, second], doubt: steps / BLEND_STEPS }) - 1;
      this.#targetIds.set(key, id);
    }
    return id;
  }

  /** The indexes of a target's classes; of a blend, the likelier first. */
  membersOf(target: number): readonly number[] {
    return target === NO_TARGET ? [] : this.#targets[target].members;
  }

  /** Writes the gradient of the target's negative log-likelihood for the row at `row`, and returns that loss. */
  differentiate(scores: Float32Array, gradient: Float32Array, row: number, target: number): number {
    const odds = this.#odds;
    const at = row + this.offset;
    let top = -Infinity;
    for (let i = 0; i < odds.length; i++) if (scores[at + i] > top) top = scores[at + i];
    let total = 0;
    for (let i = 0; i < odds.length; i++) {
      const below = scores[at + i] - top;
      total += odds[i] = below < -12 ? 1e-6 : Math.exp(below);
    }
    const scale = this.weight / total;
    for (let i = 0; i < odds.length; i++) gradient[at + i] = scale * odds[i];
    const { members, doubt } = this.#targets[target];
    if (doubt) {
      gradient[at + members[0]] -= this.weight * (1 - doubt);
      gradient[at + members[1]] -= this.weight * doubt;
      return Math.log(total / odds[members[0]]);
    }
    let accepted = 0;
    for (const member of members) accepted += odds[member];
    for (const member of members) gradient[at + member] -= (this.weight * odds[member]) / accepted;
    return Math.log(total / accepted);
  }
}

/** Lays heads out side by side, in the order given. */
export function layOutObjectives<Name extends string>(
  heads: readonly { name: Name; classes: readonly string[]; weight?: number }[],
): Map<Name, Objective> {
  let offset = 0;
  return new Map(
    heads.map(({ name, classes, weight = 1 }) => {
      offset += classes.length;
      return [name, new Objective(offset - classes.length, classes, weight)];
    }),
  );
}

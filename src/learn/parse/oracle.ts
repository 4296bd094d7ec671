import { type Configuration, Move } from '../../nlp/parse/configuration.js';
import { ROOT } from '../../nlp/parse/tree.js';

/**
 * Writes how many gold arcs each move would put out of reach, and Infinity for an illegal one: the dynamic
 * oracle of Goldberg and Nivre (2013). An unknown head costs nothing. The sentence starts at token 0.
 */
export function writeCosts(configuration: Configuration, gold: ArrayLike<number>, costs: number[]): void {
  const { next, end, depth } = configuration;
  const [top, second] = [configuration.stacked(0), configuration.stacked(1)];
  let orphans = 0;
  for (let token = next; token < end; token++) if (gold[token] === top) orphans++;
  // Only the bottom of the stack can become the root.
  let lostByShift = Number(depth > 0 && gold[next] === ROOT);
  for (let below = 0; below < depth; below++) {
    const token = configuration.stacked(below);
    if (gold[token] === next || (below > 0 && gold[next] === token)) lostByShift++;
  }
  const head = gold[top];
  costs[Move.Shift] = lostByShift;
  costs[Move.Left] = orphans + Number(head > next || head === second || (head === ROOT && depth === 1));
  costs[Move.Right] = orphans + Number(head >= next);
  for (const move of [Move.Shift, Move.Left, Move.Right])
    if (!configuration.allows(move)) costs[move] = Infinity;
}

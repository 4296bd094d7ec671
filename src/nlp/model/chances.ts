import { SCORE_SCALE } from './network.js';
import type { HeadScores } from './spans.js';

/** e to the minus x, in steps of 1/16. A table is faster than Math.exp, and the same on every engine. */
const ODDS = Float64Array.from(
  { length: 256 },
  (_, step) => Math.round(2 ** 24 * Math.exp(-step / 16)) / 2 ** 24,
);

/** The odds of a class against the best, whose score is higher by `gap`. */
export const oddsBelowTop = (gap: number): number =>
  ODDS[Math.min(255, Math.round((16 * gap) / SCORE_SCALE))];

/** The chance that a head of so many classes gives to one of them, in one row. */
export function chanceOf(
  { scores, offset, stride }: HeadScores,
  classes: number,
  row: number,
  wanted: number,
): number {
  const at = row * stride + offset;
  let top = scores[at];
  for (let other = 1; other < classes; other++) top = Math.max(top, scores[at + other]);
  let allOdds = 0;
  for (let other = 0; other < classes; other++) allOdds += oddsBelowTop(top - scores[at + other]);
  return oddsBelowTop(top - scores[at + wanted]) / allOdds;
}

import type { GoldText, GoldWord } from '../gold/gold-text.js';
import { NO_TARGET, type Objective } from './objective.js';

/** The class of the `tag` head for a Universal and a Penn tag. */
export const tagClass = (pos: string, tag: string): string => `${pos}/${tag}`;

/** The classes of words that have both tags, commonest first, with their counts. */
export function countTagClasses(texts: readonly GoldText[]): [string, number][] {
  const counts = new Map<string, number>();
  for (const { words = [] } of texts) {
    for (const { pos, tag } of words) {
      if (pos && tag) counts.set(tagClass(pos, tag), (counts.get(tagClass(pos, tag)) ?? 0) + 1);
    }
  }
  return [...counts].sort((a, b) => b[1] - a[1]);
}

/** A word's target: its own class, or else every class that agrees with what is known of it. */
export function tagTargets(objective: Objective): (word: GoldWord) => number {
  const known = new Map<string, number>();
  return ({ pos = '', tag = '' }) => {
    if (!pos && !tag) return NO_TARGET;
    const name = tagClass(pos, tag);
    let target = known.get(name);
    if (target === undefined) {
      const agrees = (other: string): boolean => (pos ? other.startsWith(`${pos}/`) : other.endsWith(name));
      target = objective.target(objective.classes.includes(name) ? [name] : objective.classes.filter(agrees));
      known.set(name, target);
    }
    return target;
  };
}

import type { GoldText } from '../../dist/learn/gold/gold-text.js';
import { layOutObjectives, type Objective } from '../../dist/learn/train/objective.js';
import { countTagClasses } from '../../dist/learn/train/tag-classes.js';
import { PLACES } from '../../dist/nlp/model/spans.js';
import { ENTITY_LABELS } from './entity-labels.js';

/** With the other heads, this many tags fill three blocks of 32 scores. */
const TAG_CLASSES = 66;

/** The commonest 31 relations of Universal Dependencies, and `dep` for the rest: one more block. */
const RELATIONS = `acl acl:relcl advcl advmod amod appos aux case cc ccomp compound compound:prt conj cop det
  discourse expl flat iobj mark nmod nmod:poss nsubj nummod obj obl obl:unmarked parataxis punct root xcomp dep`.split(
  /\s+/,
);

export function relationClass(relation: string): string {
  const current = relation.replace(/:(?:tmod|npmod)$/, ':unmarked');
  return [current, current.split(':')[0]].find((name) => RELATIONS.includes(name)) ?? 'dep';
}

/** `relation` is not shipped. It makes the token states hold some syntax, and guides the rewriting of sentences. */
export type Objectives = Record<'tag' | 'chunk' | 'sentence' | 'entity' | 'label' | 'relation', Objective>;

export function objectivesFor(treebanks: readonly GoldText[]): Objectives {
  const tags = countTagClasses(treebanks).slice(0, TAG_CLASSES);
  const objectives = layOutObjectives([
    { name: 'tag', classes: tags.map(([name]) => name) },
    { name: 'chunk', classes: PLACES },
    { name: 'sentence', classes: ['goes on', 'starts'], weight: 0.5 },
    { name: 'entity', classes: PLACES, weight: 1.5 },
    { name: 'label', classes: ENTITY_LABELS, weight: 1.5 },
    { name: 'relation', classes: RELATIONS, weight: 0.2 },
  ]);
  return Object.fromEntries(objectives) as Objectives;
}

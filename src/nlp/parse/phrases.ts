// From trees to what is said about a thing, and to who does what. docs/parse.md has these rules in words.
import type { PhraseRules } from '../language.js';
import { POS } from '../universal-tags.js';
import { ROOT, type Trees } from './tree.js';

export interface ParsedText {
  readonly trees: Trees;
  readonly pos: ArrayLike<number>;
  tag(token: number): string;
  lemma(token: number): string;
}

export interface Description {
  noun: string;
  adjective: string;
  negated: boolean;
}

export interface Action {
  subject: string | null;
  verb: string;
  object: string | null;
  negated: boolean;
}

/** Lists multiply, so one adjective or verb gives no more items than this. */
export const MOST_ITEMS = 100;

/** A verb in one of these relations serves as an adjective or a preposition. */
const NO_ACTION = new Set(['amod', 'compound', 'case', 'mark', 'fixed', 'flat']);

const NONE = -1;

/** A word inherits only from a head that stands before it, so that even a faulty tree is read to its end. */
export class Phrases {
  readonly #heads: ArrayLike<number>;
  readonly #firstChild: number[];
  readonly #nextSibling: number[];

  constructor(
    private readonly text: ParsedText,
    private readonly rules: PhraseRules,
  ) {
    const { count, heads } = text.trees;
    this.#heads = heads;
    this.#firstChild = new Array<number>(count).fill(NONE);
    this.#nextSibling = new Array<number>(count).fill(NONE);
    for (let token = count - 1; token >= 0; token--) {
      if (heads[token] === ROOT) continue;
      this.#nextSibling[token] = this.#firstChild[heads[token]];
      this.#firstChild[heads[token]] = token;
    }
  }

  descriptions(): Description[] {
    const items: Description[] = [];
    for (let token = 0; token < this.text.trees.count; token++) {
      if (this.text.pos[token] !== POS.ADJ || this.#isPartOfName(token)) continue;
      for (const noun of this.#described(token)) {
        if (this.text.pos[noun] !== POS.NOUN && this.text.pos[noun] !== POS.PROPN) continue;
        const negated = this.#isNegated(token) || this.#hasNegation(noun);
        items.push({ noun: this.#name(noun), adjective: this.#name(token), negated });
      }
    }
    return items;
  }

  actions(): Action[] {
    const items: Action[] = [];
    for (let token = 0; token < this.text.trees.count; token++) {
      if (this.text.pos[token] !== POS.VERB || NO_ACTION.has(this.text.trees.relation(token))) continue;
      const [verb, isNegated, most] = [this.#name(token), this.#isNegated(token), items.length + MOST_ITEMS];
      const isPassive = this.#isPassive(token);
      const subjects = isPassive ? this.#all(this.#child(token, 'obl:agent')) : this.#subjects(token);
      const objects = isPassive ? [...this.#subjects(token), ...this.#objects(token)] : this.#objects(token);
      for (const subject of subjects.length > 0 ? subjects : [NONE]) {
        for (const object of objects.length > 0 ? objects : [NONE]) {
          if (items.length === most) break;
          items.push({
            subject: subject === NONE ? null : this.#name(subject),
            verb,
            object: object === NONE ? null : this.#name(object),
            negated: isNegated || this.#hasNegation(subject) || this.#hasNegation(object),
          });
        }
      }
    }
    return items;
  }

  #described(adjective: number): number[] {
    const [head, relation] = [this.#heads[adjective], this.text.trees.relation(adjective)];
    if (relation === 'amod') return [head];
    const joinsAdjective = relation === 'conj' && head < adjective && this.text.pos[head] === POS.ADJ;
    return joinsAdjective && this.#ownSubject(adjective) === NONE
      ? this.#described(head)
      : this.#subjects(adjective);
  }

  #ownSubject(token: number): number {
    return Math.max(this.#child(token, 'nsubj'), this.#child(token, 'nsubj:pass'));
  }

  #subjects(token: number): number[] {
    const [own, head, relation] = [
      this.#ownSubject(token),
      this.#heads[token],
      this.text.trees.relation(token),
    ];
    if (own !== NONE) return this.#all(own);
    if (head > token || this.#child(token, 'expl') !== NONE) return [];
    if (relation === 'conj') return this.#subjects(head);
    if (relation !== 'xcomp') return [];
    const object = Math.max(this.#child(head, 'obj'), this.#child(head, 'iobj'));
    return object === NONE ? this.#subjects(head) : this.#all(object);
  }

  /** In "washed and dried the dress" the object hangs on the first verb, and stands after both. */
  #objects(verb: number): number[] {
    const own = this.#child(verb, 'obj');
    if (own !== NONE || this.text.trees.relation(verb) !== 'conj') return this.#all(own);
    const shared = this.#child(this.#heads[verb], 'obj');
    return shared > verb ? this.#all(shared) : [];
  }

  #isPassive(verb: number): boolean {
    if (this.#child(verb, 'aux:pass') !== NONE || this.#child(verb, 'nsubj:pass') !== NONE) return true;
    if (!this.rules.isParticiple(this.text.tag(verb)) || this.#ownSubject(verb) !== NONE) return false;
    if (this.#child(verb, 'obl:agent') !== NONE) return true;
    const head = this.#heads[verb];
    const joins = this.text.trees.relation(verb) === 'conj' && head < verb;
    return joins && this.#child(verb, 'aux') === NONE && this.#isPassive(head);
  }

  #isNegated(token: number): boolean {
    if (this.#hasNegation(token)) return true;
    const [head, relation] = [this.#heads[token], this.text.trees.relation(token)];
    if (head > token) return false;
    if (relation === 'xcomp')
      return this.rules.negatesComplement(this.text.lemma(head), this.#isNegated(head));
    if (relation !== 'conj' || this.#ownSubject(token) !== NONE) return false;
    // "Not cheap, quick or easy" denies all three.
    const joiners = this.#conjuncts(head).map((conjunct) =>
      conjunct < token ? NONE : this.#child(conjunct, 'cc'),
    );
    const joiner = joiners.find((cc) => cc !== NONE);
    return (
      joiner !== undefined && this.rules.alternatives.has(this.text.lemma(joiner)) && this.#isNegated(head)
    );
  }

  #hasNegation(token: number): boolean {
    const { text, rules } = this;
    for (let child = this.#firstChild[token] ?? NONE; child !== NONE; child = this.#nextSibling[child]) {
      if (!/^(?:advmod|det|cc)/.test(text.trees.relation(child))) continue;
      // In "no longer" and "not always" the negation hangs on the adverb.
      const inner = this.#firstChild[child];
      const word =
        inner !== NONE && inner === child - 1 && rules.negations.has(text.lemma(inner)) ? inner : child;
      const isCancelled = word + 1 < text.trees.count && rules.afterFalseNegation.has(text.lemma(word + 1));
      if (rules.negations.has(text.lemma(word)) && !isCancelled) return true;
    }
    return false;
  }

  /** The word and those coordinated with it. A relative pronoun stands for the noun that its clause is about. */
  #all(token: number): number[] {
    if (token === NONE) return [];
    const clause = this.#heads[token];
    const isRelative =
      this.text.trees.relation(clause) === 'acl:relcl' && this.rules.relatives.has(this.text.lemma(token));
    return isRelative ? [this.#heads[clause]] : this.#conjuncts(token);
  }

  #conjuncts(first: number): number[] {
    const found = [first];
    for (let i = 0; i < found.length; i++) {
      for (let child = this.#firstChild[found[i]]; child !== NONE; child = this.#nextSibling[child])
        if (child > found[i] && found.length < MOST_ITEMS && this.text.trees.relation(child) === 'conj')
          found.push(child);
    }
    return found;
  }

  /** Only names keep their capital as lemmas, as both words of "New York" do. */
  #isPartOfName(token: number): boolean {
    const hasCapital = (word: number): boolean => /^\p{Lu}/u.test(this.text.lemma(word));
    return this.text.trees.relation(token) === 'amod' && hasCapital(token) && hasCapital(this.#heads[token]);
  }

  /** The lemma, with the other parts of its compound or name, and its particle. */
  #name(token: number): string {
    let [before, after] = ['', ''];
    for (let child = this.#firstChild[token]; child !== NONE; child = this.#nextSibling[child]) {
      const relation = this.text.trees.relation(child);
      if ((relation === 'compound' || this.#isPartOfName(child)) && child < token)
        before += `${this.#name(child)} `;
      else if (relation === 'compound:prt' && this.rules.prefixesParticles) before += this.text.lemma(child);
      else if (relation === 'flat' || relation === 'compound:prt') after += ` ${this.text.lemma(child)}`;
    }
    return before + this.text.lemma(token) + after;
  }

  #child(token: number, relation: string): number {
    let child = this.#firstChild[token] ?? NONE;
    while (child !== NONE && this.text.trees.relation(child) !== relation) child = this.#nextSibling[child];
    return child;
  }
}

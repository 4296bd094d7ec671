import type { LabelledSpan } from '../analysis.js';
import { nameKindOf } from '../entities/kinds.js';
import { matchAt } from '../match-at.js';
import { FACT } from '../model/lexicon.js';
import { holdsAt, readAtMatches } from './matches.js';
import type { WordFacts } from './word-facts.js';

/** Underscores, digits and inner capitals part words too, as in `jane_doe2.pdf` or `JaneDoe`. */
const PIECE = /\p{Lu}?[\p{Ll}\p{M}]+|\p{Lu}+(?!\p{Ll})|[\p{L}\p{M}]+|\d+/gu;
const INSIDE_A_PIECE = /(?<=\p{L})\p{Ll}|(?<=\p{Lu})\p{Lu}|(?<=\d)\d/uy;

/** These bound the work at each word of a text. */
const [MOST_A_WORD, LONGEST_VALUE] = [16, 200];

/** A shorter number is too likely to come again by chance. */
const SHORTEST_CODE = 4;

const REPEATED_CODES = new Set(['ID', 'CARD', 'IBAN', 'PHONE', 'USERNAME', 'SECRET']);

interface Value {
  readonly text: string;
  readonly label: string;
  /** Where its first piece starts in it. */
  readonly offset: number;
  readonly anyCase: boolean;
}

/** Finds again, wherever they stand in a text, the names and codes that were recognised in one place. */
export class Repeats {
  /** By first piece, in lower case. */
  readonly #values = new Map<string, Value[]>();
  readonly #learned = new Set<string>();

  constructor(private readonly facts: WordFacts) {}

  learn(text: string, { start, end, label }: LabelledSpan): void {
    const value = text.slice(start, Math.min(end, start + LONGEST_VALUE));
    const kind = nameKindOf(label);
    if (this.#learned.has(`${kind} ${value}`)) return;
    if (kind) this.#learned.add(`${kind} ${value}`);
    if (kind || (REPEATED_CODES.has(label) && value.length >= SHORTEST_CODE))
      this.#add(kind ? value.replace(/^the /i, '') : value, label);
    const mailbox = label === 'EMAIL' ? /^\w{4,}(?=@)/.exec(value)?.[0] : undefined;
    if (mailbox && !this.facts.isOrdinary(mailbox)) this.#add(mailbox, label);
    if (kind !== 'PER') return;
    const parts = value.match(/[\p{L}\p{M}]+/gu) ?? [];
    for (const part of parts) this.#add(part, label);
    if (parts.length > 1) this.#add(parts.join('').toLowerCase(), label);
  }

  #add(text: string, label: string): void {
    const { facts } = this;
    if (text.length < 2 || (facts.has(text, FACT.stopWord) && !facts.has(text, FACT.givenName))) return;
    const piece = matchAt(PIECE, text, 0);
    const anyCase = text.length > 2 && !facts.isOrdinary(text);
    if (!piece || (!anyCase && facts.has(text, FACT.stopWord) && text === text.toLowerCase())) return;
    const key = piece[0].toLowerCase();
    const known = this.#values.get(key) ?? [];
    if (known.length === MOST_A_WORD || known.some((other) => other.text === text)) return;
    // A lone word stands for all the values that start with it, so it must not be the one left out.
    if (text === piece[0] || known.length < MOST_A_WORD / 2)
      this.#values.set(key, [...known, { text, label, offset: piece.index, anyCase }]);
  }

  find(text: string): LabelledSpan[] {
    if (this.#values.size === 0) return [];
    return readAtMatches(text, PIECE, ({ index, 0: piece }) =>
      this.#values.get(piece.toLowerCase())?.flatMap(({ text: value, label, offset, anyCase }) => {
        const [start, end] = [index - offset, index - offset + value.length];
        const written = text.slice(start, end);
        const isSame = anyCase
          ? written.toLowerCase() === value.toLowerCase()
          : written === value || written === value.toUpperCase();
        return isSame && !holdsAt(INSIDE_A_PIECE, text, end) ? { start, end, label } : [];
      }),
    );
  }
}

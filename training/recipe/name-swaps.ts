import type { TeachingSpan } from '../../dist/learn/train/examples.js';
import type { Random } from '../../dist/learn/train/random.js';
import { coreOf } from './entity-conventions.js';

const SWAP_CHANCE = 0.6;

export interface TeachingText {
  readonly text: string;
  readonly spans: readonly TeachingSpan[];
}

export interface ListedName {
  readonly name: string;
  readonly labels: readonly string[];
}

/** Names are swapped within their kind, and one word for one word. */
function groupOf(name: string, labels: readonly string[] = []): string | undefined {
  const [label] = labels;
  const swappable =
    labels.length === 1
      ? ['PERSON', 'ORG', 'GPE', 'PRODUCT', 'WORK_OF_ART'].includes(label)
      : label === 'GPE';
  return swappable ? `${label} ${/\s/.test(name)}` : undefined;
}

/** Rewrites texts with other names in them, so that the model learns their contexts rather than a list of names. */
export class NameSwapper {
  readonly #names = new Map<string, ListedName[]>();

  constructor(
    names: Iterable<ListedName>,
    private readonly random: Random,
  ) {
    for (const entry of names) {
      const group = /^\p{Ll}?\p{Lu}[\p{L}\d&. '-]+$/u.test(entry.name) && groupOf(entry.name, entry.labels);
      if (group)
        this.#names
          .set(group, this.#names.get(group) ?? [])
          .get(group)
          ?.push(entry);
    }
  }

  swapped({ text, spans }: TeachingText): TeachingText {
    let rewritten = '';
    let copied = 0;
    const moved = spans
      .toSorted((a, b) => a.start - b.start)
      .map((span): TeachingSpan => {
        const shift = rewritten.length - copied;
        const core = coreOf(text, span);
        const name = text.slice(core.start, core.end);
        const others = this.#names.get(groupOf(name, span.labels) ?? '');
        if (!others || span.uncertain || span.start < copied || !this.random.chance(SWAP_CHANCE)) {
          return { ...span, start: span.start + shift, end: span.end + shift };
        }
        const other = this.random.pick(others);
        rewritten +=
          text.slice(copied, core.start) +
          (name === name.toLowerCase() ? other.name.toLowerCase() : other.name);
        copied = core.end;
        return { start: span.start + shift, end: rewritten.length, labels: other.labels };
      });
    return { text: rewritten + text.slice(copied), spans: moved };
  }
}

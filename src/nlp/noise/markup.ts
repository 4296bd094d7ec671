// Reads HTML as a browser shows it, but only what is surely HTML: most texts are not, or are only in part.
import { createRequire } from 'node:module';
import type * as Entities from 'entities/decode';
import { loading } from '../loading.js';
import type { Span } from '../analysis.js';
import { matchAt } from '../match-at.js';
import { words } from '../word-set.js';
import type { Rewriting } from './rewriting.js';

const BLOCKS =
  words(`address article aside blockquote body br caption center dd details dialog dir div dl dt fieldset
  figcaption figure footer form h1 h2 h3 h4 h5 h6 head header hr html iframe legend li main menu nav noscript ol option
  p pre section select summary table tbody td textarea tfoot th thead title tr ul`);
const INLINE =
  words(`a abbr acronym b bdi bdo big cite code del dfn em font i ins kbd mark nobr q s samp small span
  strike strong sub sup tt u var wbr`);
/** These stand between words without ending a sentence. */
const OBJECTS =
  words(`area audio base button col colgroup embed img input label link map meta object param picture
  script source style svg track video`);
const WITHOUT_TEXT = words('script style');
const FLAGS = words(
  'allowfullscreen async autofocus checked controls defer disabled hidden nowrap noshade open readonly required selected',
);

// An attempt ends at the next `<` outside quotes or after so many attributes, which keeps the search linear.
const ATTRIBUTE = String.raw`\s*(?<=[\s"'])[\w:.@-]{1,80}(?:\s*=\s*(?:"[^"]*"|'[^']*'|[^\s"'<>][^\s<>]*))?`;
const TAG = new RegExp(
  String.raw`<(/?)([a-z][a-z\d]{0,30}(?:[:-][a-z\d]{1,30}){0,3})((?:${ATTRIBUTE}){0,60})\s*(/?)>`,
  'iy',
);
const DECLARATION = /<!doctype[^<>]*>|<\?xml[^<>]*>|<!\[(?:if[^<>]*|endif)\](?:--)?>/iy;
const CLOSING_TAG = /<\/([a-z][\w:-]{0,60})\s*>/gi;

/** Texts are often escaped twice, and the commonest references lose their semicolon. */
const REFERENCE =
  /&(?:amp;){0,2}(?:(#\d{1,7}|#x[\da-f]{1,6}|[a-z][a-z\d]{1,31});|(amp|nbsp|quot)(?![\w=]))/iy;
const ALPHANUMERIC = /[\p{L}\p{N}]/u;

let entities: typeof Entities | undefined;

/** The one character that a reference's name stands for, if it is one. */
function characterOf(name: string): string | undefined {
  entities ??= loading(
    'The table of HTML entities',
    () => createRequire(import.meta.url)('entities/decode') as typeof Entities,
  );
  const decoded = entities.decodeHTMLStrict(`&${name};`);
  return [...decoded].length === 1 ? decoded : undefined;
}

class MarkupReader {
  /** Markup that holds text of its own: comments, attributes, scripts and styles. */
  readonly hidden: Span[] = [];
  readonly #text: string;
  /** Endings that the rest of the text is known to lack. */
  readonly #missing = new Set<string>();
  #closed?: ReadonlySet<string>;

  constructor(private readonly rewriting: Rewriting) {
    this.#text = rewriting.before;
  }

  read(): void {
    const next = /[<&]/g;
    for (let found; (found = next.exec(this.#text));) {
      const at = found.index;
      const end = found[0] === '&' ? this.#reference(at) : (this.#tag(at) ?? this.#comment(at));
      next.lastIndex = end ?? at + 1;
    }
  }

  #replace(start: number, end: number, replacement: string): number {
    this.rewriting.replace(start, end, replacement);
    return end;
  }

  #reference(at: number): number | undefined {
    const match = matchAt(REFERENCE, this.#text, at);
    const character = match && characterOf(match[1] ?? match[2]);
    if (character) return this.#replace(at, at + match[0].length, character);
    return this.#text.startsWith('&amp;', at) ? this.#replace(at, at + 5, '&') : undefined;
  }

  #comment(at: number): number | undefined {
    const declaration = matchAt(DECLARATION, this.#text, at)?.[0].length;
    const end = declaration
      ? at + declaration
      : this.#text.startsWith('<!--', at)
        ? this.#endOf('-->', at + 2)
        : undefined;
    if (end === undefined) return undefined;
    this.hidden.push({ start: at, end });
    return this.#replace(at, end, ' ');
  }

  #tag(at: number): number | undefined {
    const match = matchAt(TAG, this.#text, at);
    if (!match) return undefined;
    const [written, closes, , attributes, empty] = match;
    const name = match[2].toLowerCase();
    if (!this.#isTag(name, attributes, Boolean(closes || empty))) return undefined;
    const tagEnd = at + written.length;
    // A script that is never closed is more likely talked about than there.
    const end =
      (!closes && !empty && WITHOUT_TEXT.has(name) && this.#endOf(`</${name}\\s*>`, tagEnd)) || tagEnd;
    if (attributes || end > tagEnd) this.hidden.push({ start: at, end });
    if (BLOCKS.has(name)) return this.#replace(at, end, '\n\n');
    // Links and cells that touch are seldom one word.
    const touchesNext =
      closes &&
      this.#text[end] === '<' &&
      ALPHANUMERIC.test(this.#text[at - 1] ?? '') &&
      this.#text[end + 1] !== '/';
    return this.#replace(at, end, INLINE.has(name) && !touchesNext ? '' : ' ');
  }

  /** `a <b and c> d`, `<your name>` and `List<String>` are no tags. */
  #isTag(name: string, attributes: string, hasSlash: boolean): boolean {
    if (attributes.includes('=')) return true;
    const isElement = BLOCKS.has(name) || INLINE.has(name) || OBJECTS.has(name);
    if (attributes) return isElement && [...words(attributes.toLowerCase())].every((flag) => FLAGS.has(flag));
    if (isElement || hasSlash) return true;
    this.#closed ??= new Set(Array.from(this.#text.matchAll(CLOSING_TAG), (tag) => tag[1].toLowerCase()));
    return this.#closed.has(name);
  }

  /** Where the next match of the pattern ends. */
  #endOf(ending: string, from: number): number | undefined {
    const match = this.#missing.has(ending) ? null : matchAt(new RegExp(ending, 'gi'), this.#text, from);
    if (!match) this.#missing.add(ending);
    return match ? match.index + match[0].length : undefined;
  }
}

/** Removes tags and decodes character references. Returns the removed stretches that hold text of their own. */
export function readMarkup(rewriting: Rewriting): Span[] {
  const reader = new MarkupReader(rewriting);
  reader.read();
  return reader.hidden;
}

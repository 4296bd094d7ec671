import { Gap, type Tokenizer } from './tokens/tokenizer.js';
import { Trait } from './tokens/word.js';

const CLOSER_OF: Readonly<Record<string, string>> = { '(': ')', '[': ']', '{': '}', '"': '"', "'": "'" };
const OPENING_QUOTES = '“‘„«`';

/** Whether the token, a bracket or a quote, opens. A plain quote does unless it touches the word before it. */
function opens(tokens: Tokenizer, token: number): boolean {
  const { text, normal } = tokens.word(token);
  if (normal !== '"' && normal !== "'") return normal in CLOSER_OF;
  if (text !== normal) return OPENING_QUOTES.includes(text);
  return tokens.gaps[token] !== Gap.None || (token > 0 && '([{/-:='.includes(tokens.word(token - 1).normal));
}

function closes(tokens: Tokenizer, closer: number, opener: number): boolean {
  const [first, second] = [tokens.word(opener), tokens.word(closer)];
  const facesBack = !OPENING_QUOTES.includes(second.text) || first.text === '„';
  return CLOSER_OF[first.normal] === second.normal && facesBack && opens(tokens, opener);
}

/** The `'` of `the dogs' bowl` and the `"` of `a 15" screen` close nothing. */
function standsAlone(tokens: Tokenizer, token: number): boolean {
  if (token === 0 || tokens.gaps[token] !== Gap.None) return false;
  const [before, { normal }] = [tokens.word(token - 1).normal, tokens.word(token)];
  return (normal === "'" && /(?:[sz\d]|in)$/.test(before)) || (normal === '"' && /\d$/.test(before));
}

/**
 * The tokens from `first` to `last`, changed as little as it takes for every bracket and quote to have its
 * partner: one that is next door, and within `from` and `to`, is taken in; else the span is cut. It may end up empty.
 */
export function balanced(
  tokens: Tokenizer,
  first: number,
  last: number,
  from: number,
  to: number,
): [number, number] {
  const open: number[] = [];
  for (let token = first; token <= last; token++) {
    if (!(tokens.trait(token) & Trait.Bracket)) continue;
    const opener = open.at(-1);
    if (opener !== undefined && closes(tokens, token, opener)) open.pop();
    else if (opens(tokens, token)) open.push(token);
    else if (standsAlone(tokens, token)) continue;
    else if (
      opener === undefined &&
      token < last &&
      first > from &&
      tokens.gaps[first] < Gap.Paragraph &&
      closes(tokens, token, first - 1)
    )
      first--;
    else if (token === last) last--;
    // A phrase has its head at the end, so that side is kept.
    else [first, open.length] = [token + 1, 0];
  }
  for (const opener of open.reverse()) {
    const next = last + 1;
    if (opener === last) last--;
    else if (
      opener > first &&
      next <= to &&
      tokens.gaps[next] < Gap.Paragraph &&
      closes(tokens, next, opener)
    )
      last = next;
    else return balanced(tokens, opener + 1, last, opener + 1, last);
  }
  return [first, last];
}

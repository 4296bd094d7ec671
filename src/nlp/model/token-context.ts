import { Casing, Trait } from '../tokens/word.js';
import { Gap } from '../tokens/tokenizer.js';

const SEEN_AS = Uint8Array.of(Gap.None, Gap.Space, Gap.Line, Gap.Paragraph, Gap.Line);
const SPACINGS = 16;

/** How a passage uses capitals, which decides how much a lower-case word says against being a name. */
enum Capitals {
  None,
  SentenceStarts,
  Names,
  Everywhere,
}

export const CONTEXT_ROWS = SPACINGS + 4;

/** The tokens of a text as the network reads them. */
export interface TokenRow {
  readonly ids: Int32Array;
  readonly gaps: Uint8Array;
}

function capitalsOf({ ids, gaps }: TokenRow, first: number, end: number, traits: Uint16Array): Capitals {
  let upper = 0;
  let notUpper = 0;
  let initial = 0;
  let inner = 0;
  let startsSentence = true;
  for (let i = first; i < end; i++) {
    const trait = traits[ids[i]];
    const casing = trait & Trait.CasingMask;
    if (gaps[i] >= Gap.Line) startsSentence = true;
    if (casing === Casing.None) {
      if (trait & Trait.EndsSentence) startsSentence = true;
      continue;
    }
    if (casing === Casing.Upper) upper++;
    else notUpper++;
    if (casing !== Casing.Lower && !(trait & Trait.CapitalByHabit)) {
      if (startsSentence) initial++;
      else inner++;
    }
    startsSentence = false;
  }
  if (upper > 9 * notUpper) return Capitals.Everywhere;
  if (inner * 400 > notUpper) return Capitals.Names;
  return initial * 400 > notUpper ? Capitals.SentenceStarts : Capitals.None;
}

/** Writes two context rows for each token: the white space around it, and the passage's capitals. */
export function writeContext(
  tokens: TokenRow,
  first: number,
  end: number,
  traits: Uint16Array,
  target: Uint8Array,
  row: number,
): void {
  const { gaps } = tokens;
  const capitals = SPACINGS + capitalsOf(tokens, first, end, traits);
  for (let i = first, at = 2 * row; i < end; i++) {
    const before = i === first ? Gap.Paragraph : SEEN_AS[gaps[i]];
    target[at++] = 4 * before + (i + 1 === end ? Gap.Paragraph : SEEN_AS[gaps[i + 1]]);
    target[at++] = capitals;
  }
}

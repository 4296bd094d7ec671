import type { EntityHeads } from '../entities/decode.js';
import { NAME_LABELS } from '../entities/kinds.js';
import { type TokenSpan, tokenSpan } from '../entities/token-span.js';
import { chanceOf } from '../model/chances.js';
import { SCORE_SCALE } from '../model/network.js';
import { type HeadScores, Place } from '../model/spans.js';
import type { Tokenizer } from '../tokens/tokenizer.js';
import { Trait } from '../tokens/word.js';

/** A word hidden for nothing costs far less than a name left in. */
const LEAST_CHANCE = { person: 0.1, other: 0.3 };

/** A lead that leaves the four other places together less than the least chance. It settles most tokens cheaply. */
const SURE_LEAD = 4 * SCORE_SCALE;

function isSurelyOutside({ scores, offset, stride }: HeadScores, row: number): boolean {
  const at = row * stride + offset;
  const inside = Math.max(
    scores[at + Place.Only],
    scores[at + Place.First],
    scores[at + Place.Middle],
    scores[at + Place.Last],
  );
  return scores[at + Place.Outside] - inside > SURE_LEAD;
}

/** Reads off the network each word that may well be part of a name, whatever it is likeliest to be. */
export class Suspects {
  found: TokenSpan[] = [];

  constructor(
    private readonly tokens: Tokenizer,
    private readonly heads: EntityHeads,
  ) {}

  begin(): void {
    this.found = [];
  }

  /** Reads the passage that was just scored. */
  readPassage(first: number, end: number): void {
    const { scorer, entity, label } = this.heads;
    const [places, labels] = [scorer.scoresOf(entity), scorer.scoresOf(label)];
    for (let token = first; token < end; token++) {
      if (this.tokens.trait(token) & (Trait.Mark | Trait.Address | Trait.Redaction | Trait.HasDigit))
        continue;
      const row = token - first;
      if (isSurelyOutside(places, row)) continue;
      const inEntity = 1 - chanceOf(places, entity.classes.length, row, Place.Outside);
      if (inEntity < LEAST_CHANCE.person) continue;
      const chances = NAME_LABELS.map(
        (name) => inEntity * chanceOf(labels, label.classes.length, row, label.classes.indexOf(name)),
      );
      const [person] = chances;
      if (person >= LEAST_CHANCE.person) this.found.push(tokenSpan(token, token, 'PERSON'));
      else if (chances.reduce((a, b) => a + b) >= LEAST_CHANCE.other)
        this.found.push(tokenSpan(token, token, NAME_LABELS[chances.indexOf(Math.max(...chances))]));
    }
  }
}

import { expect, test } from 'vitest';
import { readModel, SHIPPED_MODEL } from '../../src/nlp/model/model-file.js';
import { SCORE_SCALE } from '../../src/nlp/model/network.js';
import { Scorer } from '../../src/nlp/model/scorer.js';
import { weightLayout } from '../../src/nlp/model/shape.js';
import { Reader } from '../../src/nlp/reader.js';

test("the token states are what the network's own heads read", () => {
  const { language, lexicon, networks } = readModel(SHIPPED_MODEL);
  const [network] = networks;
  const reader = new Reader(language, lexicon);
  const scorer = new Scorer(network, lexicon, reader.tokens);
  reader.read('The pump leaks.');
  scorer.score(0, reader.tokens.count);
  const { values, width, scale } = scorer.states;
  const { output } = weightLayout(network.shape);
  // The network passes a state on in eighths.
  const inEighths = (value: number) => Math.round((8 * Math.max(0, value)) / scale) / 8;
  const { scores, offset, stride } = scorer.scoresOf(network.heads.tag!);
  const weight = (unit: number, column: number) =>
    network.weights[output + unit * network.shape.scores + column];
  for (const [token, best] of scorer.bestClasses(network.heads.tag!, 4).slice(0, 4).entries()) {
    const state = [...values.subarray(token * width, (token + 1) * width)];
    const score = state.reduce(
      (sum, value, unit) => sum + inEighths(value) * weight(unit, offset + best),
      weight(width, offset + best),
    );
    expect(score).toBeCloseTo(scores[token * stride + offset + best] / SCORE_SCALE, 0);
  }
});

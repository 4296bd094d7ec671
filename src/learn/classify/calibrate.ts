import { type Calibration, toChances } from '../../nlp/classify/chances.js';

/** A row that the network was not taught, and what it made of it. */
export interface Trial {
  readonly label: number;
  readonly evidence: Float32Array;
  readonly shares: Float32Array;
}

const GOLDEN = (Math.sqrt(5) - 1) / 2;
/** Where no held-out row is wrong, any trust would do, and a high one would be sure of the faintest sign. */
const [LEAST_TRUST, MOST_TRUST] = [0.05, 1.5];

/** Where a function with one valley is lowest. */
function lowest(cost: (at: number) => number, from: number, to: number, steps: number): number {
  let [inner, outer] = [to - GOLDEN * (to - from), from + GOLDEN * (to - from)];
  let [innerCost, outerCost] = [cost(inner), cost(outer)];
  for (let step = 0; step < steps; step++) {
    if (innerCost < outerCost) {
      [to, outer, outerCost] = [outer, inner, innerCost];
      innerCost = cost((inner = to - GOLDEN * (to - from)));
    } else {
      [from, inner, innerCost] = [inner, outer, outerCost];
      outerCost = cost((outer = from + GOLDEN * (to - from)));
    }
  }
  return (from + to) / 2;
}

/** The calibration under which the trials' labels are likeliest. */
export function calibrate(trials: readonly Trial[]): Calibration {
  const chances = new Float32Array(trials[0].shares.length);

  function withBestNoise(trust: number): Calibration & { cost: number } {
    const ofRightLabel = trials.map(({ label, evidence, shares }) => {
      chances.set(evidence);
      toChances(chances, shares, trust);
      return chances[label];
    });
    // The first term keeps a few rows that were all right from promising that all will be.
    const costOf = (noise: number): number =>
      trials.reduce(
        (cost, { label, shares }, at) =>
          cost - Math.log((1 - noise) * ofRightLabel[at] + noise * shares[label]),
        -Math.log(noise),
      );
    const noise = lowest(costOf, 0, 1, 24);
    return { trust, noise, cost: costOf(noise) };
  }

  const costOf = (logOfTrust: number): number => withBestNoise(Math.exp(logOfTrust)).cost;
  const { trust, noise } = withBestNoise(
    Math.exp(lowest(costOf, Math.log(LEAST_TRUST), Math.log(MOST_TRUST), 10)),
  );
  return { trust, noise };
}
